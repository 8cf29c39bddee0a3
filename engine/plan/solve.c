#include "engine/plan/solve.h"

#include "engine/plan/ensemble.h"
#include "engine/plan/root.h"

#include <float.h>
#include <math.h>

/* H - E for one member, as a function of the unknown. */
typedef struct equation {
    hs_solver *solver;
    hs_evaluation at;
    double energy;
    double *unknown;
    int place; /* of the unknown, among q and then p */
} equation;

/* Its work is dH/dq, dH/dp and the inverse masses. */
hs_solver *hs_solver_new(const hs_plan *plan, hamsim_error *err)
{
    if (!plan->ensemble->unknown.is_set)
        return hs_alloc_aligned(1, sizeof(hs_solver), err);
    return hs_model_evaluator_new(plan->model, plan->dof, 3 * (size_t)plan->dof, err);
}

bool hs_solve_searches(const hs_plan *plan)
{
    const hs_unknown unknown = plan->ensemble->unknown;
    return unknown.is_set && !(unknown.is_momentum && plan->model->spec->inverse_mass);
}

/* The noise is what rounding the energy and the other initial values does to H - E. */
static hs_curve_point excess_at(void *context, double x)
{
    const equation *self = context;
    const int n = self->at.n;
    const double *gradient = self->solver->work;
    double H;
    hs_evaluation at = self->at;
    at.energy = &H;
    *self->unknown = x;
    hs_evaluate_at(self->solver, at);
    double terms = fabs(H) + fabs(self->energy);
    for (int i = 0; i < 2 * n; i++) {
        const double term = fabs((i < n ? at.q[i] : at.p[i - n]) * gradient[i]);
        terms += i != self->place && isfinite(term) ? term : 0;
    }
    return (hs_curve_point){x, H - self->energy, gradient[self->place], DBL_EPSILON * terms};
}

/* Where H = w p^2 / 2 + the rest. Long double is for the range of p^2, and the last bit of p. */
static double quadratic_root(equation *self)
{
    const int n = self->at.n;
    self->at.inverse_mass = self->solver->work + 2 * n;
    const hs_curve_point rest = excess_at(self, 0);
    if (!isfinite(rest.f))
        return NAN;
    if (fabs(rest.f) <= rest.noise)
        return 0;
    const long double square = -2.0L * rest.f / self->at.inverse_mass[self->place - n];
    return square > 0 ? (double)sqrtl(square) : NAN;
}

bool hs_solve(const hs_plan *plan, hs_solver *solver, double energy, const double *k, double *q,
              double *p)
{
    const hs_unknown unknown = plan->ensemble->unknown;
    const int n = plan->dof;
    equation it = {.solver = solver,
                   .at = {.n = n,
                          .k = k,
                          .q = q,
                          .p = p,
                          .t = plan->schedule.start,
                          .dH_dq = solver->work,
                          .dH_dp = solver->work + n},
                   .energy = energy,
                   .place = (unknown.is_momentum ? n : 0) + unknown.index};
    it.unknown = (unknown.is_momentum ? p : q) + unknown.index;
    const double root =
        hs_solve_searches(plan) ? hs_root_find(excess_at, &it) : quadratic_root(&it);
    *it.unknown = root;
    return isfinite(root);
}

bool hs_find_inverse_masses(const hs_plan *plan, const double *k, const double *q, const double *p,
                            double *w)
{
    hamsim_error ignored;
    HS_AUTO_FREE hs_evaluator *evaluator =
        hs_model_evaluator_new(plan->model, plan->dof, 0, &ignored);
    if (evaluator)
        hs_evaluate_at(evaluator,
                       (hs_evaluation){.k = k, q, p, plan->schedule.start, .inverse_mass = w});
    return evaluator != NULL;
}
