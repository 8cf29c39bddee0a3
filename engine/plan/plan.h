/* A config, read and checked: everything a run needs, and nothing left to refuse. */
#ifndef HS_ENGINE_PLAN_PLAN_H
#define HS_ENGINE_PLAN_PLAN_H

#include "engine/config/config.h"
#include "engine/model/model.h"
#include "engine/plan/schedule.h"
#include "engine/plan/step_rule.h"
#include "integrators/analysis/order.h"
#include "integrators/methods/method.h"
#include "integrators/stepping/tangents.h"
#include "models/planets/gravity.h"
#include "models/planets/orbit.h"
#include "output/columns.h"

typedef struct hs_plan_method {
    char *name; /* as the user wrote it */
    hs_method *method;
    hs_method_traits traits; /* on this model */
    hs_step_rule rule;
    double step;             /* negative in a backward run; 1 or -1 if it is automatic */
    double step_low;         /* in double-double */
    bool own_step;           /* given with the method, so time.equal_cost leaves it alone */
    hs_program *with_events; /* the model compiled with those, and with the step scale */
    hs_program
        *scaled_tangents; /* the same for the model with tangent vectors, under a step scale */
} hs_plan_method;

/* What an event is about, unless that is one test particle, whose place it then has. */
enum { HS_NO_PARTICLE = -1, HS_EVERY_PARTICLE = -2 };

typedef struct hs_plan_events {
    int count;
    char *names; /* with commas between them */
    int directions[HS_MAX_EVENTS];
    int64_t limits[HS_MAX_EVENTS]; /* the crossing at which a member stops, or 0 */
    int particles[HS_MAX_EVENTS];
    bool may_stop;
    const hs_unit *evaluator; /* of the model with them */
} hs_plan_events;

/* A body has a number in the config and the result, and a place in hs_plan_member's state. Test
 * particles have the last places; without any, the two are the same. */
typedef struct hs_plan_bodies {
    hs_gravity gravity;
    size_t count, particles; /* both 0 unless the config speaks of bodies or their elements */
    int *primaries;          /* by number; -1 for none */
    int *numbers, *places;
} hs_plan_bodies;

/* A member with test particles is integrated in parts, which take lanes and threads as members do.
 * A part has the bodies with mass, and then `each` particles. Where a particle could affect the
 * others' steps or end them, they go `apart`: one in each part, and none in the first. */
typedef struct hs_plan_parts {
    size_t count;
    int each;
    bool apart;
} hs_plan_parts;

/* One thing that decides the trajectories or the datasets: a config key, and its value as canonical
 * text (a hash, if long). Two runs that agree in all of them continue each other. */
typedef struct hs_plan_fact {
    char *key, *value;
} hs_plan_fact;

typedef struct hs_plan {
    hs_model *model;
    int dof;
    int parameter_values; /* the length of a member's k */
    hs_variables variables;
    hs_plan_bodies bodies;
    hs_plan_parts parts;

    size_t members;
    size_t allowed_member; /* one that is not forbidden, for trials: 0 if that will do */
    size_t swept_count;
    char **swept_names; /* dataset names, such as "eccentricity" and "q0" */
    struct hs_ensemble *ensemble;

    size_t method_count;
    hs_plan_method *methods; /* and after them the twins, if there are any */
    bool equal_cost;         /* hs_cost_equalize has yet to scale the steps */

    hs_plan_events events;
    hs_tangents tangents;
    hs_model *tangent_model; /* if there are indicators */

    hs_schedule schedule;
    int64_t energy_every; /* 0: at samples only */
    bool check_steps;

    char *output_file;
    unsigned features; /* which decide the datasets: HS_WITH_STATES and so on */
    int compression;
    double checkpoint_every;

    char *config_text; /* the full effective config: running it gives this plan again */
    size_t fact_count;
    hs_plan_fact *facts;
    size_t warning_count;
    char **warnings;
} hs_plan;

static inline bool hs_plan_is_wide(const hs_plan *plan)
{
    return plan->features & HS_WITH_LOW_PARTS;
}

/* Verification compares every method with two more that go to round-off, and have no rows. */
enum { HS_TWINS = 2 };

/* A track is a method over all the members. Those of the methods come first. With indicators, each
 * has a second, with the tangent vectors, so that its own keeps its bits. The twins come last. */
static inline size_t hs_plan_tangent_tracks(const hs_plan *plan)
{
    return plan->features & HS_WITH_TANGENTS ? plan->method_count : 0;
}

static inline size_t hs_plan_tracks(const hs_plan *plan)
{
    return plan->method_count + hs_plan_tangent_tracks(plan) +
           (plan->features & HS_WITH_VERIFICATION ? HS_TWINS : 0);
}

static inline hs_plan_method *hs_plan_track_method(const hs_plan *plan, size_t track)
{
    return &plan->methods[track < plan->method_count ? track
                                                     : track - hs_plan_tangent_tracks(plan)];
}

static inline size_t hs_plan_massive(const hs_plan *plan)
{
    return plan->bodies.count - plan->bodies.particles;
}

/* The degrees of freedom that kernels see. */
static inline int hs_plan_part_dof(const hs_plan *plan)
{
    return plan->bodies.particles ? 3 * ((int)hs_plan_massive(plan) + plan->parts.each) : plan->dof;
}

/* The place of one of a part's particles; -1 if it has none there. */
static inline int hs_plan_particle(const hs_plan *plan, size_t part, int slot)
{
    const size_t index = part * plan->parts.each + slot - plan->parts.apart; /* may wrap */
    return index < plan->bodies.particles ? (int)(hs_plan_massive(plan) + index) : -1;
}

/* Initial states as [member][dof], which stand for ensemble.file; or no members. */
typedef struct hs_given_states {
    size_t members, dof;
    const double *q, *p;
    const double *q_low, *p_low; /* or NULL */
} hs_given_states;

/* Writes no file but the kernel cache. */
hs_plan *hs_plan_read(hs_config_input input, hs_given_states states, hs_isa isa, hamsim_error *err);
void hs_plan_free(hs_plan *plan);

/* One thread's room to solve for initial values, for free(). */
typedef struct hs_solver hs_solver;
hs_solver *hs_solver_new(const hs_plan *plan, hamsim_error *err);

/* A member's parameters and initial state. Computed from its index alone, on any thread. Returns
 * false, with a state of NaN, if the member is forbidden: initial.solve finds no value for it.
 * Without initial.solve, `solver` may be NULL. */
bool hs_plan_member(const hs_plan *plan, hs_solver *solver, size_t member, double *k, double *q,
                    double *p);
/* The same in double-double, where k is followed by its low parts, and `low` gets those of q and
 * then p. */
typedef enum hs_member_outcome {
    HS_MEMBER_ALLOWED,
    HS_MEMBER_FORBIDDEN,
    HS_MEMBER_LACKS_MEMORY
} hs_member_outcome;

hs_member_outcome hs_plan_wide_member(const hs_plan *plan, hs_solver *solver, size_t member,
                                      double *k, double *q, double *p, double *low);

double hs_plan_swept_value(const hs_plan *plan, size_t swept, size_t member);
hs_quad hs_plan_swept_value_binary128(const hs_plan *plan, size_t swept, size_t member);

/* In a vast ensemble, the count is estimated from a sample. */
typedef struct hs_forbidden_count {
    size_t members;
    bool is_exact;
} hs_forbidden_count;

bool hs_plan_count_forbidden(const hs_plan *plan, hs_range members, hs_forbidden_count *count,
                             hamsim_error *err);

/* The datasets of its result, whose names point into the plan. */
hs_columns hs_plan_columns(const hs_plan *plan);

/* Those of a part, from which they are made. */
hs_columns hs_plan_part_columns(const hs_plan *plan);

/* A method expression that may name the `tableaux` of a config, which needs no other key. */
hs_method *hs_config_method(const char *path, const char *expression, hamsim_error *err);

#endif
