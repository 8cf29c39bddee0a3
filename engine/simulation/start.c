/* The members' initial states, and their first records. */
#include "engine/simulation/events.h"
#include "engine/simulation/indicators.h"

enum { MEMBERS_AT_ONCE = 1024 };

/* With test particles, `room` is for a whole member; otherwise the member is its one part. */
static void start_member(hs_simulation *self, hs_solver *solver, size_t whole, double *room)
{
    const hs_plan *plan = self->plan;
    const size_t member = whole * self->parts, n = plan->dof;
    const bool divided = plan->bodies.particles;
    double *q = divided ? room : self->initial + member * 2 * n;
    double *k = divided ? room + 4 * n : self->k + member * self->system.parameters;
    if (hs_plan_is_wide(plan)) {
        double *low = divided ? room + 2 * n : self->initial_low + member * 2 * n;
        const hs_member_outcome outcome =
            hs_plan_wide_member(plan, solver, self->first_member + whole, k, q, q + n, low);
        self->forbidden[member] = outcome == HS_MEMBER_FORBIDDEN;
        if (outcome == HS_MEMBER_LACKS_MEMORY)
            self->lacks_memory = true;
        if (divided)
            hs_parts_start(self, member, true, k + plan->parameter_values, low, low + n);
    } else {
        self->forbidden[member] =
            !hs_plan_member(plan, solver, self->first_member + whole, k, q, q + n);
    }
    if (divided)
        hs_parts_start(self, member, false, k, q, q + n);
}

/* Solving for an initial value may take hundreds of evaluations. */
static bool find_initial_states(hs_simulation *self, hamsim_error *err)
{
    const hs_plan *plan = self->plan;
    const size_t wholes = self->members / self->parts;
#pragma omp parallel num_threads(hs_threads_for(self->threads, wholes, MEMBERS_AT_ONCE))
    {
        hamsim_error ignored;
        HS_AUTO_FREE hs_solver *solver = hs_solver_new(plan, &ignored);
        HS_AUTO_FREE double *room = hs_alloc(
            plan->bodies.particles ? 4 * (size_t)plan->dof + 2 * (size_t)plan->parameter_values : 0,
            sizeof *room, &ignored);
#pragma omp for schedule(dynamic, MEMBERS_AT_ONCE)
        for (size_t whole = 0; whole < wholes; whole++)
            if (solver && room)
                start_member(self, solver, whole, room);
            else
                self->lacks_memory = true;
    }
    return !self->lacks_memory || hs_fail(err, HAMSIM_ERROR_SYSTEM, "out of memory");
}

/* Bodies have theirs among the parameters. */
static bool find_inverse_masses(hs_simulation *self, hamsim_error *err)
{
    const hs_system *system = &self->system;
    if (!(self->plan->features & HS_WITH_VELOCITIES) || self->plan->bodies.count)
        return true;
    HS_AUTO_FREE void *scratch =
        hs_alloc_aligned(system->evaluator->scratch_bytes(system->n), 1, err);
    for (size_t member = 0; scratch && member < self->members; member++) {
        const double *q = self->initial + member * 2 * system->n;
        system->evaluator->evaluate(
            &(hs_evaluation){system->n, system->host, hs_member_parameters(self, member), q,
                             q + system->n,
                             .inverse_mass = self->inverse_mass + member * system->n},
            scratch);
    }
    return scratch != NULL;
}

/* `y` is q and then p. With fixed steps, the record still needs start_batches. */
static void start_record(hs_simulation *self, const hs_track *track, size_t member, const double *y)
{
    const hs_stepper *stepper = track->stepper;
    const double span = self->plan->schedule.end - self->plan->schedule.start;
    double *record = hs_track_record(track, member);
    const double *low = stepper->rule.wide ? self->initial_low + member * 2 * stepper->dof : NULL;
    if (!stepper->side) {
        hs_stepper_first_record(stepper, y, y + stepper->dof, low, record);
    } else if (self->forbidden[member]) {
        hs_stepper_blank_record(stepper, record);
    } else {
        const double energy =
            hs_sampler_start(track->samplers[0], &track->grid, span,
                             hs_member_parameters(self, member), y, y + stepper->dof, low, record);
        if (member % self->parts == 0)
            self->energy_scale[member / self->parts] = energy;
        self->pace = fmin(self->pace, hs_stepper_pace(stepper, record, HS_SAFE_STEP));
    }
    if (self->forbidden[member])
        record[HS_STATUS] = HS_FORBIDDEN;
    if (hs_track_has(track, HS_FLAGS_EVENTS))
        hs_events_of(track, member)->stopped_at = hs_events_of(track, member)->last_at = NAN;
}

static void start_batches(hs_simulation *self, const hs_track *track)
{
    for (size_t task = 0; task < track->tasks; task++) {
        hs_batch *batch = hs_task_load(self, track, task, 0);
        hs_batch_start(batch);
        hs_batch_store(batch, hs_track_record(track, task * track->capacity));
    }
    for (size_t member = 0; member < self->members; member += self->parts)
        self->energy_scale[member / self->parts] = hs_track_record(track, member)[HS_ENERGY0];
    self->pace = fmin(self->pace, fabs(track->grid.step));
}

static bool start_tangent_records(hs_simulation *self, hamsim_error *err)
{
    const hs_plan *plan = self->plan;
    const hs_track *first = self->tracks + plan->method_count;
    const int all = first->stepper->dof;
    HS_AUTO_FREE void *scratch =
        hs_alloc_aligned(hs_model_evaluator(plan->tangent_model, all)->scratch_bytes(all) +
                             self->system.evaluator->scratch_bytes(self->system.n),
                         1, err);
    for (size_t member = 0; scratch && member < self->members; member++) {
        /* The first of several parts has no particle, and no indicators. */
        const bool idle = self->parts > 1 && member % self->parts == 0;
        const hs_tangent_start start = hs_indicators_start(self, member + idle, scratch);
        for (const hs_track *track = first; track < first + plan->method_count; track++) {
            start_record(self, track, member, start.state);
            hs_indicators_complete_record(track, member, self->system.n, start);
            if (idle)
                hs_track_record(track, member)[HS_STATUS] = HS_STOPPED;
        }
    }
    return scratch != NULL;
}

bool hs_members_start(hs_simulation *simulation, hamsim_error *err)
{
    const hs_plan *plan = simulation->plan;
    if (!find_initial_states(simulation, err) || !find_inverse_masses(simulation, err) ||
        (hs_plan_tangent_tracks(plan) && !start_tangent_records(simulation, err)))
        return false;
    for (const hs_track *track = simulation->tracks;
         track < simulation->tracks + hs_plan_tracks(plan); track++) {
        for (size_t member = 0;
             !hs_track_has(track, HS_FLAGS_TANGENTS) && member < simulation->members; member++)
            start_record(simulation, track, member,
                         simulation->initial + member * 2 * simulation->system.n);
        if (!track->stepper->side)
            start_batches(simulation, track);
    }
    return hs_scales_find(simulation, err);
}
