/* What a member's initial state needs of the model in double-double. */
#include "engine/plan/solve.h"

#include "engine/plan/ensemble.h"
#include "support/numbers.h"

#include <math.h>

/* A point as the model's two forms take it. Each array is followed by its low parts. */
typedef struct probe {
    const hs_plan *plan;
    hs_evaluator *evaluator;
    double *q, *p, *w, *k;
} probe;

static void clear_probe(probe *at)
{
    free(at->evaluator);
}

static bool make_probe(probe *at, const hs_plan *plan, const hs_quad *k)
{
    hamsim_error ignored;
    const size_t n = plan->dof;
    const hs_system system = hs_model_system(plan->model, &plan->model->linkage, plan->dof, true);
    *at = (probe){plan, .evaluator = hs_evaluator_new(&system, 2 * (3 * n + plan->parameter_values),
                                                      &ignored)};
    if (!at->evaluator)
        return false;
    at->q = at->evaluator->work;
    at->p = at->q + 2 * n;
    at->w = at->p + 2 * n;
    at->k = at->w + 2 * n;
    hs_split_all(k, plan->parameter_values, at->k, at->k + plan->parameter_values);
    return true;
}

static hs_evaluation evaluation_at(const probe *at)
{
    return (hs_evaluation){.k = at->k, .q = at->q, .p = at->p, .t = at->plan->schedule.start};
}

/* Also leaves the inverse masses in the probe, if the model has them. */
static hs_quad energy_at(const probe *at, const hs_quad *q, const hs_quad *p)
{
    const int n = at->plan->dof;
    double energy, low;
    hs_split_all(q, n, at->q, at->q + n);
    hs_split_all(p, n, at->p, at->p + n);
    const hs_low_parts parts = {at->q + n, at->p + n, at->plan->schedule.start_low, &low,
                                at->w + n};
    hs_evaluation evaluation = evaluation_at(at);
    evaluation.energy = &energy;
    evaluation.inverse_mass = at->w;
    evaluation.low = &parts;
    hs_evaluate_at(at->evaluator, evaluation);
    return hs_joined(energy, low);
}

bool hs_find_inverse_masses_binary128(const hs_plan *plan, const hs_quad *k, const hs_quad *q,
                                      const hs_quad *p, hs_quad *w)
{
    __attribute__((cleanup(clear_probe))) probe at;
    if (!make_probe(&at, plan, k))
        return false;
    energy_at(&at, q, p);
    for (int i = 0; i < plan->dof; i++)
        w[i] = hs_joined(at.w[i], at.w[plan->dof + i]);
    return true;
}

/* dH by one of q and p, at the probe's point. `terms` gets the sum of |y dH/dy| over them all. */
static double slope_at(const probe *at, int place, double *terms)
{
    const int n = at->plan->dof;
    hs_evaluation evaluation = evaluation_at(at);
    evaluation.dH_dq = at->w;
    evaluation.dH_dp = at->w + n;
    hs_evaluate_at(at->evaluator, evaluation);
    *terms = 0;
    for (int i = 0; i < 2 * n; i++) {
        const double term = fabs(at->w[i] * (i < n ? at->q[i] : at->p[i - n]));
        *terms += isfinite(term) ? term : 0;
    }
    return at->w[place];
}

/* The root in double says which one is meant, and Newton's method finds its other digits. A double
 * root, as at a turning point, may prove to be none. */
bool hs_solve_binary128(const hs_plan *plan, hs_solver *solver, hs_quad energy, const hs_quad *k,
                        hs_quad *q, hs_quad *p)
{
    enum { MOST_STEPS = 100 };
    const hs_unknown unknown = plan->ensemble->unknown;
    const int n = plan->dof;
    __attribute__((cleanup(clear_probe))) probe at;
    if (!make_probe(&at, plan, k))
        return false;
    energy_at(&at, q, p);
    if (!hs_solve(plan, solver, (double)energy, at.k, at.q, at.p))
        return false;
    hs_quad *x = (unknown.is_momentum ? p : q) + unknown.index;
    *x = (unknown.is_momentum ? at.p : at.q)[unknown.index];
    for (int step = 0; step < MOST_STEPS && finiteq(*x); step++) {
        const hs_quad excess = energy_at(&at, q, p) - energy;
        const double w = at.w[unknown.index];
        double terms;
        const double slope = slope_at(&at, (unknown.is_momentum ? n : 0) + unknown.index, &terms);
        if (fabsq(excess) <= (step < MOST_STEPS / 2 ? 0x1p-105 : 0x1p-96) * (terms + fabsq(energy)))
            return true;
        *x = *x == 0 && !hs_solve_searches(plan) ? sqrtq(-2 * excess / w) : *x - excess / slope;
    }
    return false;
}
