/* The inside of a simulation, shared by the files of this folder. */
#ifndef HS_ENGINE_SIMULATION_STATE_H
#define HS_ENGINE_SIMULATION_STATE_H

#include "engine/simulation/simulation.h"
#include "engine/simulation/stepper.h"

#include <stdatomic.h>

/* One method over all the members. A task is one batch of them. */
typedef struct hs_track {
    const hs_stepper *stepper;
    hs_grid grid;
    size_t record_length, capacity, tasks;
    double *records;
    hs_batch **batches; /* one for each task or each thread, whichever are fewer */
    size_t batch_count;
    double seconds;
    hs_effort last_step; /* of a shorter one to the end, which no record holds */
} hs_track;

struct hs_simulation {
    const hs_plan *plan;
    hs_system system;
    size_t members;
    int threads;
    int team; /* above 1: tasks go one at a time, each shared among so many threads */

    double *k, *initial, *energy_scale; /* by member; `initial` is q then p */
    hs_stepper *steppers;
    hs_track *tracks;
    size_t *order; /* the tracks, those with the longest tasks first */
    size_t tasks;
    double *records, *undo; /* all the tracks'; a small simulation keeps a copy during a round */
    size_t record_doubles;
    double *work; /* for each thread: room for the states of a batch, and one more */
    size_t work_doubles;

    hs_columns columns;
    int column_of[HS_DATASET_COUNT]; /* each dataset's first, or -1 */
    size_t block_rows;
    hs_block filling, waiting;

    int64_t next_sample;
    double time;
    double pace; /* how much of it the next round covers */
};

/* What one round is to do: the rows of `filling`, and then the steps that lie before `until`. */
typedef struct hs_round {
    double until;
    bool has_end; /* the last row is the run's last */
    const volatile sig_atomic_t *stop;
    double patience; /* the clock time after which a stop abandons the round */
    atomic_bool abandoned;
} hs_round;

/* The most steps that any of these members has taken without failing; -1 if all have failed. */
int64_t hs_track_steps(const hs_track *track, size_t first, size_t count);

/* Does one task's share of a round. */
void hs_task_run(hs_simulation *simulation, hs_round *round, size_t method, size_t task,
                 int thread);

/* Loads a task's members into the batch that this thread uses for it. */
hs_batch *hs_task_load(const hs_simulation *simulation, const hs_track *track, size_t task,
                       int thread);

static inline double *hs_track_record(const hs_track *track, size_t member)
{
    return track->records + member * track->record_length;
}

#endif
