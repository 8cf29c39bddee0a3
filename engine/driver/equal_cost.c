#include "engine/driver/equal_cost.h"

#include "engine/driver/trajectory.h"

#include <math.h>
#include <string.h>

enum { TRIALS = 8, TRIAL_STEPS = 2048, FEWEST_TRIAL_STEPS = 16, TRIAL_DOF_STEPS = 1 << 17 };

/* A method whose cost stays further off than this factor is warned of. */
static const double CLOSE_ENOUGH = 1.2;

/* A trial covers only part of its last orbit, so its cost is uncertain by about this factor. */
static const double AS_CLOSE_AS_MEASURED = 1.03;

typedef struct trials {
    const hs_plan *plan;
    hs_plan_method method;
    bool is_implicit, is_broken; /* the second with an error */
    hamsim_error *err;
} trials;

/* Evaluations per unit time at this step. NaN if the member fails. */
static double rate_at(trials *self, double step)
{
    const hs_plan *plan = self->plan;
    hs_plan_track track = hs_plan_track_of(plan, &self->method);
    track.dof = plan->dof;
    track.monitors.particles = 0;
    self->method.step = step;
    self->method.step_low = 0;
    __attribute__((cleanup(hs_trajectory_clear))) hs_trajectory trial;
    if ((self->is_broken |= !hs_trajectory_start(&trial, plan, &track, self->err)))
        return NAN;
    const hs_scheme *scheme = trial.track.spec.steps.scheme;
    if (!(self->is_implicit = scheme->shape == HS_IMPLICIT))
        return scheme->fixed_evaluations / fabs(step);
    const double steps =
        fmax(FEWEST_TRIAL_STEPS, fmin(TRIAL_STEPS, floor((double)TRIAL_DOF_STEPS / plan->dof)));
    const double *record =
        hs_trajectory_advance(&trial, plan->schedule.start + (steps + 0.5) * step);
    self->is_broken = !hs_stepper_check(trial.stepper, self->err);
    return record[HS_STATUS] == HS_GOOD ? record[HS_EVALUATIONS] / steps / fabs(step) : NAN;
}

/* A longer step needs more sweeps, so the step is found by trials, and an implicit method has a
 * least cost. The trials end where they stop paying, though a small change may only seem not to,
 * and is then doubled. Returns the cost reached, relative to the budget. */
static double fit_step(trials *self, double budget, double *step)
{
    double excess = rate_at(self, *step) / budget;
    bool stalled = false;
    for (int trial = 0; trial < TRIALS && isfinite(excess); trial++) {
        const double wanted = self->is_implicit ? fmin(excess, 2) : excess;
        const double factor = stalled ? wanted * wanted : wanted;
        const double next = rate_at(self, *step * factor) / budget;
        if (fabs(log(next)) < fabs(log(excess)) - fabs(log(factor)) / 4) {
            *step *= factor;
            excess = next;
            stalled = false;
        } else if (stalled || !(excess > AS_CLOSE_AS_MEASURED && excess < CLOSE_ENOUGH)) {
            break;
        } else {
            stalled = true;
        }
    }
    return excess;
}

/* The first method sets the budget; the others are fitted to it. */
static bool equalize(const hs_plan *plan, size_t m, hs_plan_method *method, double *budget,
                     hs_notes notes, hamsim_error *err)
{
    trials self = {plan, *method, .err = err};
    double excess = 1;
    if (m == 0) {
        *budget = rate_at(&self, method->step);
    } else {
        excess = fit_step(&self, *budget, &method->step);
        method->step_low = 0;
    }
    if (self.is_broken)
        return false;
    if (isnan(excess))
        hs_note(notes, HS_WARNING,
                "time.equal_cost: %s keeps its step, as it or %s failed in a trial run",
                method->name, plan->methods[0].name);
    else if (fabs(log(excess)) > log(CLOSE_ENOUGH))
        hs_note(
            notes, HS_WARNING,
            "time.equal_cost: %s takes %.2g times the evaluations of %s, as a longer step would "
            "need more sweeps; put it first, or use a smaller step",
            method->name, excess, plan->methods[0].name);
    return true;
}

hs_plan *hs_cost_equalize(const hs_plan *plan, hs_notes notes, hamsim_error *err)
{
    hs_plan_method methods[HS_MAX_METHODS];
    memcpy(methods, plan->methods, plan->method_count * sizeof *methods);
    double budget = 0;
    for (size_t m = 0; plan->equal_cost && m < plan->method_count; m++)
        if ((m == 0 || !methods[m].own_step) &&
            !equalize(plan, m, &methods[m], &budget, notes, err))
            return NULL;
    return hs_plan_with_methods(plan, methods, plan->method_count, err);
}
