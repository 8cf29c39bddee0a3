/* Turning a config into a plan, a section at a time. Each step writes the defaults it uses into the
 * tree, which therefore ends as the effective config. */
#ifndef HS_ENGINE_PLAN_READER_H
#define HS_ENGINE_PLAN_READER_H

#include "engine/config/keys.h"
#include "engine/config/value.h"
#include "engine/plan/ensemble.h"
#include "support/text.h"

typedef struct hs_plan_reader {
    hs_plan *plan;
    hs_setting *root;
    hamsim_error *err;
    hs_isa isa;
    hs_setting *model;
    hs_setting *parameters;     /* `model`, or a formula's `model.parameters` */
    hs_setting *state;          /* `initial`, or `ensemble.file` */
    hs_setting *solve, *energy; /* in `initial`; NULL if absent, or elements of the model */
    hs_value_text *expressions; /* in `initial`, not yet computed */
    size_t expression_count;
} hs_plan_reader;

/* The steps, in their order. */
bool hs_read_model(hs_plan_reader *r);
bool hs_find_solve(hs_plan_reader *r);
bool hs_read_initial(hs_plan_reader *r);
bool hs_read_parameters(hs_plan_reader *r);
bool hs_read_initial_values(hs_plan_reader *r);
bool hs_read_ensemble(hs_plan_reader *r);
bool hs_read_solve(hs_plan_reader *r);
bool hs_read_methods(hs_plan_reader *r);
bool hs_read_time(hs_plan_reader *r);
bool hs_read_steps(hs_plan_reader *r);
bool hs_read_output(hs_plan_reader *r);
bool hs_read_events(hs_plan_reader *r);
bool hs_read_indicators(hs_plan_reader *r);
bool hs_read_verify(hs_plan_reader *r);
bool hs_read_angles(hs_plan_reader *r);
bool hs_check_names(hs_plan_reader *r);
bool hs_find_allowed_member(hs_plan_reader *r);
bool hs_check_members(hs_plan_reader *r);

/* Removes what ensemble.file replaces from `initial`, which may be NULL. */
bool hs_drop_initial_state(hs_plan_reader *r, hs_setting *initial);

/* How many members can be looked at before a run, if it is to start promptly. */
size_t hs_affordable_members(const hs_plan *plan);

/* The names of a model's parameters or elements, of which there are at most `most`. */
size_t hs_parameter_names(const hamsim_parameter *list, size_t most, const char **names);

/* The setting that owns this very string, or NULL. */
const hs_setting *hs_find_owner(const hs_setting *setting, const char *text);

/* A number or an expression in `initial`, for `count` values of the target from `first` on. */
bool hs_take_initial_value(hs_plan_reader *r, const hs_setting *setting, hs_target target,
                           int first, int count);

/* Refuses, at `where`, a value that the parameter's flags forbid. */
bool hs_parameter_check(const hamsim_parameter *parameter, double value, const hs_setting *where,
                        hamsim_error *err);

/* Whether a `step` is given as "auto"; and its value otherwise, which must not be zero. */
bool hs_step_is_auto(const hs_setting *step);
bool hs_read_step(const hs_setting *setting, double *step, hamsim_error *err);

bool hs_add_fact(hs_plan_reader *r, const char *key, const char *format, ...) HS_PRINTF(3, 4);
bool hs_add_numbers_fact(hs_plan_reader *r, const char *key, const double *values, size_t count);

/* A fact from a setting's text, without regard to spaces. */
bool hs_add_text_fact(hs_plan_reader *r, hs_setting *setting);

/* Reads a flag or whole number with a default, and records it as a fact. */
bool hs_read_flag_fact(hs_plan_reader *r, hs_setting *group, const char *name, const char *fallback,
                       bool *value);
bool hs_read_integer_fact(hs_plan_reader *r, const hs_setting *setting, int64_t low, int64_t high,
                          int64_t *value);

/* Which of these words the setting is, whatever its case. */
bool hs_read_choice(const hs_setting *setting, const char *what, const char *const *words,
                    size_t count, size_t *choice, hamsim_error *err);

bool hs_add_warning(hs_plan_reader *r, hs_location location, const char *format, ...)
    HS_PRINTF(3, 4);

#endif
