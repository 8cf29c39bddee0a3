/* An observer looks at trajectories without taking their steps. It owns its config keys, its
 * section of the record, its datasets and its warning. engine/observers/list.c lists them all, and
 * docs/architecture.md has a worked one. Every field may be left out. */
#ifndef HS_ENGINE_PLAN_OBSERVER_H
#define HS_ENGINE_PLAN_OBSERVER_H

#include "engine/plan/reader.h"
#include "integrators/stepping/stepper.h"

/* engine/observers/trajectories.h has these. */
typedef struct hs_observation hs_observation;
typedef struct hs_observed hs_observed;
typedef struct hs_row hs_row;
typedef struct hs_cell hs_cell;
typedef struct hs_warning hs_warning;

typedef struct hs_observer {
    const hs_key *keys;            /* up to one without a path */
    const hs_dataset *datasets;    /* those that it declares itself, up to one without a name */
    const hs_dataset_id *computes; /* those in the table that `value` gives, up to a 0 */
    unsigned also_for;             /* any hs_purpose besides HS_FOR_RESULT */

    /* Reads its keys, and sets *settings if it is to be on. Without this, it always is. */
    bool (*read)(hs_plan_reader *r, void **settings);
    /* Adds tracks to the plan, and gives any of them its section and its monitors. */
    void (*equip)(hs_plan *plan, const hs_plan_observer *own);

    /* For a member that has its section: may fill that in, and change the state to start from, q
     * and then p. False if memory runs out. */
    bool (*start)(const hs_observed *it, double *state);
    /* Once all have started, and at the end. */
    bool (*begin)(hs_observation *own, hamsim_error *err);
    void (*end)(hs_observation *own);

    /* For a member that has its section: when it is loaded into a stepper, and after a step. That
     * is each step with `every_step`, and otherwise each that a monitor has flagged. */
    void (*load)(const hs_observed *it);
    hs_answer (*after_step)(const hs_observed *it);
    bool every_step;

    /* Fills in its series, for some members of any track that have just been sampled. */
    void (*sample)(const hs_observation *own, const hs_row *row);
    /* On the calling thread, after a round that is `kept`, or else undone. */
    bool (*end_round)(hs_observation *own, bool kept, hamsim_error *err);
    /* Of one of its datasets without rows. */
    hs_value (*value)(const hs_observation *own, hs_cell cell);

    /* A result has this warning if some member has a value other than NaN in the dataset `time`. */
    struct {
        const char *kind;
        const hs_dataset *time;
        bool (*describe)(hs_warning *warning, hamsim_error *err);
    } warning;
} hs_observer;

/* For `equip`. */
static inline hs_plan_track *hs_plan_add_track(hs_plan *plan, hs_track_role role, size_t number,
                                               const hs_plan_method *method)
{
    hs_plan_track *track = &plan->tracks[plan->track_count++];
    *track = hs_plan_track_of(plan, method);
    track->role = role;
    track->number = number;
    return track;
}

#endif
