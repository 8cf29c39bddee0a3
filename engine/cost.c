#include "engine/cost.h"

#include "engine/trajectory.h"

#include <math.h>

/* The sweeps that a step needs depend on its length, so that is found by repeated trials. */
enum { TRIALS = 6, TRIAL_STEPS = 2048, FEWEST_TRIAL_STEPS = 16, TRIAL_DOF_STEPS = 1 << 17 };

/* Evaluations in a step of this length, on member 0. `y` is its k, q and p. */
static double cost_of_step(const hs_plan *plan, hs_trajectory *trajectory, const double *y,
                           double step)
{
    const hs_scheme *scheme = trajectory->stepper.scheme;
    if (scheme->shape != HS_IMPLICIT)
        return scheme->fixed_evaluations;
    const double *q = y + plan->parameter_values;
    const double steps =
        fmax(FEWEST_TRIAL_STEPS, fmin(TRIAL_STEPS, floor((double)TRIAL_DOF_STEPS / plan->dof)));
    hs_trajectory_start(trajectory, &(hs_grid){plan->schedule.start, step, 0}, y,
                        plan->parameter_values, q, q + plan->dof);
    hs_trajectory_advance(trajectory, (int64_t)steps);
    const double *record = trajectory->record;
    const double taken =
        record[HS_STATUS] == HS_GOOD ? steps : (record[HS_FAILED_AT] - plan->schedule.start) / step;
    return fmax(1, record[HS_EVALUATIONS] / fmax(1, taken));
}

/* The first method sets *rate, the evaluations per unit time; the others are fitted to it. */
static bool equalize(hs_plan *plan, size_t m, const double *y, double *rate, hamsim_error *err)
{
    hs_plan_method *method = &plan->methods[m];
    hs_trajectory trajectory;
    const bool ready = hs_trajectory_init(&trajectory, plan->model, plan->dof, method->method,
                                          method->traits.symplectic, err);
    if (ready && m == 0)
        *rate = cost_of_step(plan, &trajectory, y, method->step) / method->step;
    for (int trial = 0; ready && m > 0 && trial < TRIALS; trial++)
        method->step = cost_of_step(plan, &trajectory, y, method->step) / *rate;
    hs_trajectory_clear(&trajectory);
    return ready;
}

bool hs_cost_equalize(hs_plan *plan, hamsim_error *err)
{
    if (!plan->equal_cost)
        return true;
    HS_AUTO_FREE double *y =
        hs_alloc(plan->parameter_values + 2 * (size_t)plan->dof, sizeof *y, err);
    if (!y)
        return false;
    hs_plan_member(plan, 0, y, y + plan->parameter_values, y + plan->parameter_values + plan->dof);
    double rate = 0;
    for (size_t m = 0; m < plan->method_count; m++)
        if ((m == 0 || !plan->methods[m].own_step) && !equalize(plan, m, y, &rate, err))
            return false;
    plan->equal_cost = false;
    return true;
}
