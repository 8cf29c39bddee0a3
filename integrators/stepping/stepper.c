/* A member goes into the lanes only when it has to step, and comes out only when asked for. */
#include "integrators/stepping/stepper.h"

#include "integrators/stepping/dense.h"
#include "integrators/stepping/first_step.h"
#include "support/clock.h"

#include <string.h>

struct hs_stepper {
    const hs_stepper_spec *spec;
    const hs_record_layout *layout;
    bool varies;
    hs_batch *batch;
    hs_dense *samples, *crossings;
    hs_step_callback callback;

    hs_member members[HS_LARGEST_BATCH];
    /* A bit for each slot: it has a member; its record is newer than its lanes; its lanes are
     * newer; its H0 has yet to be found. */
    unsigned occupied, unloaded, unsaved, unstarted;

    /* Fixed steps: how many the live members have taken, and the last time asked for. */
    int64_t steps;
    double time;
    hs_position position;
};

#define EACH_SLOT(slot, slots)                                                                     \
    for (unsigned left_ = (slots), slot; left_ && ((slot) = __builtin_ctz(left_), true);           \
         left_ &= left_ - 1)

hs_stepper *hs_stepper_new(const hs_stepper_spec *spec, hamsim_error *err)
{
    const hs_scheme *scheme = spec->steps.scheme;
    const bool doubles =
        scheme->stepping == HS_AUTOMATIC && scheme->coefficients.estimator == HS_BY_DOUBLING;
    hs_stepper *self = hs_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    *self = (hs_stepper){spec, &spec->steps.record, hs_steps_vary(&spec->steps), .time = NAN};
    if (!(self->batch = hs_batch_new(&spec->steps, err)) ||
        (self->varies && !(self->samples = hs_dense_new(&spec->samples, doubles, err))) ||
        (spec->steps.monitors.events &&
         !(self->crossings = hs_dense_new(&spec->crossings,
                                          doubles || scheme->stepping == HS_TRANSFORMED, err)))) {
        hs_stepper_free(self);
        return NULL;
    }
    hs_batch_set_grid(self->batch, &spec->grid);
    self->unloaded = self->varies ? (1U << self->batch->count) - 1 : 0;
    return self;
}

void hs_stepper_free(hs_stepper *stepper)
{
    if (!stepper)
        return;
    hs_batch_free(stepper->batch);
    hs_dense_free(stepper->samples);
    hs_dense_free(stepper->crossings);
    free(stepper);
}

void hs_stepper_observe(hs_stepper *stepper, hs_step_callback callback)
{
    stepper->callback = callback;
}

bool hs_stepper_check(const hs_stepper *stepper, hamsim_error *err)
{
    return hs_batch_check(stepper->batch, err) &&
           (!stepper->samples || hs_batch_check(stepper->samples->batch, err)) &&
           (!stepper->crossings || hs_batch_check(stepper->crossings->batch, err));
}

void hs_stepper_set_team(hs_stepper *stepper, int threads, double force_seconds)
{
    const hs_scheme *scheme = stepper->batch->scheme;
    const int forces =
        scheme->shape == HS_IMPLICIT ? 4 * scheme->coefficients.stages : scheme->fixed_evaluations;
    stepper->batch->team = (hs_team_plan){threads, .step_seconds = forces * force_seconds};
}

/* Loading and saving */

static unsigned slots_of(const hs_stepper *self, size_t group)
{
    return self->varies ? 1U << group : ~0U;
}

void hs_stepper_load(hs_stepper *stepper, size_t group, const hs_member *members, size_t count)
{
    const unsigned all = slots_of(stepper, group), given = (unsigned)((1ULL << count) - 1) << group;
    stepper->occupied = (stepper->occupied & ~all) | given;
    stepper->unloaded = (stepper->unloaded & ~all) | (stepper->varies ? all : given);
    stepper->unsaved &= ~all;
    stepper->unstarted &= ~all;
    double most = -1;
    for (size_t i = 0; i < count; i++) {
        stepper->members[group + i] = members[i];
        if (members[i].record[HS_STATUS] == HS_GOOD && members[i].record[HS_STEPS] > most)
            most = members[i].record[HS_STEPS];
    }
    if (!stepper->varies) {
        stepper->batch->count = count;
        stepper->steps = most < 0 ? INT64_MAX : (int64_t)most;
    }
}

/* Makes the lanes ready for a kernel, which may change any of them. A vacant one borrows
 * parameters, since a model may read those of any lane to learn what all have in common. */
static void fill_lanes(hs_stepper *self)
{
    EACH_SLOT (slot, self->unloaded) {
        const bool vacant = !(self->occupied >> slot & 1);
        const hs_member *it =
            &self->members[vacant ? (unsigned)__builtin_ctz(self->occupied) : slot];
        hs_batch_assign(self->batch, slot, it->k,
                        vacant ? NULL : hs_record_diagnostics(self->layout, it->record));
        hs_batch_put(self->batch, slot, vacant ? NULL : it->record);
    }
    if (self->unloaded)
        hs_batch_prepare(self->batch);
    if (self->unstarted)
        hs_batch_start(self->batch, self->unstarted);
    self->unloaded = self->unstarted = 0;
    self->unsaved = self->occupied;
}

double *hs_stepper_record(hs_stepper *stepper, size_t slot)
{
    const hs_batch *batch = stepper->batch;
    double *record = stepper->members[slot].record;
    if (stepper->unstarted >> slot & 1)
        fill_lanes(stepper);
    if (stepper->unsaved >> slot & 1)
        hs_arena_get(&batch->arena, batch->members.carried, slot, record);
    stepper->unsaved &= ~(1U << slot);
    return record;
}

void hs_stepper_save(hs_stepper *stepper, size_t group)
{
    EACH_SLOT (slot, stepper->occupied & slots_of(stepper, group))
        hs_stepper_record(stepper, slot);
}

/* After a change to what hs_stepper_record gave. */
static void put_back(const hs_stepper *self, size_t slot)
{
    if (!(self->unloaded >> slot & 1))
        hs_batch_put(self->batch, slot, self->members[slot].record);
}

static double field_of(const hs_stepper *self, size_t slot, int field)
{
    return self->unsaved >> slot & 1
               ? *head_of(&self->batch->members, slot, field)
               : *hs_record_field(self->layout, self->members[slot].record, field);
}

/* Setting the state */

/* The momentum that a transformed H has for the time. It holds p_t - H0. */
static size_t time_momentum(const hs_stepper_spec *spec, size_t array)
{
    return HS_HEAD + (array + 1) * spec->steps.system.n - 1;
}

double hs_initial_energy(const hs_stepper_spec *spec, const double *record)
{
    return spec->steps.scheme->stepping == HS_TRANSFORMED ? -record[time_momentum(spec, HS_P)]
                                                          : record[HS_ENERGY0];
}

/* Where the steps vary: takes a copy of a record from its own time to this one, or for NaN nowhere.
 */
static double step_copy_to(hs_stepper *self, size_t slot, double time, double time_low, bool last)
{
    const hs_stepper_spec *spec = self->spec;
    const size_t n = spec->steps.system.n, dof = spec->samples.system.n;
    double *record = hs_stepper_record(self, slot), *copy = self->samples->record;
    memset(copy, 0, spec->samples.record.length * sizeof *copy);
    memcpy(copy, record, HS_HEAD * sizeof *copy);
    for (size_t array = 0; array < HS_ARRAYS; array++)
        memcpy(copy + HS_HEAD + array * dof, record + HS_HEAD + array * n, dof * sizeof *copy);
    copy[HS_STEPS] = 0;
    if (n > dof) {
        copy[HS_P_T] = record[time_momentum(spec, HS_P)];
        copy[HS_P_T_ERROR] = record[time_momentum(spec, HS_P_ERROR)];
    }

    const hs_grid *grid = &spec->grid;
    const double elapsed = field_of(self, slot, HS_ELAPSED),
                 error = field_of(self, slot, HS_ELAPSED_ERROR);
    hs_grid way = {grid->origin + elapsed,
                   .step = (double)(((long double)time - grid->origin - elapsed) - error)};
    if (spec->steps.scheme->wide) {
        const hs_quad now = hs_joined(grid->origin, grid->origin_low) + hs_joined(elapsed, error);
        const hs_quad back = hs_joined(time, time_low) - now;
        way = (hs_grid){way.origin, (double)back, hs_rest_of(now, way.origin),
                        .step_low = hs_low_part(back)};
    }
    if (isnan(time))
        way.step = way.step_low = 0;
    return hs_dense_step(self->samples, self->members[slot].k, way,
                         last ? hs_record_diagnostics(self->layout, record) : NULL);
}

static void start_controller(hs_stepper *self, size_t slot, const double *q, const double *p)
{
    const hs_stepper_spec *spec = self->spec;
    const hs_grid *grid = &spec->grid;
    const hs_stepping stepping = spec->steps.scheme->stepping;
    hs_batch *copy = self->samples->batch;
    double *record = self->members[slot].record,
           *controller = record + self->layout->controller - HS_HEAD;
    step_copy_to(self, slot, NAN, 0, false);
    hs_batch_start(copy, 1);
    const double energy = *head_of(&copy->members, 0, HS_ENERGY0);
    record[HS_P_T] = *head_of(&copy->members, 0, HS_P_T);
    record[HS_ENERGY0] = stepping == HS_TRANSFORMED ? 0 : energy;
    if (stepping == HS_TRANSFORMED)
        record[time_momentum(spec, HS_P)] = 0 - energy;

    const hs_evaluation at = {
        .k = self->members[slot].k, q, p, .t = grid->origin + controller[HS_ELAPSED]};
    if (stepping == HS_AUTOMATIC) {
        const double step = hs_first_step(copy->evaluator, at, grid->step);
        controller[HS_NEXT_STEP] = controller[HS_LAST_STEP] =
            grid->max_step > 0 && fabs(step) > grid->max_step ? copysign(grid->max_step, step)
                                                              : step;
    } else {
        const double scale = hs_step_scale_at(&spec->transformed, at);
        controller[HS_LAST_STEP] = grid->step * scale;
        controller[HS_DENSITY] = 1 / scale;
    }
    controller[HS_SAFE_STEP] = fabs(controller[HS_LAST_STEP]);
    controller[HS_LEAD] = 0;
}

void hs_stepper_set_state(hs_stepper *stepper, size_t slot, const double *q, const double *p,
                          const double *low)
{
    const hs_propagator *steps = &stepper->spec->steps;
    const size_t n = steps->system.n, dof = hs_propagator_dof(steps);
    double *record = hs_stepper_record(stepper, slot), *state = record + HS_HEAD,
           *monitored = record + stepper->layout->monitored;
    record[HS_WORST] = record[HS_P_T] = record[HS_P_T_ERROR] = 0;
    memset(state, 0, (monitored - state) * sizeof *state);
    /* Adding zero turns -0 into 0. A sum is -0 only if both terms are, so none arises later. */
    for (size_t d = 0; d < dof; d++) {
        state[HS_Q * n + d] = q[d] + 0.0;
        state[HS_P * n + d] = p[d] + 0.0;
        state[HS_Q_ERROR * n + d] = low ? low[d] + 0.0 : 0;
        state[HS_P_ERROR * n + d] = low ? low[dof + d] + 0.0 : 0;
    }
    for (size_t d = 0; steps->monitors.arrays == HS_KEEPS_KICKS && d < n; d++)
        monitored[HS_P_BEFORE * n + d] = NAN;
    const bool is_first = record[HS_STEPS] == 0;
    for (size_t i = 0;
         steps->monitors.arrays == HS_KEEPS_EXTENT && is_first && i < HS_EXTENT_ARRAYS * n; i++)
        monitored[i] = state[i % (2 * n)];
    if (stepper->varies)
        start_controller(stepper, slot, q, p);
    else
        stepper->unstarted |= 1U << slot;
    put_back(stepper, slot);
}

double hs_stepper_time_energy(hs_stepper *stepper)
{
    hs_batch *batch = stepper->varies ? stepper->samples->batch : stepper->batch;
    if (stepper->varies)
        step_copy_to(stepper, 0, NAN, 0, false);
    else
        fill_lanes(stepper);
    double least = INFINITY;
    for (int trial = 0; trial < 3; trial++) {
        const double before = hs_clock();
        hs_batch_start(batch, 0);
        least = fmin(least, hs_clock() - before);
    }
    return least;
}

/* Advancing */

static hs_stop *stop_of(const hs_stepper *self, size_t slot)
{
    return (hs_stop *)(self->members[slot].record + self->layout->stop);
}

static void end_member(hs_stepper *self, size_t slot)
{
    if (self->members[slot].record[HS_STATUS] == HS_STOPPED)
        return;
    hs_stepper_record(self, slot)[HS_STATUS] = HS_STOPPED;
    put_back(self, slot);
}

/* Fixed steps. A member ends only when it is to step on, since a sample may lie at the very stop.
 */
static void end_stopped_members(hs_stepper *self)
{
    EACH_SLOT (slot, self->spec->steps.monitors.may_stop ? self->occupied : 0)
        if (!isnan(stop_of(self, slot)->time) && stop_of(self, slot)->step <= (double)self->steps)
            end_member(self, slot);
}

/* Shows the observers the steps that were flagged or `taken`, and does as they say. */
static void report_steps(hs_stepper *self, unsigned taken)
{
    const hs_member_set *members = &self->batch->members;
    const unsigned flagged = self->batch->flagged;
    self->batch->flagged = 0;
    EACH_SLOT (slot, (flagged | taken) & self->occupied) {
        if (!is_good(members, slot) || !self->callback.after_step)
            continue;
        const hs_step_report step = {slot, flagged >> slot & 1, taken >> slot & 1};
        const hs_answer answer = self->callback.after_step(self->callback.context, step);
        if (answer == HS_STATE_CHANGED)
            put_back(self, slot);
        if (answer != HS_STOP)
            continue;
        hs_stop *stop = stop_of(self, slot);
        stop->time = isnan(stop->time) ? time_of(members, slot, 0) : stop->time;
        stop->step = *head_of(members, slot, HS_STEPS);
        /* No sample has the energy errors between the last one and a stop. */
        hs_record_diagnostics(self->layout, self->members[slot].record)->failure_error =
            *head_of(members, slot, HS_WORST);
    }
}

static hs_position position_of(hs_stepper *self, double time)
{
    if (time != self->time)
        self->position = hs_position_of(self->spec->grid.origin, self->spec->grid.step, time);
    self->time = time;
    return self->position;
}

/* As the kernel decides it, in clock.h. A stopped member ends once the time lies beyond the stop.
 */
static bool has_passed(hs_stepper *self, size_t slot, double time)
{
    const hs_grid *grid = &self->spec->grid;
    if (hs_is_later(grid, time, hs_record_stop_time(self->layout, self->members[slot].record)))
        end_member(self, slot);
    const double beyond = field_of(self, slot, HS_ELAPSED) - (time - grid->origin) +
                          field_of(self, slot, HS_ELAPSED_ERROR);
    return field_of(self, slot, HS_STATUS) != HS_GOOD || beyond * copysign(1, grid->step) >= 0;
}

static int first_to_arrive(hs_stepper *self, const double *times)
{
    if (!self->varies)
        return self->steps >= position_of(self, times[0]).steps ? 0 : -1;
    EACH_SLOT (slot, self->occupied)
        if (has_passed(self, slot, times[slot]))
            return (int)slot;
    return -1;
}

static void take_steps(hs_stepper *self, const double *times, int64_t most)
{
    hs_batch *batch = self->batch;
    if (self->varies) {
        EACH_SLOT (slot, self->occupied)
            hs_arena_set(&batch->arena, batch->arena.arrays.target + slot,
                         times[slot] - self->spec->grid.origin);
        hs_batch_pursue(batch, most);
    } else {
        const int64_t left = self->position.steps - self->steps;
        self->steps += hs_batch_advance(batch, left < most ? left : most);
    }
}

int hs_stepper_advance_to(hs_stepper *stepper, const double *times, int64_t most)
{
    const int arrived = first_to_arrive(stepper, times);
    if (arrived >= 0)
        return arrived;
    if (!stepper->varies)
        end_stopped_members(stepper);
    fill_lanes(stepper);
    const unsigned counted = stepper->spec->steps.monitors.every_step ? stepper->occupied : 0;
    double before[HS_LARGEST_BATCH];
    unsigned taken = 0;
    EACH_SLOT (slot, counted)
        before[slot] = field_of(stepper, slot, HS_STEPS);
    take_steps(stepper, times, counted ? 1 : most);
    EACH_SLOT (slot, counted)
        taken |= (unsigned)(field_of(stepper, slot, HS_STEPS) != before[slot]) << slot;
    report_steps(stepper, taken);
    return first_to_arrive(stepper, times);
}

/* Sampling */

static void read_member(const hs_stepper *self, hs_batch *batch, size_t from, size_t slot,
                        double time, const hs_sample *out)
{
    const hs_member *it = &self->members[slot];
    hs_batch_read(
        batch, from, out, (hs_sample_place){out->states_by_slot ? slot : it->number, it->number},
        self->layout->stop && hs_is_later(&self->spec->grid, time, stop_of(self, slot)->time));
}

/* In double-double, a time that lies on the grid as far as doubles can tell may still be a tiny
 * step away from it, either way. */
static hs_quad exact_rest(const hs_grid *grid, hs_quad time, int64_t steps)
{
    const hs_quad elapsed = time - hs_joined(grid->origin, grid->origin_low);
    const hs_quad rest = elapsed - steps * hs_joined(grid->step, grid->step_low);
    return fabsq(rest) > 0x1p-105 * (fabsq(elapsed) + 2 * fabs(grid->origin)) ? rest : 0;
}

/* A sample between two steps may come after a stop within the next, and the last one after
 * crossings in a step that is never taken. So that step is tried first. */
static hs_sampled sample_on_grid(hs_stepper *self, double time, double time_low, bool last,
                                 const hs_sample *out)
{
    const hs_monitors *monitors = &self->spec->steps.monitors;
    const hs_position at = position_of(self, time);
    hs_batch *batch = self->batch;
    if (at.rest != 0)
        end_stopped_members(self);
    fill_lanes(self);
    if (monitors->events && (last || (at.rest != 0 && monitors->may_stop))) {
        hs_batch_try_step(batch);
        report_steps(self, 0);
        hs_batch_undo_step(batch);
    }
    double rest = at.rest, rest_low = 0;
    if (batch->scheme->wide) {
        const hs_quad exact = exact_rest(&self->spec->grid, hs_joined(time, time_low), at.steps);
        rest = (double)exact;
        rest_low = hs_low_part(exact);
    }
    const hs_effort effort = hs_batch_step_copy(batch, ~0U, 1, rest, rest_low);
    hs_batch_observe(batch, rest, last);
    for (size_t slot = 0; slot < batch->count; slot++)
        read_member(self, batch, slot, slot, time, out);
    return (hs_sampled){(long double)at.steps * self->spec->grid.step + at.rest, effort};
}

hs_sampled hs_stepper_state_at(hs_stepper *stepper, size_t group, double time, double time_low,
                               bool last, const hs_sample *out)
{
    if (!stepper->varies)
        return sample_on_grid(stepper, time, time_low, last, out);
    hs_batch *copy = stepper->samples->batch;
    double *record = stepper->members[group].record;
    hs_batch_observe(copy, step_copy_to(stepper, group, time, time_low, last), last);
    read_member(stepper, copy, 0, group, time, out);
    record[HS_WORST] = 0;
    set_head(&stepper->batch->members, group, HS_WORST, 0);
    if (last && record[HS_STATUS] == HS_GOOD && !is_good(&copy->members, 0)) {
        record[HS_STATUS] = *head_of(&copy->members, 0, HS_STATUS);
        record[HS_FAILED_AT] = time;
        put_back(stepper, group);
    }
    return (hs_sampled){.elapsed = (long double)time - stepper->spec->grid.origin};
}

void hs_stepper_last_step(const hs_stepper *stepper, size_t slot, hs_past_step *step)
{
    const hs_member_set *members = &stepper->batch->members;
    const hs_arena *arena = &stepper->batch->arena;
    const size_t first = hs_arena_first(arena, slot), stride = hs_arena_stride(arena);
    const double *before = arena->arrays.before + first,
                 *after = members->input.members.state + first;
    step->number = *head_of(members, slot, HS_STEPS);
    step->start = stepper->varies ? before[2 * arena->array] : time_of(members, slot, -1);
    step->end = time_of(members, slot, 0);
    step->length = stepper->varies ? *head_of(members, slot, HS_LAST_STEP) : members->input.step;
    const double *const arrays[] = {before, before + arena->array, after, after + arena->array};
    const size_t n = hs_propagator_dof(&stepper->spec->steps);
    for (size_t array = 0; array < HS_COUNT(arrays); array++)
        for (size_t d = 0; d < n; d++)
            step->states[array * n + d] = arrays[array][d * stride] + 0.0; /* never -0 */
}

hs_dense *hs_stepper_dense_output(const hs_stepper *stepper)
{
    return stepper->crossings;
}
