#include "engine/simulation/equal_cost.h"

#include "engine/simulation/trajectory.h"

#include <math.h>

enum { TRIALS = 8, TRIAL_STEPS = 2048, FEWEST_TRIAL_STEPS = 16, TRIAL_DOF_STEPS = 1 << 17 };

/* A method whose cost stays further off than this factor is warned of. */
static const double CLOSE_ENOUGH = 1.2;

/* A trial covers only part of its last orbit, so its cost is uncertain by about this factor. */
static const double AS_CLOSE_AS_MEASURED = 1.03;

/* Evaluations per unit time at this step, on a member whose k, room for its low parts, q and p are
 * `y`. NaN if it fails.
 */
static double rate_at(const hs_plan *plan, hs_trajectory *trajectory, const double *y, double step)
{
    const hs_scheme *scheme = trajectory->stepper.scheme;
    if (scheme->shape != HS_IMPLICIT)
        return scheme->fixed_evaluations / fabs(step);
    const double *q = y + 2 * plan->parameter_values, *record = trajectory->record;
    const double steps =
        fmax(FEWEST_TRIAL_STEPS, fmin(TRIAL_STEPS, floor((double)TRIAL_DOF_STEPS / plan->dof)));
    hs_trajectory_start(trajectory, &(hs_grid){.origin = plan->schedule.start, .step = step}, 0, y,
                        q, q + plan->dof);
    hs_trajectory_advance(trajectory, (int64_t)steps);
    return record[HS_STATUS] == HS_GOOD ? record[HS_EVALUATIONS] / steps / fabs(step) : NAN;
}

/* A longer step needs more sweeps, so the step is found by trials, and an implicit method has a
 * least cost. The trials end where they stop paying, though a small change may only seem not to,
 * and is then doubled. Returns the cost reached, relative to the budget. */
static double fit_step(const hs_plan *plan, hs_trajectory *trajectory, const double *y,
                       double budget, double *step)
{
    double excess = rate_at(plan, trajectory, y, *step) / budget;
    bool stalled = false;
    for (int trial = 0; trial < TRIALS && isfinite(excess); trial++) {
        const double wanted =
            trajectory->stepper.scheme->shape == HS_IMPLICIT ? fmin(excess, 2) : excess;
        const double factor = stalled ? wanted * wanted : wanted;
        const double next = rate_at(plan, trajectory, y, *step * factor) / budget;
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
static bool equalize(hs_plan *plan, size_t m, const double *y, double *budget, hs_notes notes,
                     hamsim_error *err)
{
    hs_plan_method *method = &plan->methods[m];
    hs_trajectory trajectory;
    bool ready = hs_trajectory_init(&trajectory, plan->model, plan->dof, method->method,
                                    method->traits, method->rule, err);
    double excess = 1;
    if (ready && m == 0)
        *budget = rate_at(plan, &trajectory, y, method->step);
    else if (ready)
        excess = fit_step(plan, &trajectory, y, *budget, &method->step);
    method->step_low = m ? 0 : method->step_low;
    ready = ready && hs_trajectory_check(&trajectory, err);
    hs_trajectory_clear(&trajectory);
    if (!ready)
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

bool hs_cost_equalize(hs_plan *plan, hs_notes notes, hamsim_error *err)
{
    if (!plan->equal_cost)
        return true;
    HS_AUTO_FREE double *y =
        hs_alloc(2 * ((size_t)plan->parameter_values + plan->dof), sizeof *y, err);
    HS_AUTO_FREE hs_solver *solver = hs_solver_new(plan, err);
    if (!y || !solver)
        return false;
    hs_plan_member(plan, solver, plan->allowed_member, y, y + 2 * plan->parameter_values,
                   y + 2 * plan->parameter_values + plan->dof);
    double budget = 0;
    for (size_t m = 0; m < plan->method_count; m++)
        if ((m == 0 || !plan->methods[m].own_step) && !equalize(plan, m, y, &budget, notes, err))
            return false;
    plan->equal_cost = false;
    return true;
}
