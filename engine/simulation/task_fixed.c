/* One batch of one method, through one round. Rounds end at a time, so on a fixed grid the members
 * that have not failed keep in step. */
#include "engine/simulation/state.h"

/* A round is cut into this many pieces, between which a task looks for a stop. */
enum { PIECES = 32, SMALLEST_PIECE = 16 };

typedef struct job {
    hs_simulation *simulation;
    hs_round *round;
    hs_track *track;
    hs_batch *batch;
    size_t method, first, count; /* members */
    int64_t steps, piece;
    int thread;
} job;

static size_t members_of(const hs_simulation *simulation, const hs_track *track, size_t task)
{
    const size_t left = simulation->members - task * track->capacity;
    return left < track->capacity ? left : track->capacity;
}

hs_batch *hs_task_load(const hs_simulation *simulation, const hs_track *track, size_t task,
                       int thread)
{
    const size_t first = task * track->capacity;
    hs_batch *batch = track->batches[track->batch_count == track->tasks ? task : (size_t)thread];
    hs_batch_load(batch, &track->grid, members_of(simulation, track, task),
                  hs_track_record(track, first), hs_member_parameters(simulation, first));
    for (size_t i = 0; i < members_of(simulation, track, task); i++)
        hs_batch_report_to(batch, i, hs_track_findings(track, first + i));
    return batch;
}

int64_t hs_track_steps(const hs_track *track, size_t first, size_t count)
{
    double most = -1;
    for (size_t member = first; member < first + count; member++) {
        const double *record = hs_track_record(track, member);
        if (record[HS_STATUS] == HS_GOOD && record[HS_STEPS] > most)
            most = record[HS_STEPS];
    }
    return (int64_t)most;
}

static bool advance_to(job *self, int64_t target)
{
    while (!hs_round_is_abandoned(self->round) && self->steps < target) {
        const int64_t last =
            target - self->steps > self->piece ? self->steps + self->piece : target;
        hs_batch_advance(self->batch, last - self->steps);
        self->steps = last;
    }
    return !self->round->abandoned;
}

/* `out` holds the place of the row before. */
static void make_row(const job *self, size_t row, hs_position at, hs_sample *out)
{
    const hs_simulation *simulation = self->simulation;
    const hs_row_part part = {row, self->method, self->first, self->count, self->thread};
    if (row == 0)
        *out = hs_row_begin(simulation, part);
    else
        hs_row_next(simulation, out);
    const bool last = self->round->has_end && row + 1 == simulation->filling.rows;
    const hs_effort effort = hs_batch_sample(self->batch, at.rest, last, out);
    if (last) {
#pragma omp atomic
        self->track->last_step.evaluations += effort.evaluations;
#pragma omp atomic
        self->track->last_step.iterations += effort.iterations;
    }
    hs_row_finish(simulation, part, out, (long double)at.steps * self->track->grid.step + at.rest);
}

void hs_task_run_fixed(hs_simulation *simulation, hs_round *round, size_t method, size_t task,
                       int thread)
{
    hs_track *track = &simulation->tracks[method];
    const size_t first = task * track->capacity, count = members_of(simulation, track, task);
    const int64_t target = hs_position_of(track->grid.origin, track->grid.step, round->until).steps;
    const int64_t steps = hs_track_steps(track, first, count);
    const hs_block *block = &simulation->filling;
    if ((steps < 0 || target <= steps) && block->rows == 0)
        return;

    job self = {.simulation = simulation,
                .round = round,
                .track = track,
                .batch = hs_task_load(simulation, track, task, thread),
                .method = method,
                .first = first,
                .count = count,
                .steps = steps < 0 ? target : steps,
                .piece = round->stop && steps >= 0 && target > steps
                             ? (target - steps) * (int64_t)track->tasks / PIECES + SMALLEST_PIECE
                             : INT64_MAX,
                .thread = thread};
    hs_sample out;
    for (size_t row = 0; row < block->rows; row++) {
        const hs_position at =
            hs_position_of(track->grid.origin, track->grid.step, block->time[row]);
        if (!advance_to(&self, at.steps))
            return;
        make_row(&self, row, at, &out);
    }
    advance_to(&self, target);
    hs_batch_store(self.batch, hs_track_record(track, self.first));
}
