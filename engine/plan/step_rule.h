/* How a method's steps are chosen, as a config and the C library both need to settle it. */
#ifndef HS_ENGINE_PLAN_STEP_RULE_H
#define HS_ENGINE_PLAN_STEP_RULE_H

#include "engine/model/model.h"
#include "integrators/stepping/scheme.h"

typedef struct hs_step_rule {
    hs_stepping stepping;
    double tolerance, max_step; /* of automatic steps; 0 for round-off, and for no limit */
    hs_program *scaled;         /* under a step scale, the model compiled with it */
    bool keeps_extent;          /* automatic steps also record how far each value ranges */
    hs_program *with_events;    /* the model compiled with those and any scale; or NULL */
    hs_flagging flagging;
    size_t tally_length;
    int particles;    /* as in hs_scheme */
    hs_program *wide; /* the model compiled in double-double, if the steps are to be */
} hs_step_rule;

/* Refuses a tolerance that cannot be met, or that is none. */
bool hs_tolerance_check(double tolerance, bool wide, hamsim_error *err);

/* Refuses a method of flows on a model that has none, or with steps that vary. */
bool hs_flows_check(const hs_model *model, const hs_method *method, bool steps_vary,
                    hamsim_error *err);

/* Refuses one for bodies that have no dominant centre at q. `numbers` of their places may be NULL.
 */
bool hs_flows_check_start(const hs_model *model, const hs_method *method, int n, const double *k,
                          const double *q, const hs_body_names *names, const int *numbers,
                          hamsim_error *err);

/* Chooses how the method follows the scale, and finds the traits that it has then. */
bool hs_step_rule_scale(hs_step_rule *rule, hs_model *model, int n, const hs_method *method,
                        const char *step_scale, hs_method_traits *traits, hamsim_error *err);

/* The value of the rule's step scale at a point. NaN if memory has run out. */
double hs_step_rule_scale_at(const hs_step_rule *rule, hs_evaluation at);

/* Whether steps chosen this way keep a symplectic method symplectic. */
static inline bool hs_step_rule_is_symplectic(const hs_step_rule *rule)
{
    return rule->stepping == HS_FIXED || rule->stepping == HS_TRANSFORMED;
}

/* The program that has its kernels; NULL for the model's own. */
static inline hs_program *hs_step_rule_variant(const hs_step_rule *rule)
{
    return rule->with_events ? rule->with_events : rule->wide ? rule->wide : rule->scaled;
}

#endif
