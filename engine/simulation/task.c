/* One batch of one method, through one round. Rounds end at a time, so on a fixed grid the members
 * that have not failed keep in step. */
#include "engine/simulation/state.h"

#include "support/clock.h"

#include <math.h>
#include <string.h>

/* A round is cut into this many pieces, between which a task looks for a stop. */
enum { PIECES = 32, SMALLEST_PIECE = 16 };

typedef struct job {
    hs_simulation *simulation;
    hs_round *round;
    hs_track *track;
    hs_batch *batch;
    size_t method, first, count; /* members */
    int64_t steps, piece;
    double *work;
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
                  hs_track_record(track, first),
                  simulation->k + first * simulation->plan->parameter_values);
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

/* A round can take far longer than the one before, as when Newton's method takes over. */
static bool is_abandoned(hs_round *round)
{
    if (round->stop && *round->stop && hs_clock() > round->patience)
        round->abandoned = true;
    return round->abandoned;
}

static bool advance_to(job *self, int64_t target)
{
    while (!is_abandoned(self->round) && self->steps < target) {
        const int64_t last =
            target - self->steps > self->piece ? self->steps + self->piece : target;
        hs_batch_advance(self->batch, last - self->steps);
        self->steps = last;
    }
    return !self->round->abandoned;
}

/* Where the task's first member goes in a series; NULL if the result lacks it. */
static double *cell(const job *self, hs_dataset_id id, int number, size_t row)
{
    const hs_simulation *simulation = self->simulation;
    if (simulation->column_of[id] < 0)
        return NULL;
    const int c = simulation->column_of[id] + number;
    const size_t trajectory =
        (row * simulation->plan->method_count + self->method) * simulation->members + self->first;
    return simulation->filling.data[c] + trajectory * simulation->columns.items[c].width;
}

static double global_error(const job *self, size_t member, long double elapsed, const double *q,
                           const double *p)
{
    const hs_simulation *simulation = self->simulation;
    const int n = simulation->system.n;
    double *exact = self->work;
    long double sum = 0; /* for its range */
    memcpy(exact, simulation->initial + member * 2 * n, sizeof *exact * 2 * n);
    const double *k = simulation->k + member * simulation->plan->parameter_values;
    if (isnan(q[0]) ||
        (elapsed != 0 && !simulation->system.spec->exact(n, k, elapsed, exact, exact + n)))
        return NAN;
    for (int d = 0; d < n; d++) {
        const long double dq = q[d] - exact[d], dp = p[d] - exact[n + d];
        sum += dq * dq + dp * dp;
    }
    return (double)sqrtl(sum);
}

static void make_row(const job *self, size_t row, hs_position at)
{
    const hs_simulation *simulation = self->simulation;
    const size_t n = simulation->system.n;
    hs_sample out = {.q = cell(self, HS_DATA_Q, 0, row),
                     .p = cell(self, HS_DATA_P, 0, row),
                     .energy = cell(self, HS_DATA_ENERGY, 0, row),
                     .error = cell(self, HS_DATA_ENERGY_ERROR, 0, row),
                     .worst = cell(self, HS_DATA_ENERGY_ERROR_MAX, 0, row)};
    for (int i = 0; i < hs_spec_invariants(simulation->system.spec); i++)
        out.invariants[i] = cell(self, HS_DATA_INVARIANT, i, row);
    double *distance = cell(self, HS_DATA_GLOBAL_ERROR, 0, row);
    if (distance && !out.q) {
        out.q = self->work + 2 * n;
        out.p = out.q + self->count * n;
    }

    const bool last = self->round->has_end && row + 1 == simulation->filling.rows;
    const hs_effort effort = hs_batch_sample(self->batch, at.rest, last, &out);
    if (last) {
#pragma omp atomic
        self->track->last_step.evaluations += effort.evaluations;
#pragma omp atomic
        self->track->last_step.iterations += effort.iterations;
    }

    const long double elapsed = (long double)at.steps * self->track->grid.step + at.rest;
    for (size_t i = 0; i < self->count; i++) {
        out.error[i] /= simulation->energy_scale[self->first + i];
        out.worst[i] /= simulation->energy_scale[self->first + i];
        if (distance)
            distance[i] =
                global_error(self, self->first + i, elapsed, out.q + i * n, out.p + i * n);
    }
}

void hs_task_run(hs_simulation *simulation, hs_round *round, size_t method, size_t task, int thread)
{
    hs_track *track = &simulation->tracks[method];
    const size_t first = task * track->capacity, count = members_of(simulation, track, task);
    const int64_t target = hs_position_of(track->grid.origin, track->grid.step, round->until).steps;
    const int64_t steps = hs_track_steps(track, first, count);
    const hs_block *block = &simulation->filling;
    if ((steps < 0 || target <= steps) && block->rows == 0)
        return;
    const double started = hs_clock();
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
                .work = simulation->work + thread * simulation->work_doubles};
    for (size_t row = 0; row < block->rows; row++) {
        const hs_position at =
            hs_position_of(track->grid.origin, track->grid.step, block->time[row]);
        if (!advance_to(&self, at.steps))
            return;
        make_row(&self, row, at);
    }
    advance_to(&self, target);
    hs_batch_store(self.batch, hs_track_record(track, self.first));
    const double seconds = hs_clock() - started;
#pragma omp atomic
    track->seconds += seconds;
}
