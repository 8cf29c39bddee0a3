/* One stepper through one round. Each of its groups goes from row to row and on to the round's end,
 * and then takes the next members in the queue. */
#include "engine/driver/state.h"

/* How often a task looks for a stop: so many times a round on a fixed grid, and otherwise after
 * about so many steps of one degree of freedom. */
enum { LOOKS = 32, FEWEST_STEPS = 16, WORK_BETWEEN_LOOKS = 8192 };

typedef struct job {
    hs_simulation *simulation;
    hs_round *round;
    const hs_track *track;
    hs_workload *workload;
    const hs_task *task;
    int thread;
    hs_member members[HS_LARGEST_BATCH]; /* by slot */

    /* By group: its members, the next row that it has to make, and the time that it is heading for.
     */
    size_t counts[HS_LARGEST_BATCH], rows[HS_LARGEST_BATCH];
    double times[HS_LARGEST_BATCH];
} job;

static hs_observed observed(const job *self, const hs_observation *own, size_t slot)
{
    const size_t member = self->members[slot].number;
    return (hs_observed){
        own,  self->track, member, hs_track_section(own, self->track, member), self->task->stepper,
        slot, self->thread};
}

/* A stop counts for more than a change, which then comes too late. */
static hs_answer after_step(void *context, hs_step_report step)
{
    const job *self = context;
    hs_answer answer = HS_GO_ON;
    EACH_OBSERVER (own, self->simulation) {
        const hs_observer *observer = own->plan->observer;
        if (!observer->after_step || !hs_has_section(own, self->track) ||
            !(observer->every_step ? step.taken : step.flagged))
            continue;
        const hs_observed it = observed(self, own, step.slot);
        const hs_answer given = observer->after_step(&it);
        answer = given == HS_GO_ON || answer == HS_STOP ? answer : given;
    }
    return answer;
}

static void head_for_row(job *self, size_t group, size_t row)
{
    const hs_block *block = &self->simulation->all.block;
    self->rows[group] = row;
    self->times[group] = row < block->rows ? block->time[row] : self->round->until;
}

/* Returns whether there were any members left for it. */
static bool load_group(job *self, size_t group)
{
    const hs_trajectories *all = &self->simulation->all;
    const size_t size = hs_stepper_group_size(&self->track->spec);
    const size_t first = (self->workload->queued += size) - size;
    const size_t count = self->counts[group] =
        first < all->members ? hs_range_from(first, size, all->members).count : 0;
    for (size_t i = 0; i < count; i++)
        self->members[group + i] = hs_member_of(
            all, self->track, self->workload->order ? self->workload->order[first + i] : first + i);
    hs_stepper_load(self->task->stepper, group, self->members + group, count);
    EACH_OBSERVER (own, self->simulation) {
        for (size_t i = 0;
             own->plan->observer->load && hs_has_section(own, self->track) && i < count; i++) {
            const hs_observed it = observed(self, own, group + i);
            own->plan->observer->load(&it);
        }
    }
    head_for_row(self, group, 0);
    return count > 0;
}

/* Only a method's own track writes into the block. */
static void point_at_row(const job *self, size_t row, hs_sample *out)
{
    const hs_trajectories *all = &self->simulation->all;
    const size_t method = self->track->plan->number;
    if (self->track->plan->role == HS_METHOD_TRACK) {
        out->q = hs_series_at(all, HS_DATA_Q, 0, row, method, 0);
        out->p = hs_series_at(all, HS_DATA_P, 0, row, method, 0);
        out->energy = hs_series_at(all, HS_DATA_ENERGY, 0, row, method, 0);
        out->error = hs_series_at(all, HS_DATA_ENERGY_ERROR, 0, row, method, 0);
        out->worst = hs_series_at(all, HS_DATA_ENERGY_ERROR_MAX, 0, row, method, 0);
        out->q_low = hs_series_at(all, HS_DATA_Q_LOW, 0, row, method, 0);
        out->p_low = hs_series_at(all, HS_DATA_P_LOW, 0, row, method, 0);
        out->invariants_low = hs_series_at(all, HS_DATA_INVARIANT_LOW, 0, row, method, 0);
        for (int i = 0; i < HAMSIM_MAX_INVARIANTS && all->system.spec->invariants[i].name; i++)
            out->invariants[i] = hs_series_at(all, HS_DATA_INVARIANT, i, row, method, 0);
    }
    if (!(out->states_by_slot = self->task->states))
        return;
    const size_t values = hs_stepper_slots(&self->track->spec) * self->track->plan->dof;
    out->q = self->task->states;
    out->p = out->q + values;
    out->q_low = hs_plan_is_wide(all->plan) ? out->p + values : NULL;
    out->p_low = hs_plan_is_wide(all->plan) ? out->q_low + values : NULL;
}

/* `row` has what is the same for all the task's rows. */
static void make_row(const job *self, size_t group, hs_row *row)
{
    const hs_trajectories *all = &self->simulation->all;
    row->number = self->rows[group];
    row->members = self->members + group;
    row->first_slot = group;
    row->count = self->counts[group];
    point_at_row(self, row->number, &row->sample);
    const bool last = self->round->has_end && row->number + 1 == all->block.rows;
    const hs_sampled sampled = hs_stepper_state_at(
        row->stepper, group, self->times[group],
        all->block.time_low ? all->block.time_low[row->number] : 0, last, &row->sample);
    row->elapsed = sampled.elapsed;
    if (last) {
#pragma omp atomic
        self->workload->last_step.evaluations += sampled.effort.evaluations;
#pragma omp atomic
        self->workload->last_step.iterations += sampled.effort.iterations;
    }
    double *steps = row->sample.energy ? hs_series_at(all, HS_DATA_STEP_SIZE, 0, row->number,
                                                      self->track->plan->number, 0)
                                       : NULL;
    for (const hs_member *it = row->members; steps && it < row->members + row->count; it++)
        steps[it->number] = isnan(row->sample.energy[it->number])
                                ? NAN
                                : hs_last_step(&self->track->spec, it->record);
    EACH_OBSERVER (own, self->simulation)
        if (own->plan->observer->sample)
            own->plan->observer->sample(own, row);
}

static int64_t steps_between_looks(const job *self)
{
    const hs_stepper_spec *spec = &self->track->spec;
    if (hs_steps_vary(&spec->steps))
        return 1 + WORK_BETWEEN_LOOKS / self->track->plan->dof;
    const double steps = (self->round->until - self->simulation->time) / spec->grid.step;
    return self->round->stop
               ? (int64_t)fmin(steps * (double)self->workload->batches / LOOKS, 0x1p62) +
                     FEWEST_STEPS
               : INT64_MAX;
}

/* A round can take far longer than the one before, as when Newton's method takes over. */
static bool is_abandoned(hs_round *round, bool has_deadline)
{
    if ((round->stop && *round->stop && hs_clock() > round->patience) ||
        (has_deadline && hs_clock() > round->deadline))
        round->abandoned = true;
    return round->abandoned;
}

void hs_task_run(hs_simulation *simulation, hs_round *round, size_t track, size_t task, int thread)
{
    hs_workload *workload = &simulation->workloads[track];
    job self = {
        simulation,      round, &simulation->all.tracks[track], workload, &workload->tasks[task],
        .thread = thread};
    const hs_stepper_spec *spec = &self.track->spec;
    hs_row row = {self.track, .stepper = self.task->stepper, .thread = thread};
    const int64_t most = steps_between_looks(&self);
    size_t busy = 0;
    hs_stepper_observe(row.stepper, (hs_step_callback){after_step, &self});
    for (size_t group = 0; group < hs_stepper_slots(spec) / hs_stepper_group_size(spec); group++)
        busy += load_group(&self, group);
    while (busy && !is_abandoned(round, hs_steps_vary(&spec->steps))) {
        const int group = hs_stepper_advance_to(row.stepper, self.times, most);
        if (group < 0)
            continue;
        if (self.rows[group] < simulation->all.block.rows) {
            make_row(&self, group, &row);
            head_for_row(&self, group, self.rows[group] + 1);
        } else {
            hs_stepper_save(row.stepper, group);
            busy -= !load_group(&self, group);
        }
    }
}
