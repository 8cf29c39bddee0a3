/* One batch of one method, through one round. Rounds end at a time, so on a fixed grid the members
 * that have not ended keep in step. */
#include "engine/simulation/events.h"
#include "engine/simulation/member.h"

/* A round is cut into this many pieces, between which a task looks for a stop. */
enum { PIECES = 32, SMALLEST_PIECE = 16 };

typedef struct job {
    hs_worker worker;
    hs_round *round;
    hs_track *track;
    hs_batch *batch;
    size_t first, count; /* members, or places in the queue */
    int64_t steps, piece;
} job;

static size_t members_of(const hs_simulation *simulation, const hs_track *track, size_t task)
{
    const size_t left = simulation->members - task * track->capacity;
    return left < track->capacity ? left : track->capacity;
}

static size_t batch_of(const hs_track *track, size_t task, int thread)
{
    return track->batch_count == track->tasks ? task : (size_t)thread;
}

hs_batch *hs_task_load(const hs_simulation *simulation, const hs_track *track, size_t task,
                       int thread)
{
    const size_t first = task * track->capacity, count = members_of(simulation, track, task);
    hs_batch *batch = track->batches[batch_of(track, task, thread)];
    if (track->queue)
        hs_batch_gather(batch, &track->grid, count, track->queue + first, track->records,
                        simulation->k);
    else
        hs_batch_load(batch, &track->grid, count, hs_track_record(track, first),
                      hs_member_parameters(simulation, first));
    for (size_t i = 0; i < count; i++)
        hs_batch_report_to(batch, i, hs_track_findings(track, hs_track_member(track, first + i)));
    return batch;
}

int64_t hs_track_steps(const hs_track *track, size_t first, size_t count)
{
    double most = -1;
    for (size_t place = first; place < first + count; place++) {
        const double *record = hs_track_record(track, hs_track_member(track, place));
        if (record[HS_STATUS] == HS_GOOD && record[HS_STEPS] > most)
            most = record[HS_STEPS];
    }
    return (int64_t)most;
}

static void attend_to_flagged(const job *self)
{
    for (unsigned flagged = hs_batch_take_flagged(self->batch); flagged; flagged &= flagged - 1) {
        const size_t place = __builtin_ctz(flagged);
        hs_member_attend(&self->worker, place, hs_track_member(self->track, self->first + place));
    }
}

/* A stopped member ends only when it is to step on, since a row may lie at the very stop. */
static void end_stopped_members(const job *self)
{
    for (size_t place = 0; place < self->count; place++) {
        const size_t member = hs_track_member(self->track, self->first + place);
        double *record = hs_track_record(self->track, member);
        if (isnan(hs_stop_time(self->track, member)) || record[HS_STATUS] != HS_GOOD ||
            hs_events_of(self->track, member)->searched > (double)self->steps)
            continue;
        hs_batch_get(self->batch, place, record);
        record[HS_STATUS] = HS_STOPPED;
        hs_batch_replace(self->batch, place, record);
    }
}

static bool advance_to(job *self, int64_t target)
{
    while (!hs_round_is_abandoned(self->round) && self->steps < target) {
        if (self->worker.simulation->plan->events.may_stop)
            end_stopped_members(self);
        const int64_t left = target - self->steps;
        self->steps += hs_batch_advance(self->batch, left < self->piece ? left : self->piece);
        attend_to_flagged(self);
    }
    return !self->round->abandoned;
}

/* For members that lie apart, or whose samples need more room. */
static void read_one_by_one(const job *self, size_t row, long double elapsed)
{
    const hs_simulation *simulation = self->worker.simulation;
    const bool tangents = hs_track_has(self->track, HS_FLAGS_TANGENTS);
    for (size_t place = 0; place < self->count; place++) {
        const hs_row_part part = {row, self->worker.track,
                                  hs_track_member(self->track, self->first + place), 1,
                                  self->worker.thread};
        const hs_sample out = hs_member_begin_row(simulation, part);
        hs_batch_read(self->batch, place, &out);
        if (tangents)
            hs_batch_get(self->batch, place, hs_track_record(self->track, part.first));
        hs_member_finish_row(simulation, part, &out, elapsed);
    }
}

/* In double-double, a row that lies on the grid as far as doubles can tell may still be a tiny step
 * away from it, either way. */
static hs_quad exact_rest(const job *self, size_t row, int64_t steps)
{
    const hs_grid *grid = &self->track->grid;
    const hs_quad elapsed = hs_row_elapsed(self->worker.simulation, row);
    const hs_quad rest = elapsed - steps * hs_joined(grid->step, grid->step_low);
    return fabsq(rest) > 0x1p-105 * (fabsq(elapsed) + 2 * fabs(grid->origin)) ? rest : 0;
}

/* `out` holds the place of the row before. A row between two steps may come after a stop within the
 * next, and the last one after crossings in a step that is never taken. */
static void make_row(const job *self, size_t row, hs_position at, hs_sample *out)
{
    const hs_simulation *simulation = self->worker.simulation;
    const hs_row_part part = {row, self->worker.track, self->first, self->count,
                              self->worker.thread};
    const bool last = self->round->has_end && row + 1 == simulation->filling.rows;
    const bool one_by_one = self->track->queue || hs_track_has(self->track, HS_FLAGS_TANGENTS);
    if (hs_track_has(self->track, HS_FLAGS_EVENTS) &&
        (last || (at.rest != 0 && simulation->plan->events.may_stop))) {
        if (at.rest != 0)
            end_stopped_members(self);
        hs_batch_look_ahead(self->batch);
        attend_to_flagged(self);
        hs_batch_come_back(self->batch);
    }
    if (!one_by_one && row == 0)
        *out = hs_row_begin(simulation, part);
    else if (!one_by_one)
        hs_row_next(simulation, out);
    const hs_quad exact = self->track->stepper->rule.wide ? exact_rest(self, row, at.steps) : 0;
    const hs_effort effort =
        self->track->stepper->rule.wide
            ? hs_batch_sample(self->batch, (double)exact, hs_low_part(exact), last,
                              one_by_one ? NULL : out)
            : hs_batch_sample(self->batch, at.rest, 0, last, one_by_one ? NULL : out);
    if (last) {
#pragma omp atomic
        self->track->last_step.evaluations += effort.evaluations;
#pragma omp atomic
        self->track->last_step.iterations += effort.iterations;
    }
    const long double elapsed = (long double)at.steps * self->track->grid.step + at.rest;
    if (one_by_one)
        read_one_by_one(self, row, elapsed);
    else
        hs_row_finish(simulation, part, out, elapsed);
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

    job self = {.worker = {simulation, method, batch_of(track, task, thread), thread},
                .round = round,
                .track = track,
                .batch = hs_task_load(simulation, track, task, thread),
                .first = first,
                .count = count,
                .steps = steps < 0 ? target : steps,
                .piece = round->stop && steps >= 0 && target > steps
                             ? (target - steps) * (int64_t)track->tasks / PIECES + SMALLEST_PIECE
                             : INT64_MAX};
    hs_sample out;
    for (size_t row = 0; row < block->rows; row++) {
        const hs_position at =
            hs_position_of(track->grid.origin, track->grid.step, block->time[row]);
        if (!advance_to(&self, at.steps))
            return;
        make_row(&self, row, at, &out);
    }
    advance_to(&self, target);
    for (size_t place = 0; place < count; place++)
        hs_batch_get(self.batch, place,
                     hs_track_record(track, hs_track_member(track, first + place)));
}
