/* Pacing rounds, and dealing their tasks to threads. */
#include "engine/simulation/events.h"
#include "engine/simulation/indicators.h"

#include "support/clock.h"

#include <math.h>
#include <string.h>

static const double ROUND_SECONDS = 0.05, LONG_ROUND_SECONDS = 0.4, PATIENCE_SECONDS = 0.25;

/* Varying steps can shrink a thousandfold without warning, and checkpoints would then stop. So a
 * round that takes this long is undone and tried again, shorter. Each further try gets twice the
 * time. */
static const double OVERRUN_SECONDS = 2;

static const double SECONDS_TO_MOVE_A_DOUBLE = 2e-9; /* into the lanes and out again */
enum { WORTH_A_THREAD_TO_WRITE = 1 << 14 };          /* trajectory rows */

/* Picks the round's rows and how far it goes. */
static void plan_round(hs_simulation *self, int64_t last_sample, hs_round *round)
{
    const hs_schedule *schedule = &self->plan->schedule;
    const double direction = schedule->end < schedule->start ? -1 : 1;
    hs_block *block = &self->filling;
    last_sample = last_sample < schedule->samples ? last_sample : schedule->samples;
    round->until = nextafter(self->time + direction * self->pace, direction * INFINITY);
    for (block->rows = 0;; block->rows++) {
        const int64_t sample = self->next_sample + (int64_t)block->rows;
        if (sample > last_sample || block->rows == self->block_rows) {
            round->until = block->rows ? block->time[block->rows - 1] : self->time;
            round->has_end = block->rows && sample > schedule->samples;
            return;
        }
        const double time = hs_schedule_time(schedule, sample);
        if (direction * (time - round->until) > 0)
            return;
        block->time[block->rows] = time;
        if (block->time_low)
            block->time_low[block->rows] =
                hs_rest_of(hs_schedule_exact_time(schedule, sample), time);
    }
}

/* Aims the next round at ROUND_SECONDS, or at longer where moving the records would dominate. */
static void set_pace(hs_simulation *self, double covered, double seconds)
{
    const double moving = SECONDS_TO_MOVE_A_DOUBLE * (double)self->record_doubles / self->threads;
    const double aim = fmax(fmax(ROUND_SECONDS, 4 * moving), fmin(LONG_ROUND_SECONDS, 20 * moving));
    if (covered > 0)
        self->pace = fmin(covered * aim / (seconds + 1e-9), 4 * fmax(covered, self->pace / 2));
}

/* With the longest tasks first, the threads finish together. */
static void sort_tracks(hs_simulation *self)
{
    size_t *order = self->order;
    for (size_t i = 1; i < hs_plan_tracks(self->plan); i++) {
        for (size_t j = i; j > 0; j--) {
            const hs_track *a = &self->tracks[order[j - 1]], *b = &self->tracks[order[j]];
            if (a->seconds * (double)b->tasks >= b->seconds * (double)a->tasks)
                break;
            const size_t kept = order[j];
            order[j] = order[j - 1];
            order[j - 1] = kept;
        }
    }
}

static int by_most_steps(const void *a, const void *b, void *track)
{
    const double first = hs_track_record(track, *(const uint32_t *)a)[HS_STEPS];
    const double second = hs_track_record(track, *(const uint32_t *)b)[HS_STEPS];
    return (first < second) - (first > second);
}

/* Members that have ended leave their lanes to those that go on. */
static void put_ended_last(const hs_track *track, size_t members)
{
    size_t next = 0;
    for (int ended = 0; ended < 2; ended++)
        for (uint32_t member = 0; member < members; member++)
            if ((hs_track_record(track, member)[HS_STATUS] != HS_GOOD) == ended)
                track->queue[next++] = member;
}

/* Likewise, with the members that take the most steps first, the lanes come free together. */
static void fill_queues(hs_simulation *self)
{
    for (hs_track *track = self->tracks; track < self->tracks + hs_plan_tracks(self->plan);
         track++) {
        track->queued = 0;
        if (track->queue && !track->stepper->side)
            put_ended_last(track, self->members);
        else if (track->queue)
            qsort_r(track->queue, self->members, sizeof *track->queue, by_most_steps, track);
    }
}

static void run_task(hs_simulation *self, hs_round *round, size_t task, int thread)
{
    const size_t *method = self->order;
    while (task >= self->tracks[*method].tasks)
        task -= self->tracks[*method++].tasks;
    hs_track *track = &self->tracks[*method];
    const double started = hs_clock();
    if (!round->abandoned)
        (track->stepper->side ? hs_task_run_varying : hs_task_run_fixed)(self, round, *method, task,
                                                                         thread);
    const double seconds = hs_clock() - started;
#pragma omp atomic
    track->seconds += seconds;
}

bool hs_simulation_drain(hs_simulation *simulation, hs_sink sink, hamsim_error *err)
{
    const bool taken =
        !simulation->waiting.rows || sink.take(sink.context, &simulation->waiting, err);
    simulation->waiting.rows = 0;
    return taken;
}

/* The calling thread writes the last round's rows, and then joins the others. One thread opens no
 * region, since libgomp would start new workers for each region of a team inside it. */
static bool work(hs_simulation *self, hs_round *round, hs_sink sink, hamsim_error *err)
{
    const bool writing =
        self->waiting.rows * self->members * self->plan->method_count >= WORTH_A_THREAD_TO_WRITE;
    const int threads =
        self->team > 1 ? 1 : (int)fmin(self->threads, (double)self->tasks + writing);
    bool taken = true;
    if (threads <= 1) {
        taken = hs_simulation_drain(self, sink, err);
        for (size_t task = 0; task < self->tasks; task++)
            run_task(self, round, task, 0);
        return taken;
    }
#pragma omp parallel num_threads(threads)
    {
#pragma omp master
        taken = hs_simulation_drain(self, sink, err);
#pragma omp for schedule(dynamic) nowait
        for (size_t task = 0; task < self->tasks; task++)
            run_task(self, round, task, omp_get_thread_num());
    }
    return taken;
}

static bool check_batches(const hs_simulation *self, hamsim_error *err)
{
    for (const hs_track *track = self->tracks; track < self->tracks + hs_plan_tracks(self->plan);
         track++)
        for (size_t i = 0; i < track->batch_count; i++)
            if (!hs_batch_check(track->batches[i], err) ||
                (track->samplers[i] && !hs_sampler_check(track->samplers[i], err)) ||
                (track->finders[i] && !hs_finder_check(track->finders[i], err)))
                return false;
    return true;
}

/* The tangent vectors and the twins of a member that has stopped have nothing more to give. */
static void end_followers(const hs_simulation *self, size_t member)
{
    const size_t methods = self->plan->method_count,
                 twins = methods + hs_plan_tangent_tracks(self->plan);
    bool all = true;
    for (size_t m = 0; m < methods; m++)
        all &= hs_track_record(&self->tracks[m], member)[HS_STATUS] == HS_STOPPED;
    for (size_t track = methods; track < hs_plan_tracks(self->plan); track++) {
        double *status = &hs_track_record(&self->tracks[track], member)[HS_STATUS];
        const bool over = track < twins ? hs_track_record(&self->tracks[track - methods],
                                                          member)[HS_STATUS] == HS_STOPPED
                                        : all;
        if (over && *status == HS_GOOD)
            *status = HS_STOPPED;
    }
}

bool hs_simulation_round(hs_simulation *simulation, int64_t last_sample, hs_sink sink,
                         const volatile sig_atomic_t *stop, hamsim_error *err)
{
    hs_tailor_tracks(simulation, stop);
    const size_t bytes = simulation->record_doubles * sizeof(double);
    const double started = hs_clock();
    const bool may_overrun = simulation->undo && (simulation->plan->features &
                                                  (HS_WITH_VARYING_STEPS | HS_WITH_VERIFICATION));
    hs_round round = {.stop = simulation->undo ? stop : NULL,
                      .patience = started + PATIENCE_SECONDS,
                      .deadline = may_overrun
                                      ? started + ldexp(OVERRUN_SECONDS, simulation->overruns)
                                      : INFINITY};
    const bool may_undo = round.stop || may_overrun;
    plan_round(simulation, last_sample, &round);
    sort_tracks(simulation);
    fill_queues(simulation);
    if (may_undo)
        memcpy(simulation->undo, simulation->records, bytes);
    if (!work(simulation, &round, sink, err) || !check_batches(simulation, err))
        return false;

    if (may_undo && round.abandoned) {
        for (size_t m = 0; m < hs_plan_tracks(simulation->plan); m++)
            simulation->tracks[m].last_step = (hs_effort){0};
        memcpy(simulation->records, simulation->undo, bytes);
        simulation->pace = fabs(round.until - simulation->time) / 8;
        simulation->overruns++;
        return hs_events_hand_over(simulation, NULL, err);
    }
    simulation->overruns = 0;
    hs_verification_estimate(simulation);
    hs_indicators_blank_ended(simulation);
    for (size_t member = 0; simulation->plan->events.may_stop && member < simulation->members;
         member++)
        end_followers(simulation, member);
    set_pace(simulation, fabs(round.until - simulation->time), hs_clock() - started);
    simulation->time = round.until;
    simulation->next_sample += (int64_t)simulation->filling.rows;
    if (hs_rows_need_assembly(simulation->plan)) {
        hs_rows_assemble(simulation);
    } else {
        const hs_block filled = simulation->filling;
        simulation->filling = simulation->waiting;
        simulation->waiting = filled;
    }
    return hs_events_hand_over(simulation, &sink, err);
}
