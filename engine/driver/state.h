/* The inside of a simulation, shared by the files of this folder. */
#ifndef HS_ENGINE_DRIVER_STATE_H
#define HS_ENGINE_DRIVER_STATE_H

#include "engine/driver/simulation.h"
#include "engine/driver/upgrade.h"
#include "support/clock.h"
#include "support/threads.h"

/* A stepper of a track, which one thread at a time feeds with members from the track's queue. */
typedef struct hs_task {
    hs_stepper *stepper;
    double *states; /* room for a sample's, if the track needs them and the block has none */
} hs_task;

/* How the work on a track is divided. It has a task for each thread, or for each batch of members
 * if those are fewer. */
typedef struct hs_workload {
    hs_task *tasks;
    size_t task_count, batches;
    uint32_t *order;      /* in which the members get their slots; or NULL, for their own */
    atomic_size_t queued; /* how many of them this round has handed out */
    double seconds;
    hs_effort last_step; /* of a shorter one to the end, which no record holds */
} hs_workload;

struct hs_simulation {
    hs_trajectories all;
    hs_observation observations[HS_MAX_OBSERVERS];
    const hs_observation *computing[HS_DATASET_COUNT]; /* NULL for the driver's own datasets */

    hs_workload *workloads; /* for each track */
    size_t *order;          /* the tracks, those with the longest batches first */
    size_t tasks;
    int team; /* above 1: tasks go one at a time, each shared among so many threads */

    double *records, *undo; /* all the tracks'; a small simulation keeps a copy during a round */
    size_t record_doubles;
    double *inverse_mass; /* by member, if the result has v */
    hs_block waiting;     /* with the result's columns and whole members */

    hs_upgrades upgrades;

    double time;
    double round_span; /* how much time the next round covers */
    int overruns;      /* rounds in a row that have been undone */
};

#define EACH_OBSERVER(it, simulation)                                                              \
    for (hs_observation *it = (simulation)->observations;                                          \
         (it) < (simulation)->observations + (simulation)->all.plan->observer_count; (it)++)

/* What one round is to do: the rows of the block, and then the steps that lie before `until`. */
typedef struct hs_round {
    double until;
    bool has_end; /* the last row is the run's last */
    const volatile sig_atomic_t *stop;
    double patience; /* the clock time after which a stop abandons the round */
    double deadline; /* the clock time after which varying steps do so unasked */
    atomic_bool abandoned;
} hs_round;

/* Finds the initial states, and makes the first records. */
bool hs_members_start(hs_simulation *simulation, hamsim_error *err);

/* Shares each large system among threads, or says why it cannot. */
void hs_team_form(hs_simulation *simulation, hs_notes notes);

/* Gives a track its tasks, in place of any that it had. */
bool hs_tasks_make(hs_simulation *self, size_t number, hamsim_error *err);

/* One task's share of a round. */
void hs_task_run(hs_simulation *simulation, hs_round *round, size_t track, size_t task, int thread);

/* Whether the result's rows are more than those of the tracks; and making `waiting` from the block.
 */
bool hs_rows_need_assembly(const hs_plan *plan);
void hs_rows_assemble(hs_simulation *simulation);

static inline hs_member hs_member_of(const hs_trajectories *all, const hs_track *track,
                                     size_t member)
{
    return (hs_member){hs_track_record(track, member), hs_member_parameters(all, member), member};
}

static inline bool hs_has_section(const hs_observation *own, const hs_track *track)
{
    return track->plan->sections[own->plan->place].length > 0;
}

#endif
