/* A config, read and checked: everything a run needs, and nothing left to refuse. Once it is read,
 * nothing changes it. */
#ifndef HS_ENGINE_PLAN_PLAN_H
#define HS_ENGINE_PLAN_PLAN_H

#include "engine/config/config.h"
#include "engine/model/model.h"
#include "engine/plan/schedule.h"
#include "integrators/analysis/order.h"
#include "integrators/methods/method.h"
#include "integrators/stepping/sections.h"
#include "models/planets/gravity.h"
#include "models/planets/orbit.h"
#include "output/columns.h"
#include "support/notes.h"

/* How a method's steps are chosen. */
typedef struct hs_step_rule {
    hs_stepping stepping;
    double tolerance, max_step;  /* of automatic steps; 0 for round-off, and for no limit */
    const hs_translation *scale; /* or NULL */
} hs_step_rule;

typedef struct hs_plan_method {
    const char *name; /* as the user wrote it */
    const hs_method *method;
    hs_method_traits traits; /* on this model */
    hs_step_rule rule;
    double step;     /* negative in a backward run; 1 or -1 if it is automatic */
    double step_low; /* in double-double */
    bool own_step;   /* given with the method, so time.equal_cost leaves it alone */
    uint64_t uses;   /* capabilities.h */
} hs_plan_method;

/* Whether it is symplectic with the steps that it takes. */
static inline bool hs_plan_method_is_symplectic(const hs_plan_method *it)
{
    return it->traits.symplectic &&
           (it->rule.stepping == HS_FIXED || it->rule.stepping == HS_TRANSFORMED);
}

/* A track is one method over all the members. A method's own track makes its rows. Its tangent
 * vectors have another, since they would change its iterations and steps. A twin is there to be
 * compared with every method. */
typedef enum hs_track_role { HS_METHOD_TRACK, HS_TANGENT_TRACK, HS_TWIN_TRACK } hs_track_role;

typedef struct hs_plan_track {
    hs_track_role role;
    size_t number; /* of its method, or among the twins */
    const hs_plan_method *method;
    hs_model *model;
    int dof;
    const hs_translation *events; /* or NULL */
    hs_monitors monitors;
    bool needs_states;                     /* at each sample, even if the result has none */
    hs_section sections[HS_MAX_OBSERVERS]; /* by the observer's place in the plan; most are empty */
} hs_plan_track;

/* An observer (observer.h) that is on. */
typedef struct hs_plan_observer {
    const struct hs_observer *observer;
    void *settings;
    size_t place;
    int first_dataset; /* the number of the first that it declares, among those of HS_DATA_EXTRA */
} hs_plan_observer;

/* What a plan is read for: a result file; the states at its end alone; or one trajectory that the
 * caller takes wherever it likes. */
typedef enum hs_purpose {
    HS_FOR_RESULT = 1,
    HS_FOR_END_STATES = 2,
    HS_FOR_TRAJECTORY = 4
} hs_purpose;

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
typedef struct hs_fingerprint_entry {
    char *key, *value;
} hs_fingerprint_entry;

typedef struct hs_plan_note {
    hs_note_level level;
    const char *text;
} hs_plan_note;

typedef struct hs_plan {
    hs_purpose purpose;
    hs_model *model;
    int dof;
    int parameter_values; /* the length of a member's k */
    hs_variables variables;
    hs_plan_bodies bodies;
    hs_plan_parts parts;

    size_t members;
    size_t allowed_member; /* one that is not forbidden, for trials: 0 if that will do */
    size_t swept_count;
    char *swept_names[HS_MAX_SWEEPS]; /* dataset names, such as "eccentricity" and "q0" */
    struct hs_ensemble *ensemble;

    size_t method_count;
    hs_plan_method *methods;
    bool equal_cost; /* the steps are for hs_cost_equalize to settle */

    size_t observer_count;
    hs_plan_observer observers[HS_MAX_OBSERVERS];
    size_t track_count;
    hs_plan_track *tracks; /* the methods' own come first */
    size_t kept_by_row;    /* the doubles that observers keep for each member and row of a round */

    hs_schedule schedule;
    char *output_file;
    unsigned features;               /* which decide the datasets: HS_WITH_STATES and so on */
    size_t widths[HS_DATASET_COUNT]; /* of the last axes that an observer decides */
    const char *event_names;         /* with commas between them; or NULL */
    int compression;
    double checkpoint_every;

    char *config_text; /* the full effective config: running it gives this plan again */
    size_t fingerprint_length;
    hs_fingerprint_entry *fingerprint;
    size_t note_count;
    hs_plan_note *notes;

    hs_pool pool; /* owns what the above point to, but for the model, the ensemble and the lists */
    bool borrows_model, borrows_all;
} hs_plan;

static inline bool hs_plan_is_wide(const hs_plan *plan)
{
    return plan->features & HS_WITH_LOW_PARTS;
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

/* The number of a body of a part; -1 for one that only fills its place. */
int hs_part_body(const hs_plan *plan, size_t part, int place);

typedef struct hs_plan_request {
    hs_purpose purpose;
    hs_config_input config;
    hs_given_states states;
    hs_isa isa;
    const struct hs_observer *const *observers; /* up to a NULL */

    /* In place of `config`: settings, which the plan frees; and the model with its parameters. */
    hs_setting *settings;
    hs_model *model;
    const double *k;
} hs_plan_request;

/* Writes no file but the kernel cache. */
hs_plan *hs_plan_read(const hs_plan_request *request, hamsim_error *err);
void hs_plan_free(hs_plan *plan);

/* The same problem under other methods. It borrows from `plan`, and from what `methods` point to.
 */
hs_plan *hs_plan_with_methods(const hs_plan *plan, const hs_plan_method *methods, size_t count,
                              hamsim_error *err);

/* A method's track, as it is before any observer has had a say. */
hs_plan_track hs_plan_track_of(const hs_plan *plan, const hs_plan_method *method);

/* Passes on its notes and warnings. */
void hs_plan_tell(const hs_plan *plan, hs_notes notes);

/* One thread's room to solve for initial values, for free(). */
typedef struct hs_evaluator hs_solver;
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
hs_method *hs_config_method(const hs_plan_request *request, const char *expression,
                            hamsim_error *err);

#endif
