/* One batch of a method whose steps vary, through one round. Each member goes from sample to sample
 * on its own, and when it has reached the round's end, the next in the queue takes its lane. */
#include "engine/simulation/events.h"
#include "engine/simulation/member.h"

#include "integrators/stepping/varying.h"

/* The batch looks for a stop after about so many steps of one degree of freedom. */
enum { WORK_BETWEEN_LOOKS = 8192 };

typedef struct guest {
    bool present;
    size_t member;
    size_t row; /* the next that it has to make */
} guest;

typedef struct job {
    hs_worker worker;
    const hs_round *round;
    hs_track *track;
    hs_batch *batch;
    hs_sampler *sampler;
} job;

static double target_of(const job *self, const guest *it)
{
    const hs_block *block = &self->worker.simulation->filling;
    return it->row < block->rows ? block->time[it->row] : self->round->until;
}

/* A stopped member ends only when its target lies beyond the stop. */
static bool is_due(const job *self, const guest *it)
{
    const hs_track *track = self->track;
    const double target = target_of(self, it);
    double *record = hs_track_record(track, it->member);
    if (hs_is_later(&self->worker.simulation->plan->schedule, target,
                    hs_stop_time(track, it->member)))
        record[HS_STATUS] = HS_STOPPED;
    return hs_record_is_due(record, track->stepper->pace, &track->grid, target);
}

/* Makes the rows that the member's record has reached. Returns whether it has further to go. */
static bool make_rows(const job *self, guest *it)
{
    const hs_simulation *simulation = self->worker.simulation;
    const hs_track *track = self->track;
    const size_t rows = simulation->filling.rows;
    double *record = hs_track_record(track, it->member);
    for (; is_due(self, it); it->row++) {
        if (it->row == rows)
            return false;
        const double time = target_of(self, it);
        const hs_row_part part = {it->row, self->worker.track, it->member, 1, self->worker.thread};
        const hs_sample out = hs_member_begin_row(simulation, part);
        hs_sampler_take(self->sampler, &track->grid, time,
                        simulation->filling.time_low ? simulation->filling.time_low[it->row] : 0,
                        self->round->has_end && it->row + 1 == rows,
                        hs_member_parameters(simulation, it->member), record, &out);
        hs_member_finish_row(simulation, part, &out, (long double)time - track->grid.origin);
    }
    return true;
}

/* Gives a place to the next member that has steps to take, or else leaves it vacant. */
static void admit(const job *self, size_t place, guest *it)
{
    hs_track *track = self->track;
    for (size_t next; (next = track->queued++) < self->worker.simulation->members;) {
        *it = (guest){.present = true, .member = hs_track_member(track, next)};
        if (hs_track_has(track, HS_FLAGS_EVENTS))
            hs_events_catch_up(&self->worker, it->member);
        if (make_rows(self, it)) {
            const double *record = hs_track_record(track, it->member);
            hs_batch_put(self->batch, place, record,
                         hs_member_parameters(self->worker.simulation, it->member));
            hs_batch_report_to(self->batch, place, hs_track_findings(track, it->member));
            hs_batch_aim(self->batch, place, target_of(self, it), record);
            return;
        }
    }
    if (it->present)
        hs_batch_vacate(self->batch, place);
    it->present = false;
}

static void serve(const job *self, size_t place, guest *it)
{
    double *record = hs_track_record(self->track, it->member);
    hs_batch_get(self->batch, place, record);
    if (make_rows(self, it))
        hs_batch_aim(self->batch, place, target_of(self, it), record);
    else
        admit(self, place, it);
}

void hs_task_run_varying(hs_simulation *simulation, hs_round *round, size_t method, size_t task,
                         int thread)
{
    hs_track *track = &simulation->tracks[method];
    const job self = {{simulation, method, task, thread},
                      round,
                      track,
                      track->batches[task],
                      track->samplers[task]};
    guest guests[HS_LARGEST_BATCH] = {0};
    bool any = false;
    hs_batch_empty(self.batch, &track->grid);
    for (size_t place = 0; place < track->capacity; place++) {
        admit(&self, place, &guests[place]);
        any |= guests[place].present;
    }
    while (any && !hs_round_is_abandoned(round)) {
        hs_batch_pursue(self.batch, 1 + WORK_BETWEEN_LOOKS / track->stepper->dof);
        const unsigned flagged = hs_batch_take_flagged(self.batch);
        any = false;
        for (size_t place = 0; place < track->capacity; place++) {
            const size_t member = guests[place].member;
            if (flagged >> place & 1)
                hs_member_attend(&self.worker, place, member);
            if (guests[place].present &&
                (hs_batch_is_due(self.batch, place) || !isnan(hs_stop_time(track, member))))
                serve(&self, place, &guests[place]);
            any |= guests[place].present;
        }
        if (any && hs_clock() > round->deadline)
            round->abandoned = true;
    }
}
