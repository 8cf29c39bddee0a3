/* The inside of a simulation, shared by the files of this folder. */
#ifndef HS_ENGINE_SIMULATION_STATE_H
#define HS_ENGINE_SIMULATION_STATE_H

#include "engine/simulation/sampler.h"
#include "engine/simulation/simulation.h"
#include "integrators/stepping/crossings.h"
#include "support/clock.h"
#include "support/threads.h"

#include <stdatomic.h>

/* One method over all the members. With fixed steps, a task is one batch of them. With varying
 * steps there is a task for each thread, which takes members from a queue as its lanes come free.
 */
typedef struct hs_track {
    const hs_stepper *stepper;
    hs_grid grid;
    size_t record_length, capacity, tasks;
    double *records;
    hs_batch **batches; /* one for each task or each thread, whichever are fewer */
    size_t batch_count;
    double seconds;
    bool tailored;       /* or that has been tried */
    hs_effort last_step; /* of a shorter one to the end, which no record holds */

    hs_finder **finders; /* with events: one for each batch */

    /* The members in the order in which they get their lanes; or NULL, for their own order. Fixed
     * steps have one only if members are forbidden, or may be stopped. */
    uint32_t *queue;

    /* Varying steps. */
    hs_sampler **samplers; /* one for each batch */
    atomic_size_t queued;  /* how many of them this round has handed out */
} hs_track;

struct hs_simulation {
    const hs_plan *plan;
    hs_system system;
    size_t first_member;
    size_t members, parts; /* in this folder, each of a member's parts (plan.h) counts as one */
    int threads;
    int team; /* above 1: tasks go one at a time, each shared among so many threads */

    double *k, *initial; /* by member; `initial` is q then p */
    double *initial_low; /* in double-double */
    bool *forbidden;
    double *inverse_mass; /* likewise, if the result has v */
    double *energy_scale; /* these three by whole member */
    uint8_t *scale_kind;
    double *invariant_terms; /* [member][invariant] */
    hs_stepper
        *steppers; /* one for each track, and with events then one for each method's finders */
    hs_track *tracks;
    size_t *order; /* the tracks, those with the longest tasks first */
    size_t tasks;
    double *records, *undo; /* all the tracks'; a small simulation keeps a copy during a round */
    size_t record_doubles;
    double *work; /* for each thread: room for the states of a batch, and one more */
    size_t work_doubles;

    hs_event_records *crossings; /* of this round, for each thread */
    atomic_bool lacks_memory;    /* for those */

    hs_columns columns;
    int column_of[HS_DATASET_COUNT]; /* each dataset's first, or -1 */
    size_t block_rows;
    hs_block filling, waiting; /* the second has the result's columns and whole members */
    double *compared;          /* for verification: [row][member] of what the estimate needs */
    double last_row_time;      /* of those that have been verified */

    int64_t next_sample;
    double time;
    int overruns; /* rounds in a row that have been undone */
    double pace;  /* how much of it the next round covers */
};

/* What one round is to do: the rows of `filling`, and then the steps that lie before `until`. */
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

/* Replaces the H0 that `energy_scale` holds with the scale, and finds the invariants' terms. */
bool hs_scales_find(hs_simulation *simulation, hamsim_error *err);

/* The most steps that any of these members has taken without failing; -1 if all have failed. */
int64_t hs_track_steps(const hs_track *track, size_t first, size_t count);

void hs_tailor_tracks(hs_simulation *simulation, const volatile sig_atomic_t *stop);

/* Each does one task's share of a round. */
void hs_task_run_fixed(hs_simulation *simulation, hs_round *round, size_t method, size_t task,
                       int thread);
void hs_task_run_varying(hs_simulation *simulation, hs_round *round, size_t method, size_t task,
                         int thread);

/* Loads a task's members into the batch that this thread uses for it. For fixed steps. */
hs_batch *hs_task_load(const hs_simulation *simulation, const hs_track *track, size_t task,
                       int thread);

/* A batch of a track, on a thread. */
typedef struct hs_worker {
    hs_simulation *simulation;
    size_t track, batch;
    int thread;
} hs_worker;

/* A round can take far longer than the one before, as when Newton's method takes over. */
static inline bool hs_round_is_abandoned(hs_round *round)
{
    if (round->stop && *round->stop && hs_clock() > round->patience)
        round->abandoned = true;
    return round->abandoned;
}

/* Consecutive members of one method, in one row of the block that is being filled. */
typedef struct hs_row_part {
    size_t row, method, first, count;
    int thread;
} hs_row_part;

/* Where their sample goes; and afterwards, computing the other series from it. */
hs_sample hs_row_begin(const hs_simulation *simulation, hs_row_part part);
void hs_row_next(const hs_simulation *simulation, hs_sample *sample);
void hs_row_finish(const hs_simulation *simulation, hs_row_part part, const hs_sample *sample,
                   long double elapsed);

/* Where the first of them goes in a series; NULL if the result lacks it, as it does for a twin. */
double *hs_row_cell(const hs_simulation *simulation, hs_row_part part, hs_dataset_id id,
                    int number);

/* Makes the first of them NaN in a column. */
void hs_row_blank(const hs_simulation *simulation, hs_row_part part, size_t column);

/* Verification: the doubles that it keeps for each row and member, or 0; keeping one trajectory's
 * state; and filling in error_estimate, once the round has made all its rows. */
size_t hs_verification_width(const hs_plan *plan);
void hs_verification_keep(const hs_simulation *simulation, size_t row, size_t track, size_t member,
                          const hs_sample *sample, size_t place);
void hs_verification_estimate(hs_simulation *simulation);

/* Whether the result's rows are more than those of the tracks; and making `waiting` from `filling`.
 */
bool hs_rows_need_assembly(const hs_plan *plan);
void hs_rows_assemble(hs_simulation *simulation);

/* Gives the parts of a member their parameters and initial states, or the low parts of those. */
void hs_parts_start(hs_simulation *simulation, size_t first_part, bool low, const double *k,
                    const double *q, const double *p);

/* The number of a body of a part; -1 for one that only fills its place. */
int hs_part_body(const hs_plan *plan, size_t part, int place);

/* The part that speaks for a member about a dataset, and the first degree of freedom of one of its
 * bodies as the result numbers it. */
size_t hs_part_for(const hs_simulation *simulation, hs_dataset_id id, const hs_track *track,
                   size_t whole);
int64_t hs_part_dof(const hs_simulation *simulation, size_t member, double dof);

/* The datasets about a member's lost particles. */
hs_value hs_particles_lost(const hs_simulation *simulation, hs_dataset_id id, size_t method,
                           size_t whole);

static inline const double *hs_member_parameters(const hs_simulation *simulation, size_t member)
{
    return simulation->k + member * simulation->system.parameters;
}

/* The time of a row of the block that is being filled, since the start. For double-double. */
static inline hs_quad hs_row_elapsed(const hs_simulation *simulation, size_t row)
{
    const hs_schedule *schedule = &simulation->plan->schedule;
    return hs_joined(simulation->filling.time[row], simulation->filling.time_low[row]) -
           hs_joined(schedule->start, schedule->start_low);
}

static inline double *hs_track_record(const hs_track *track, size_t member)
{
    return track->records + member * track->record_length;
}

static inline size_t hs_track_member(const hs_track *track, size_t place)
{
    return track->queue ? track->queue[place] : place;
}

static inline hs_findings *hs_track_findings(const hs_track *track, size_t member)
{
    return hs_findings_of(hs_track_record(track, member), track->record_length);
}

static inline bool hs_track_has(const hs_track *track, hs_flagging flagging)
{
    return track->stepper->rule.flagging == flagging;
}

static inline double *hs_track_tally(const hs_track *track, size_t member)
{
    return hs_tally_of(track->stepper->scheme, track->stepper->system.n,
                       hs_track_record(track, member));
}

#endif
