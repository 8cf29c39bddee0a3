/* Turning a config into a plan, a section at a time. Each step writes the defaults it uses into the
 * tree, which therefore ends as the effective config. */
#ifndef HS_ENGINE_PLAN_READER_H
#define HS_ENGINE_PLAN_READER_H

#include "engine/config/keys.h"
#include "engine/config/value.h"
#include "engine/plan/capabilities.h"
#include "engine/plan/ensemble.h"
#include "support/text.h"

/* Where a body was given: in a group, or on a line of the table that the setting names. */
typedef struct hs_body_origin {
    const hs_setting *setting;
    int line;
    double mass;
} hs_body_origin;

typedef struct hs_plan_reader {
    hs_plan *plan;
    const hs_plan_request *request;
    const hs_config *config;
    hs_setting *root;
    hamsim_error *err;
    hs_features uses;
    hs_setting *model;
    hs_setting *parameters;     /* `model`, or a formula's `model.parameters` */
    hs_setting *state;          /* `initial`, or `ensemble.file` */
    hs_setting *solve, *energy; /* in `initial`; NULL if absent, or elements of the model */
    hs_value_text *expressions; /* in `initial`, not yet computed */
    size_t expression_count;
    hs_units units;
    hs_body_origin *origins; /* of initial.bodies */
} hs_plan_reader;

/* The steps, in their order. */
bool hs_read_model(hs_plan_reader *r);
bool hs_read_precision(hs_plan_reader *r);
bool hs_read_units(hs_plan_reader *r);
bool hs_find_solve(hs_plan_reader *r);
bool hs_read_initial(hs_plan_reader *r);
bool hs_read_parameters(hs_plan_reader *r);
bool hs_read_initial_values(hs_plan_reader *r);
bool hs_read_ensemble(hs_plan_reader *r);
bool hs_order_bodies(hs_plan_reader *r);
bool hs_read_solve(hs_plan_reader *r);
bool hs_read_methods(hs_plan_reader *r);
bool hs_read_time(hs_plan_reader *r);
bool hs_read_steps(hs_plan_reader *r);
bool hs_widen_methods(hs_plan_reader *r);
bool hs_read_output(hs_plan_reader *r);
bool hs_read_elements(hs_plan_reader *r);
bool hs_read_angles(hs_plan_reader *r);
bool hs_find_allowed_member(hs_plan_reader *r);
bool hs_check_members(hs_plan_reader *r);
bool hs_divide_particles(hs_plan_reader *r);
bool hs_check_names(hs_plan_reader *r);
bool hs_fingerprint_keys(hs_plan_reader *r);

/* The request's settings, with the observers' keys. For hs_config_clear, whatever the result. */
bool hs_plan_read_config(const hs_plan_request *request, hs_config *config, hamsim_error *err);

/* A section, which is added if it is missing; and a key within one, with the default in its row. */
hs_setting *hs_read_section(hs_plan_reader *r, const char *name);
hs_setting *hs_read_key(hs_plan_reader *r, hs_setting *group, const char *name);

/* These take the range or the words from the setting's row. As in value.h, it may be NULL. */
bool hs_read_integer(hs_plan_reader *r, const hs_setting *setting, int64_t *value);
bool hs_read_choice(hs_plan_reader *r, const hs_setting *setting, size_t *choice);

/* Says that the plan, or one of its methods, uses a feature. A refusal is at the setting. */
static inline bool hs_use(hs_plan_reader *r, hs_plan_method *method, hs_feature feature,
                          const hs_setting *setting)
{
    return hs_features_add(&r->uses, method, feature, r->err) ||
           hs_blame_location(setting->location, r->err);
}

/* Zeroed memory that the plan owns; and giving it some that is for free(). */
static inline void *hs_plan_alloc(hs_plan_reader *r, size_t count, size_t size)
{
    return hs_pool_alloc(&r->plan->pool, count, size, r->err);
}

static inline void *hs_plan_keep(hs_plan_reader *r, void *memory)
{
    return hs_pool_keep(&r->plan->pool, memory, r->err);
}

/* Where the low part of a number goes: nowhere, unless the run is in double-double. */
#define HS_IF_WIDE(r, place) (hs_plan_is_wide((r)->plan) ? (place) : NULL)

/* A key of `initial`, unless it is absent or an element of the model. */
hs_setting *hs_find_initial_key(const hs_plan_reader *r, const char *name);

/* Of two keys that exclude each other, removes the one that --set has replaced. */
void hs_settle_rivals(hs_setting *group, const char *name, const char *rival);

/* initial.bodies; and the orbit about a fixed centre, if `initial` or a sweep has more of it than
 * the model's own elements can say. */
bool hs_read_bodies(hs_plan_reader *r, hs_setting *bodies);
bool hs_gives_orbit(const hs_plan_reader *r);
bool hs_read_orbit(hs_plan_reader *r, hs_setting *initial);

/* The field that a key of that orbit stands for, or -1. */
int hs_orbit_field(const hs_plan *plan, const char *name);

/* One of the elements in a group, with a warning of an angle that looks like degrees. */
bool hs_read_field(hs_plan_reader *r, const hs_setting *setting, int field, double *value,
                   double *low);

/* Fills plan->bodies for so many, with each about the first. NULL `names` gives them their numbers.
 */
bool hs_list_bodies(hs_plan_reader *r, size_t count, const char *const *names);

/* Warns if the digits that give a body's number are also the name of another. */
bool hs_check_body_number(hs_plan_reader *r, hs_location where, const char *digits, size_t length);

/* Puts the place and the name of a body before the error. */
bool hs_blame_body(hs_plan_reader *r, size_t body, const char *name);

/* What an expression is about, unless that is one test particle, whose place it then has. */
enum { HS_NO_PARTICLE = -1, HS_EVERY_PARTICLE = -2 };

/* An expression of the state as kernels must have it, for free(): with numbers for the bodies'
 * names, and places in a part for those. `particle` gets what it is about. */
char *hs_translate_bodies(hs_plan_reader *r, const hs_setting *expression, int *particle);

/* Tells of the columns and rows that were skipped in a table. */
struct hs_csv;
bool hs_warn_of_table(hs_plan_reader *r, const hs_setting *file, const struct hs_csv *csv);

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
bool hs_read_step(const hs_setting *setting, double *step, double *low, hamsim_error *err);

/* For keys that are HS_COMPARED_AS_READ. */
bool hs_fingerprint_add(hs_plan_reader *r, const char *key, const char *format, ...)
    HS_PRINTF(3, 4);
bool hs_fingerprint_numbers(hs_plan_reader *r, const char *key, const double *values, size_t count);

/* From a setting's text, without regard to spaces. */
bool hs_fingerprint_text(hs_plan_reader *r, hs_setting *setting);

bool hs_add_note(hs_plan_reader *r, hs_note_level level, hs_location location, const char *format,
                 ...) HS_PRINTF(4, 5);
#define hs_add_warning(r, ...) hs_add_note(r, HS_WARNING, __VA_ARGS__)

#endif
