/* The members' initial states, and their first records. */
#include "engine/driver/state.h"

#include <string.h>

enum { MEMBERS_AT_ONCE = 1024 };

/* Gives the parts of a member their parameters and initial states, or the low parts of those. The
 * last part is filled up with copies of the last particle. */
static void divide(hs_trajectories *all, size_t first_part, bool low, const double *k,
                   const double *q, const double *p)
{
    const hs_plan *plan = all->plan;
    const size_t massive = hs_plan_massive(plan), n = all->system.n;
    for (size_t part = 0; part < all->parts; part++) {
        double *y = (low ? all->initial_low : all->initial) + (first_part + part) * 2 * n;
        double *own = all->k + (first_part + part) * all->system.parameters +
                      (low ? all->system.parameters / 2 : 0);
        memcpy(own, k, HS_GRAVITY_MASSES * sizeof *k);
        for (size_t place = 0; place < n / 3; place++) {
            const int particle =
                place < massive ? (int)place : hs_plan_particle(plan, part, (int)(place - massive));
            const size_t source = particle < 0 ? plan->bodies.count - 1 : (size_t)particle;
            own[HS_GRAVITY_MASSES + place] = k[HS_GRAVITY_MASSES + source];
            const bool parked = particle < 0 && plan->parts.apart;
            memcpy(y + 3 * place, parked ? (const double[3]){low ? 0 : HS_PARKED} : q + 3 * source,
                   3 * sizeof *y);
            memcpy(y + n + 3 * place, parked ? (const double[3]){0} : p + 3 * source,
                   3 * sizeof *y);
        }
    }
}

/* With test particles, `room` is for a whole member; otherwise the member is its one part. */
static void find_initial_state(hs_trajectories *all, hs_solver *solver, size_t whole, double *room)
{
    const hs_plan *plan = all->plan;
    const size_t member = whole * all->parts, n = plan->dof;
    const bool divided = plan->bodies.particles;
    double *q = divided ? room : all->initial + member * 2 * n;
    double *k = divided ? room + 4 * n : all->k + member * all->system.parameters;
    if (hs_plan_is_wide(plan)) {
        double *low = divided ? room + 2 * n : all->initial_low + member * 2 * n;
        const hs_member_outcome outcome =
            hs_plan_wide_member(plan, solver, all->first_member + whole, k, q, q + n, low);
        all->forbidden[member] = outcome == HS_MEMBER_FORBIDDEN;
        if (outcome == HS_MEMBER_LACKS_MEMORY)
            all->lacks_memory = true;
        if (divided)
            divide(all, member, true, k + plan->parameter_values, low, low + n);
    } else {
        all->forbidden[member] =
            !hs_plan_member(plan, solver, all->first_member + whole, k, q, q + n);
    }
    if (divided)
        divide(all, member, false, k, q, q + n);
}

/* One thread's share. Solving for an initial value may take hundreds of evaluations. */
static void find_initial_states(hs_simulation *self, size_t wholes)
{
    hs_trajectories *all = &self->all;
    const hs_plan *plan = all->plan;
    const size_t n = all->system.n,
                 room = plan->bodies.particles
                            ? 4 * (size_t)plan->dof + 2 * (size_t)plan->parameter_values
                            : 0;
    hamsim_error ignored;
    HS_AUTO_FREE hs_solver *solver = hs_solver_new(plan, &ignored);
    HS_AUTO_FREE hs_evaluator *evaluator = hs_evaluator_new(&all->system, room, &ignored);
#pragma omp for schedule(dynamic, MEMBERS_AT_ONCE)
    for (size_t whole = 0; whole < wholes; whole++) {
        if (!solver || !evaluator) {
            all->lacks_memory = true;
            continue;
        }
        find_initial_state(all, solver, whole, evaluator->work);
        const double *q = all->initial + whole * 2 * n;
        if (self->inverse_mass) /* bodies have theirs among the parameters */
            hs_evaluate_at(evaluator,
                           (hs_evaluation){.k = hs_member_parameters(all, whole),
                                           q,
                                           q + n,
                                           .inverse_mass = self->inverse_mass + whole * n});
    }
}

/* `state` is room for one of the track's. */
static void start_member(hs_simulation *self, hs_observed it, double *state)
{
    hs_trajectories *all = &self->all;
    const size_t n = all->system.n, dof = it.track->plan->dof;
    memcpy(state, all->initial + it.member * 2 * n, n * sizeof *state);
    memcpy(state + dof, all->initial + it.member * 2 * n + n, n * sizeof *state);
    EACH_OBSERVER (own, self) {
        it.own = own;
        it.section = hs_track_section(own, it.track, it.member);
        if (own->plan->observer->start && hs_has_section(own, it.track) &&
            !own->plan->observer->start(&it, state))
            all->lacks_memory = true;
    }
    hs_stepper_set_state(it.stepper, it.slot, state, state + dof,
                         all->initial_low ? all->initial_low + it.member * 2 * n : NULL);
}

/* One task's share of a track. Returns the shortest first step. */
static double start_members(hs_simulation *self, size_t number, size_t task)
{
    hs_trajectories *all = &self->all;
    const hs_track *track = &all->tracks[number];
    const hs_workload *workload = &self->workloads[number];
    const size_t size = hs_stepper_group_size(&track->spec);
    hs_stepper *stepper = workload->tasks[task].stepper;
    hamsim_error ignored;
    HS_AUTO_FREE double *state = hs_alloc(2 * (size_t)track->plan->dof, sizeof *state, &ignored);
    const size_t groups = (all->members + size - 1) / size;
    double shortest = INFINITY;
    if (!state)
        all->lacks_memory = true;
    for (size_t group = groups * task / workload->task_count;
         state && group < groups * (task + 1) / workload->task_count; group++) {
        const hs_range range = hs_range_from(group * size, size, all->members);
        hs_member members[HS_LARGEST_BATCH];
        for (size_t i = 0; i < range.count; i++) {
            members[i] = hs_member_of(all, track, range.first + i);
            hs_record_clear(&track->spec.steps.record, members[i].record);
            members[i].record[HS_STATUS] = all->forbidden[range.first + i] ? HS_FORBIDDEN : HS_GOOD;
        }
        hs_stepper_load(stepper, 0, members, range.count);
        for (size_t i = 0; i < range.count; i++) {
            if (all->forbidden[range.first + i])
                continue;
            start_member(
                self,
                (hs_observed){
                    .track = track, range.first + i, .stepper = stepper, i, omp_get_thread_num()},
                state);
            shortest = fmin(shortest, fabs(hs_last_step(&track->spec, members[i].record)));
        }
        hs_stepper_save(stepper, 0);
    }
    return shortest;
}

bool hs_members_start(hs_simulation *simulation, hamsim_error *err)
{
    const hs_trajectories *all = &simulation->all;
    const size_t wholes = all->members / all->parts;
    double span = simulation->round_span;
#pragma omp parallel num_threads(hs_threads_for(all->threads, all->members, MEMBERS_AT_ONCE))      \
    reduction(min                                                                                  \
              : span)
    {
        find_initial_states(simulation, wholes);
        for (size_t track = 0; track < all->plan->track_count; track++)
#pragma omp for nowait
            for (size_t task = 0; task < simulation->workloads[track].task_count; task++)
                span =
                    fmin(span, all->lacks_memory ? span : start_members(simulation, track, task));
    }
    simulation->round_span = span;
    return !all->lacks_memory || hs_fail(err, HAMSIM_ERROR_SYSTEM, "out of memory");
}
