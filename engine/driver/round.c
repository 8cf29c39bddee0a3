/* Deciding how far each round goes, and dealing their tasks to threads. */
#include "engine/driver/state.h"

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
    const hs_schedule *schedule = &self->all.plan->schedule;
    const double direction = schedule->end < schedule->start ? -1 : 1;
    hs_block *block = &self->all.block;
    last_sample = last_sample < schedule->samples ? last_sample : schedule->samples;
    round->until = nextafter(self->time + direction * self->round_span, direction * INFINITY);
    for (block->rows = 0;; block->rows++) {
        const int64_t sample = self->all.next_sample + (int64_t)block->rows;
        if (sample > last_sample || block->rows == self->all.block_rows) {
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
static void set_span(hs_simulation *self, double covered, double seconds)
{
    const double moving =
        SECONDS_TO_MOVE_A_DOUBLE * (double)self->record_doubles / self->all.threads;
    const double aim = fmax(fmax(ROUND_SECONDS, 4 * moving), fmin(LONG_ROUND_SECONDS, 20 * moving));
    if (covered > 0)
        self->round_span =
            fmin(covered * aim / (seconds + 1e-9), 4 * fmax(covered, self->round_span / 2));
}

/* With the longest batches first, the threads finish together. */
static int by_longest_batch(const void *a, const void *b, void *workloads)
{
    const hs_workload *first = (hs_workload *)workloads + *(const size_t *)a,
                      *second = (hs_workload *)workloads + *(const size_t *)b;
    const double excess =
        first->seconds * (double)second->batches - second->seconds * (double)first->batches;
    return (excess < 0) - (excess > 0);
}

static int by_most_steps(const void *a, const void *b, void *track)
{
    const double first = hs_track_record(track, *(const uint32_t *)a)[HS_STEPS];
    const double second = hs_track_record(track, *(const uint32_t *)b)[HS_STEPS];
    return (first < second) - (first > second);
}

/* Members that have ended leave their lanes to those that go on. Where steps vary, the lanes come
 * free together if the members that take the most come first. */
static void fill_queue(hs_workload *it, hs_track *track, size_t members)
{
    it->queued = 0;
    if (it->order && hs_steps_vary(&track->spec.steps)) {
        qsort_r(it->order, members, sizeof *it->order, by_most_steps, track);
        return;
    }
    for (size_t ended = 0, next = 0; it->order && ended < 2; ended++)
        for (uint32_t member = 0; member < members; member++)
            if ((hs_track_record(track, member)[HS_STATUS] != HS_GOOD) == ended)
                it->order[next++] = member;
}

static void run_task(hs_simulation *self, hs_round *round, size_t task, int thread)
{
    const size_t *track = self->order;
    while (task >= self->workloads[*track].task_count)
        task -= self->workloads[*track++].task_count;
    const double started = hs_clock();
    hs_task_run(self, round, *track, task, thread);
    const double seconds = hs_clock() - started;
#pragma omp atomic
    self->workloads[*track].seconds += seconds;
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
    const bool writing = self->waiting.rows * self->all.members * self->all.plan->method_count >=
                         WORTH_A_THREAD_TO_WRITE;
    const int threads =
        self->team > 1 ? 1 : (int)fmin(self->all.threads, (double)self->tasks + writing);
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

static bool check_steppers(const hs_simulation *self, hamsim_error *err)
{
    for (size_t m = 0; m < self->all.plan->track_count; m++)
        for (size_t i = 0; i < self->workloads[m].task_count; i++)
            if (!hs_stepper_check(self->workloads[m].tasks[i].stepper, err))
                return false;
    return !self->all.lacks_memory || hs_fail(err, HAMSIM_ERROR_SYSTEM, "out of memory");
}

/* The tangent vectors and the twins of a member that has stopped have nothing more to give. */
static void end_followers(const hs_trajectories *all, size_t member)
{
    const size_t methods = all->plan->method_count;
    for (const hs_track *it = all->tracks + methods; it < all->tracks + all->plan->track_count;
         it++) {
        double *status = &hs_track_record(it, member)[HS_STATUS];
        bool over = *status == HS_GOOD;
        for (size_t m = 0; over && m < methods; m++)
            over = hs_track_record(&all->tracks[m], member)[HS_STATUS] == HS_STOPPED ||
                   (it->plan->role == HS_TANGENT_TRACK && it->plan->number != m);
        *status = over ? HS_STOPPED : *status;
    }
}

static void undo_round(hs_simulation *self, const hs_round *round)
{
    for (size_t m = 0; m < self->all.plan->track_count; m++)
        self->workloads[m].last_step = (hs_effort){0};
    memcpy(self->records, self->undo, self->record_doubles * sizeof(double));
    self->round_span = fabs(round->until - self->time) / 8;
    self->overruns++;
}

static void keep_round(hs_simulation *self, const hs_round *round, double seconds)
{
    hs_trajectories *all = &self->all;
    self->overruns = 0;
    for (size_t member = 0; all->plan->tracks->monitors.may_stop && member < all->members; member++)
        end_followers(all, member);
    set_span(self, fabs(round->until - self->time), seconds);
    self->time = round->until;
    all->next_sample += (int64_t)all->block.rows;
    all->last_row_time =
        all->block.rows ? all->block.time[all->block.rows - 1] : all->last_row_time;
    if (hs_rows_need_assembly(all->plan)) {
        hs_rows_assemble(self);
    } else {
        const hs_block filled = all->block;
        all->block = self->waiting;
        self->waiting = filled;
    }
}

/* A compiler pays if the run outlasts it, and the track has work enough to repay it. */
static bool upgrade_tracks(hs_simulation *self, hamsim_error *err)
{
    const hs_trajectories *all = &self->all;
    const hs_schedule *schedule = &all->plan->schedule;
    const double left = fabs((schedule->end - self->time) / (self->time - schedule->start));
    double so_far = 0;
    for (size_t m = 0; m < all->plan->track_count; m++)
        so_far += self->workloads[m].seconds / fmin(all->threads, (double)self->tasks);
    for (size_t m = 0; all->members && m < all->plan->track_count; m++) {
        const double seconds = self->workloads[m].seconds,
                     steps = hs_track_record(&all->tracks[m], 0)[HS_STEPS];
        const hs_track_progress progress = {seconds, left * fmin(so_far, 2 * seconds),
                                            (double)all->next_sample / steps, all->k, all->members};
        if (!hs_upgrade_track(&self->upgrades, &all->tracks[m], progress))
            continue;
        if (!hs_tasks_make(self, m, err))
            return false;
        hs_team_form(self, (hs_notes){0});
    }
    return true;
}

bool hs_simulation_round(hs_simulation *simulation, int64_t last_sample, hs_sink sink,
                         const volatile sig_atomic_t *stop, hamsim_error *err)
{
    hs_trajectories *all = &simulation->all;
    if (!(stop && *stop) && !upgrade_tracks(simulation, err))
        return false;
    const double started = hs_clock();
    const bool may_overrun =
        simulation->undo && (all->plan->features & (HS_WITH_VARYING_STEPS | HS_WITH_VERIFICATION));
    hs_round round = {.stop = simulation->undo ? stop : NULL,
                      .patience = started + PATIENCE_SECONDS,
                      .deadline = may_overrun
                                      ? started + ldexp(OVERRUN_SECONDS, simulation->overruns)
                                      : INFINITY};
    all->sink = sink;
    plan_round(simulation, last_sample, &round);
    qsort_r(simulation->order, all->plan->track_count, sizeof(size_t), by_longest_batch,
            simulation->workloads);
    for (size_t m = 0; m < all->plan->track_count; m++)
        fill_queue(&simulation->workloads[m], &all->tracks[m], all->members);
    if (round.stop || may_overrun)
        memcpy(simulation->undo, simulation->records, simulation->record_doubles * sizeof(double));
    if (!work(simulation, &round, sink, err) || !check_steppers(simulation, err))
        return false;
    EACH_OBSERVER (own, simulation)
        if (own->plan->observer->end_round &&
            !own->plan->observer->end_round(own, !round.abandoned, err))
            return false;
    if (round.abandoned)
        undo_round(simulation, &round);
    else
        keep_round(simulation, &round, hs_clock() - started);
    return true;
}
