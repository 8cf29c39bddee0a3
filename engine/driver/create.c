/* Setting a simulation up: its columns, its tracks and its memory. */
#include "engine/driver/state.h"

#include "integrators/stepping/arena.h"
#include "integrators/stepping/newton.h"

#include <string.h>

enum { BLOCK_BYTES = 4 << 20, UNDO_BYTES = 2 << 20 };

/* With more members for each slot, the order of their queue no longer matters. */
enum { SORTED_PER_SLOT = 256 };

static size_t row_doubles(const hs_plan *plan, hs_columns columns, size_t members)
{
    return 1 + hs_plan_is_wide(plan) +
           hs_columns_series_width(&columns) * plan->method_count * members;
}

/* For one row: of the block that is filled and the one that waits, and what observers keep twice.
 */
static size_t doubles_by_row(const hs_plan *plan, size_t members, int times_kept)
{
    return row_doubles(plan, hs_plan_part_columns(plan), members) +
           row_doubles(plan, hs_plan_columns(plan), members / plan->parts.count) +
           times_kept * members * plan->kept_by_row;
}

static size_t block_rows(const hs_plan *plan, size_t members)
{
    const size_t fit = 2 * (size_t)BLOCK_BYTES / sizeof(double) / doubles_by_row(plan, members, 2);
    const size_t all = (size_t)plan->schedule.samples + 1;
    return fit < 1 ? 1 : fit < all ? fit : all;
}

hs_memory_needs hs_simulation_memory(const hs_plan *plan, size_t members)
{
    const hs_system system = hs_model_system(plan->model, &plan->model->linkage,
                                             hs_plan_part_dof(plan), hs_plan_is_wide(plan));
    members *= plan->parts.count;
    const double steppers = fmin((double)members, hs_threads_allowed(0));
    double newton = 0,
           doubles =
               (double)block_rows(plan, members) * (double)doubles_by_row(plan, members, 1) +
               (double)members * (system.parameters + 2.0 * (1 + hs_plan_is_wide(plan)) * system.n +
                                  1 + hs_spec_invariants(system.spec));
    for (size_t m = 0; m < plan->track_count; m++) {
        hs_track track;
        hamsim_error ignored; /* hs_simulation_new will meet it again */
        const bool made = hs_track_init(&track, plan, &plan->tracks[m], members, &ignored);
        const hs_propagator *const each[] = {&track.spec.steps, &track.spec.samples};
        doubles += (double)members * (double)track.spec.steps.record.length;
        for (size_t i = 0; made && i < HS_COUNT(each) && each[i]->scheme; i++) {
            doubles += steppers * (double)hs_arena_of(each[i], 8, 1, NULL).total;
            if (!hs_plan_is_wide(plan) && plan->tracks[m].role != HS_TWIN_TRACK)
                newton += steppers * hs_newton_bytes(&each[i]->system, each[i]->scheme);
        }
        hs_track_clear(&track);
    }
    return (hs_memory_needs){doubles * sizeof(double), newton};
}

/* Zeroed memory that lasts as long as the simulation. */
#define ALLOCATE(self, pointer, count, err)                                                        \
    ((pointer) = hs_pool_alloc(&(self)->all.pool, count, sizeof *(pointer), err))

static bool make_block(hs_simulation *self, hs_columns columns, size_t members, hs_block *block,
                       hamsim_error *err)
{
    const hs_plan *plan = self->all.plan;
    const size_t rows = self->all.block_rows;
    if (!ALLOCATE(self, block->time, rows * row_doubles(plan, columns, members), err))
        return false;
    block->time_low = hs_plan_is_wide(plan) ? block->time + rows : NULL;
    double *next = block->time + (1 + hs_plan_is_wide(plan)) * rows;
    for (size_t c = 0; c < columns.count; c++) {
        if (!hs_column_is_series(&columns.items[c]))
            continue;
        block->data[c] = next;
        next += rows * plan->method_count * members * columns.items[c].width;
    }
    return true;
}

static bool make_tracks(hs_simulation *self, hamsim_error *err)
{
    hs_trajectories *all = &self->all;
    const size_t count = all->plan->track_count;
    if (!ALLOCATE(self, self->workloads, count, err) || !ALLOCATE(self, all->tracks, count, err) ||
        !ALLOCATE(self, self->order, count, err))
        return false;
    for (size_t m = 0; m < count; m++) {
        if (!hs_track_init(&all->tracks[m], all->plan, &all->plan->tracks[m], all->members, err))
            return false;
        self->order[m] = m;
        self->record_doubles += all->members * all->tracks[m].spec.steps.record.length;
    }
    return true;
}

static void free_tasks(hs_simulation *self, hs_workload *it)
{
    for (size_t i = 0; i < it->task_count; i++)
        hs_stepper_free(it->tasks[i].stepper);
    self->tasks -= it->task_count;
    it->task_count = 0;
}

bool hs_tasks_make(hs_simulation *self, size_t number, hamsim_error *err)
{
    const hs_trajectories *all = &self->all;
    const hs_track *track = &all->tracks[number];
    hs_workload *it = &self->workloads[number];
    free_tasks(self, it);
    const size_t slots = hs_stepper_slots(&track->spec);
    const bool needs_room = track->plan->needs_states &&
                            (track->plan->role != HS_METHOD_TRACK || all->column_of[HS_DATA_Q] < 0);
    const size_t room = slots * track->plan->dof * (hs_plan_is_wide(all->plan) ? 4 : 2);
    it->batches = (all->members + slots - 1) / slots;
    const size_t count = it->batches < (size_t)all->threads ? it->batches : (size_t)all->threads;
    if (!ALLOCATE(self, it->tasks, count, err))
        return false;
    self->tasks += it->task_count = count;
    for (hs_task *task = it->tasks; task < it->tasks + count; task++)
        if (!(task->stepper = hs_stepper_new(&track->spec, err)) ||
            (needs_room && !ALLOCATE(self, task->states, room, err)))
            return false;
    return true;
}

static bool allocate(hs_simulation *self, hamsim_error *err)
{
    hs_trajectories *all = &self->all;
    const hs_plan *plan = all->plan;
    const size_t members = all->members, values = members * all->system.n;
    const bool needs_masses = plan->features & HS_WITH_VELOCITIES && !plan->bodies.count;
    if (!ALLOCATE(self, all->k, members * all->system.parameters, err) ||
        !ALLOCATE(self, all->initial, 2 * values, err) ||
        (hs_plan_is_wide(plan) && !ALLOCATE(self, all->initial_low, 2 * values, err)) ||
        (needs_masses && !ALLOCATE(self, self->inverse_mass, values, err)) ||
        !ALLOCATE(self, all->energy_scale, members / all->parts, err) ||
        !ALLOCATE(self, all->forbidden, members, err) ||
        !ALLOCATE(self, self->records, self->record_doubles, err) ||
        (self->record_doubles * sizeof(double) <= UNDO_BYTES &&
         !ALLOCATE(self, self->undo, self->record_doubles, err)) ||
        !make_block(self, all->columns, members, &all->block, err) ||
        !make_block(self, hs_plan_columns(plan), members / all->parts, &self->waiting, err))
        return false;
    for (size_t m = 0; m < plan->track_count; m++) {
        all->tracks[m].records = m ? hs_track_record(&all->tracks[m - 1], members) : self->records;
        if (!hs_tasks_make(self, m, err))
            return false;
    }
    return true;
}

/* With fixed steps, an order pays only if some members will leave their lanes idle. */
static bool make_orders(hs_simulation *self, hamsim_error *err)
{
    const hs_trajectories *all = &self->all;
    const bool some_idle =
        all->plan->tracks->monitors.may_stop || memchr(all->forbidden, true, all->members);
    for (size_t m = 0; m < all->plan->track_count; m++) {
        hs_workload *it = &self->workloads[m];
        if (hs_steps_vary(&all->tracks[m].spec.steps)
                ? it->batches > SORTED_PER_SLOT * it->task_count
                : !some_idle)
            continue;
        if (!ALLOCATE(self, it->order, all->members, err))
            return false;
        for (uint32_t member = 0; member < all->members; member++)
            it->order[member] = member;
    }
    return true;
}

static bool begin_observing(hs_simulation *self, hamsim_error *err)
{
    EACH_OBSERVER (own, self) {
        const hs_observer *observer = own->plan->observer;
        for (const hs_dataset_id *id = observer->computes; id && *id; id++)
            self->computing[*id] = own;
        if (observer->begin && !observer->begin(own, err))
            return false;
    }
    return !self->all.lacks_memory || hs_fail(err, HAMSIM_ERROR_SYSTEM, "out of memory");
}

hs_simulation *hs_simulation_new(const hs_plan *plan, hs_range members, int threads, hs_notes notes,
                                 hamsim_error *err)
{
    const hs_schedule *schedule = &plan->schedule;
    const size_t count = members.count * plan->parts.count;
    if (count > UINT32_MAX) {
        hs_refuse(err, "too many test particles for one run; divide its members with --shard");
        return NULL;
    }
    hs_simulation *self = hs_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->all =
        (hs_trajectories){.plan = plan,
                          .system = hs_model_system(plan->model, &plan->model->linkage,
                                                    hs_plan_part_dof(plan), hs_plan_is_wide(plan)),
                          .first_member = members.first,
                          .members = count,
                          .parts = plan->parts.count,
                          .threads = hs_threads_available(threads),
                          .columns = hs_plan_part_columns(plan),
                          .block_rows = block_rows(plan, count)};
    hs_columns_index(&self->all.columns, self->all.column_of);
    for (size_t i = 0; i < plan->observer_count; i++)
        self->observations[i] =
            (hs_observation){&self->all, &plan->observers[i], plan->observers[i].settings, NULL};
    self->upgrades.notes = notes;
    self->time = schedule->start;
    self->round_span = fabs(
        hs_schedule_time(schedule, schedule->log_first > 0 ? schedule->samples : 1) - self->time);
    if (!make_tracks(self, err) || !allocate(self, err) || !hs_members_start(self, err) ||
        !make_orders(self, err) || !begin_observing(self, err)) {
        hs_simulation_free(self);
        return NULL;
    }
    hs_team_form(self, notes);
    return self;
}

void hs_simulation_free(hs_simulation *simulation)
{
    if (!simulation)
        return;
    EACH_OBSERVER (own, simulation)
        if (own->plan->observer->end)
            own->plan->observer->end(own);
    for (size_t m = 0; simulation->all.tracks && m < simulation->all.plan->track_count; m++) {
        free_tasks(simulation, &simulation->workloads[m]);
        hs_track_clear(&simulation->all.tracks[m]);
    }
    hs_upgrades_clear(&simulation->upgrades);
    hs_pool_clear(&simulation->all.pool);
    free(simulation);
}
