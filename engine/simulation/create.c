/* Setting a simulation up: its columns, its tracks and its memory. */
#include "engine/simulation/events.h"
#include "engine/simulation/indicators.h"

#include "integrators/stepping/newton.h"

#include <math.h>
#include <string.h>

enum { BLOCK_BYTES = 4 << 20, UNDO_BYTES = 2 << 20 };

/* With more members for each lane, the order of their queue no longer matters. */
enum { SORTED_PER_LANE = 256 };

/* A thread must have this much of a force to compute, to be worth the two barriers around it. */
static const double SECONDS_PER_TEAM_THREAD = 1e-6;

static size_t row_doubles(const hs_plan *plan, const hs_columns *columns, size_t members)
{
    return 1 + hs_plan_is_wide(plan) +
           hs_columns_series_width(columns) * plan->method_count * members;
}

/* In a row of the block that is filled, and in one of the block that waits. */
static size_t part_row_doubles(const hs_plan *plan, size_t members)
{
    const hs_columns columns = hs_plan_part_columns(plan);
    return row_doubles(plan, &columns, members);
}

static size_t whole_row_doubles(const hs_plan *plan, size_t members)
{
    const hs_columns columns = hs_plan_columns(plan);
    return row_doubles(plan, &columns, members / plan->parts.count);
}

static size_t block_rows(const hs_plan *plan, size_t members)
{
    const size_t fit = BLOCK_BYTES / sizeof(double) /
                       ((part_row_doubles(plan, members) + whole_row_doubles(plan, members)) / 2 +
                        members * hs_verification_width(plan));
    const size_t all = (size_t)plan->schedule.samples + 1;
    return fit < 1 ? 1 : fit < all ? fit : all;
}

/* One for each track, and with events then one for each method's finders. */
static size_t stepper_count(const hs_plan *plan)
{
    return hs_plan_tracks(plan) + (plan->events.count ? plan->method_count : 0);
}

static bool init_stepper(hs_stepper *stepper, const hs_plan *plan, size_t number, size_t members,
                         hamsim_error *err)
{
    const size_t tracks = hs_plan_tracks(plan);
    const hs_plan_method *m = hs_plan_track_method(plan, number % tracks);
    hs_step_rule rule = m->rule;
    rule.particles = plan->parts.apart ? 0 : plan->parts.each;
    if (number >= tracks)
        return hs_stepper_init(stepper, plan->model, hs_plan_part_dof(plan), m->method, m->traits,
                               (hs_step_rule){0}, 1, err);
    if (number >= plan->method_count &&
        number < plan->method_count + hs_plan_tangent_tracks(plan)) {
        rule.scaled = m->scaled_tangents;
        rule.flagging = HS_FLAGS_TANGENTS;
        rule.tally_length = hs_tangents_tally_length(&plan->tangents);
        return hs_stepper_init(stepper, plan->tangent_model, hs_tangents_dof(&plan->tangents),
                               m->method, m->traits, rule, members, err);
    }
    if (number < plan->method_count && plan->events.count) {
        rule.with_events = m->with_events;
        rule.flagging = HS_FLAGS_EVENTS;
        rule.tally_length = hs_event_tally_length(plan);
    }
    return hs_stepper_init(stepper, plan->model, hs_plan_part_dof(plan), m->method, m->traits, rule,
                           members, err);
}

double hs_simulation_bytes(const hs_plan *plan, size_t members)
{
    const int scales = 1 + hs_spec_invariants(plan->model->spec);
    members *= plan->parts.count;
    double doubles =
        (double)members *
            ((1 + hs_plan_is_wide(plan)) *
                 (hs_spec_parameter_values(plan->model->spec, hs_plan_part_dof(plan)) +
                  2.0 * hs_plan_part_dof(plan)) +
             scales) +
        (double)block_rows(plan, members) *
            (double)(part_row_doubles(plan, members) + whole_row_doubles(plan, members)) +
        (double)block_rows(plan, members) * (double)members * (double)hs_verification_width(plan);
    for (size_t m = 0; m < hs_plan_tracks(plan); m++) {
        hs_stepper stepper;
        hamsim_error ignored; /* hs_simulation_new will meet it again */
        const bool made = init_stepper(&stepper, plan, m, members, &ignored);
        doubles += (double)members * (double)stepper.record_length;
        for (const hs_stepper *it = &stepper; made && it; it = it->side)
            doubles += fmin((double)members, hs_threads_allowed(0)) *
                       (double)hs_arena_plan(&it->system, it->scheme, it->layout, 8, 1).total;
        hs_stepper_clear(&stepper);
    }
    return doubles * sizeof(double);
}

double hs_simulation_newton_bytes(const hs_plan *plan, size_t members)
{
    members *= plan->parts.count;
    double bytes = 0;
    for (size_t m = 0;
         !hs_plan_is_wide(plan) && m < plan->method_count + hs_plan_tangent_tracks(plan); m++) {
        hs_stepper stepper;
        hamsim_error ignored;
        const bool made = init_stepper(&stepper, plan, m, members, &ignored);
        for (const hs_stepper *it = &stepper; made && it; it = it->side)
            bytes += hs_newton_bytes(&it->system, it->scheme);
        hs_stepper_clear(&stepper);
    }
    return fmin((double)members, hs_threads_allowed(0)) * bytes;
}

static bool make_block(const hs_simulation *self, hs_columns columns, size_t members,
                       hs_block *block, hamsim_error *err)
{
    const size_t rows = self->block_rows, trajectories = self->plan->method_count * members;
    block->time = hs_alloc(rows * row_doubles(self->plan, &columns, members), sizeof(double), err);
    if (!block->time)
        return false;
    block->time_low = hs_plan_is_wide(self->plan) ? block->time + rows : NULL;
    double *next = block->time + (1 + hs_plan_is_wide(self->plan)) * rows;
    for (size_t c = 0; c < columns.count; c++) {
        if (!hs_column_is_series(&columns.items[c]))
            continue;
        block->data[c] = next;
        next += rows * trajectories * columns.items[c].width;
    }
    return true;
}

/* To check the energy, flows must show their state, which costs a step and the corrector. These
 * counts are prime, so as not to fall in with an orbit. */
static int64_t energy_every(const hs_plan *plan, const hs_scheme *scheme)
{
    const int64_t least = scheme->shape != HS_FLOWS              ? 1
                          : scheme->coefficients.corrector_kicks ? 503
                                                                 : 53;
    return plan->energy_every && plan->energy_every < least ? least : plan->energy_every;
}

static hs_grid grid_of(const hs_plan *plan, const hs_stepper *stepper, const hs_plan_method *method)
{
    const hs_step_rule *rule = &stepper->rule;
    hs_grid grid = {plan->schedule.start,
                    method->step,
                    energy_every(plan, stepper->scheme),
                    rule->tolerance,
                    rule->max_step,
                    .watched =
                        rule->stepping == HS_AUTOMATIC ? rule->keeps_extent : plan->check_steps,
                    .origin_low = plan->schedule.start_low,
                    .step_low = method->step_low};
    if (rule->flagging == HS_FLAGS_TANGENTS) {
        grid.energy_every = 0;
        grid.watched = true;
        grid.tangent_bar = hs_tangents_bar(&plan->tangents);
    }
    return grid;
}

static bool make_tracks(hs_simulation *self, hamsim_error *err)
{
    const hs_plan *plan = self->plan;
    const size_t count = hs_plan_tracks(plan);
    if (!(self->steppers = hs_alloc(stepper_count(plan), sizeof *self->steppers, err)) ||
        !(self->tracks = hs_alloc(count, sizeof *self->tracks, err)) ||
        !(self->order = hs_alloc(count, sizeof *self->order, err)))
        return false;
    for (size_t m = 0; m < stepper_count(plan); m++)
        if (!init_stepper(&self->steppers[m], plan, m, self->members, err))
            return false;
    if (!hs_steppers_find_kernels(self->steppers, stepper_count(plan), plan->model,
                                  hs_plan_part_dof(plan), err) ||
        (hs_plan_tangent_tracks(plan) &&
         !hs_steppers_find_kernels(self->steppers, count, plan->tangent_model,
                                   hs_tangents_dof(&plan->tangents), err)))
        return false;
    for (size_t m = 0; m < count; m++) {
        hs_track *track = &self->tracks[m];
        track->stepper = &self->steppers[m];
        track->grid = grid_of(plan, track->stepper, hs_plan_track_method(plan, m));
        track->record_length = track->stepper->record_length;
        track->capacity = hs_stepper_capacity(track->stepper);
        track->tasks = (self->members + track->capacity - 1) / track->capacity;
        if (track->stepper->side && track->tasks > (size_t)self->threads)
            track->tasks = self->threads;
        self->order[m] = m;
        self->tasks += track->tasks;
        self->record_doubles += self->members * track->record_length;
    }
    return true;
}

static hs_finder *new_finder(const hs_simulation *self, const hs_track *track, hamsim_error *err)
{
    const hs_plan_events *events = &self->plan->events;
    const hs_stepper *stepper = track->stepper + hs_plan_tracks(self->plan);
    hs_system system = stepper->system;
    system.evaluator = events->evaluator;
    const hs_scheme *own = track->stepper->scheme;
    const bool doubles =
        own->stepping == HS_AUTOMATIC && own->coefficients.estimator == HS_BY_DOUBLING;
    return hs_finder_new(&system, stepper->scheme, stepper->kernel,
                         !doubles && own->stepping != HS_TRANSFORMED, events->count,
                         events->directions, err);
}

static bool make_batches(hs_simulation *self, hs_track *track, hamsim_error *err)
{
    const size_t count =
        track->tasks < (size_t)self->threads ? track->tasks : (size_t)self->threads;
    if (!(track->batches = hs_alloc(count, sizeof(hs_batch *), err)) ||
        !(track->samplers = hs_alloc(count, sizeof(hs_sampler *), err)) ||
        !(track->finders = hs_alloc(count, sizeof(hs_finder *), err)))
        return false;
    track->batch_count = count;
    const bool varies = track->stepper->side;
    for (size_t i = 0; i < count; i++)
        if (!(track->batches[i] = hs_stepper_new_batch(track->stepper, err)) ||
            (varies && !(track->samplers[i] = hs_sampler_new(track->stepper, err))) ||
            (hs_track_has(track, HS_FLAGS_EVENTS) &&
             !(track->finders[i] = new_finder(self, track, err))))
            return false;
    return true;
}

/* With fixed steps, a queue pays only if some members will leave their lanes idle. */
static bool make_queues(hs_simulation *self, hamsim_error *err)
{
    const bool some_idle =
        self->plan->events.may_stop || memchr(self->forbidden, true, self->members);
    for (hs_track *track = self->tracks; track < self->tracks + hs_plan_tracks(self->plan);
         track++) {
        if (track->stepper->side
                ? self->members > SORTED_PER_LANE * track->capacity * track->batch_count
                : !some_idle)
            continue;
        if (!(track->queue = hs_alloc(self->members, sizeof *track->queue, err)))
            return false;
        for (uint32_t member = 0; member < self->members; member++)
            track->queue[member] = member;
    }
    return true;
}

static size_t largest_batch(const hs_simulation *self)
{
    size_t largest = 1;
    for (size_t m = 0; m < hs_plan_tracks(self->plan); m++)
        largest = self->tracks[m].capacity > largest ? self->tracks[m].capacity : largest;
    return largest;
}

static bool allocate(hs_simulation *self, hamsim_error *err)
{
    const size_t n = self->system.n, members = self->members;
    const size_t batch = largest_batch(self);
    self->work_doubles = ((hs_plan_is_wide(self->plan) ? 6 : 2) * n * (batch + 1) +
                          hs_plan_is_wide(self->plan) * 2 * self->system.parameters +
                          hs_indicators_work(self->plan) + 7) /
                         8 * 8;
    if (!(self->crossings = hs_alloc(self->threads, sizeof *self->crossings, err)) ||
        !(self->k = hs_alloc(members * self->system.parameters, sizeof(double), err)) ||
        !(self->initial = hs_alloc(members * 2 * n, sizeof(double), err)) ||
        !(self->initial_low =
              hs_alloc(hs_plan_is_wide(self->plan) ? members * 2 * n : 0, sizeof(double), err)) ||
        !(self->energy_scale = hs_alloc(members, sizeof(double), err)) ||
        !(self->scale_kind = hs_alloc(members, 1, err)) ||
        !(self->inverse_mass = hs_alloc(
              self->plan->features & HS_WITH_VELOCITIES && !self->plan->bodies.count ? members : 0,
              n * sizeof(double), err)) ||
        !(self->forbidden = hs_alloc(members, sizeof(bool), err)) ||
        !(self->invariant_terms =
              hs_alloc(members * hs_spec_invariants(self->system.spec), sizeof(double), err)) ||
        !(self->records = hs_alloc(self->record_doubles, sizeof(double), err)) ||
        !(self->work = hs_alloc(self->work_doubles * self->threads, sizeof(double), err)) ||
        !(self->compared = hs_alloc(self->block_rows * members,
                                    hs_verification_width(self->plan) * sizeof(double), err)) ||
        !make_block(self, self->columns, members, &self->filling, err) ||
        !make_block(self, hs_plan_columns(self->plan), members / self->parts, &self->waiting, err))
        return false;
    if (self->record_doubles * sizeof(double) <= UNDO_BYTES &&
        !(self->undo = hs_alloc(self->record_doubles, sizeof(double), err)))
        return false;
    double *records = self->records;
    for (size_t m = 0; m < hs_plan_tracks(self->plan); m++) {
        self->tracks[m].records = records;
        records += members * self->tracks[m].record_length;
        if (!make_batches(self, &self->tracks[m], err))
            return false;
    }
    return true;
}

/* Shares each large system among threads, if that occupies more of them than a task each would.
 * The cost of H stands in for that of its gradient. No result depends on the choice. */
static void form_team(hs_simulation *self)
{
    if (self->steppers[0].layout != HS_SPANS ||
        (self->plan->features &
         (HS_WITH_VARYING_STEPS | HS_WITH_VERIFICATION | HS_WITH_INDICATORS)) ||
        self->members == 0 || self->tasks >= (size_t)self->threads)
        return;
    hs_batch *batch = hs_task_load(self, &self->tracks[0], 0, 0);
    double seconds = INFINITY;
    for (int trial = 0; trial < 3; trial++) {
        const double before = hs_clock();
        hs_batch_start(batch);
        seconds = fmin(seconds, hs_clock() - before);
    }
    const double spans = ceil((double)self->system.n / HAMSIM_SPAN);
    const int team =
        (int)fmin(fmin(seconds / SECONDS_PER_TEAM_THREAD, spans), fmin(self->threads, hs_cores()));
    if ((size_t)team <= self->tasks)
        return;
    self->team = team;
    for (size_t m = 0; m < hs_plan_tracks(self->plan); m++)
        for (size_t i = 0; i < self->tracks[m].batch_count; i++)
            hs_batch_set_team(self->tracks[m].batches[i], team, seconds);
}

hs_simulation *hs_simulation_new(const hs_plan *plan, size_t first_member, size_t members,
                                 int threads, hamsim_error *err)
{
    hs_simulation *self = hs_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    members *= plan->parts.count;
    if (members > UINT32_MAX) {
        free(self);
        hs_refuse(err, "too many test particles for one run; divide its members with --shard");
        return NULL;
    }
    *self = (hs_simulation){
        .plan = plan,
        .system = hs_system_of(plan->model, hs_plan_part_dof(plan), plan->model->wide),
        .first_member = first_member,
        .members = members,
        .parts = plan->parts.count,
        .threads = hs_threads_available(threads),
        .team = 1,
        .block_rows = block_rows(plan, members),
        .time = plan->schedule.start,
        .pace = fabs(plan->schedule.end - plan->schedule.start)};
    self->columns = hs_plan_part_columns(plan);
    hs_columns_index(&self->columns, self->column_of);
    if (plan->schedule.log_first <= 0)
        self->pace = fmin(self->pace, fabs(hs_schedule_time(&plan->schedule, 1) - self->time));
    if (!make_tracks(self, err) || !allocate(self, err) || !hs_members_start(self, err) ||
        !make_queues(self, err)) {
        hs_simulation_free(self);
        return NULL;
    }
    form_team(self);
    return self;
}

void hs_simulation_free(hs_simulation *simulation)
{
    if (!simulation)
        return;
    for (size_t m = 0; simulation->tracks && m < hs_plan_tracks(simulation->plan); m++) {
        hs_track *track = &simulation->tracks[m];
        for (size_t i = 0; i < track->batch_count; i++) {
            hs_batch_free(track->batches[i]);
            hs_sampler_free(track->samplers[i]);
            hs_finder_free(track->finders[i]);
        }
        free(track->batches);
        free(track->samplers);
        free(track->finders);
        free(track->queue);
    }
    for (size_t m = 0; simulation->steppers && m < stepper_count(simulation->plan); m++)
        hs_stepper_clear(&simulation->steppers[m]);
    for (int thread = 0; simulation->crossings && thread < simulation->threads; thread++)
        free(simulation->crossings[thread].data);
    void *const owned[] = {
        simulation->k,          simulation->initial,      simulation->energy_scale,
        simulation->scale_kind, simulation->forbidden,    simulation->invariant_terms,
        simulation->steppers,   simulation->tracks,       simulation->order,
        simulation->records,    simulation->undo,         simulation->work,
        simulation->compared,   simulation->filling.time, simulation->waiting.time,
        simulation->crossings,  simulation->inverse_mass, simulation->initial_low};
    for (size_t i = 0; i < HS_COUNT(owned); i++)
        free(owned[i]);
    free(simulation);
}
