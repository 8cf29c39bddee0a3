/* hs_unit.evaluate: the model at one point, for the code around the kernels. */
#ifndef HS_KERNELS_EVALUATE_H
#define HS_KERNELS_EVALUATE_H

#include "integrators/kernels/model_calls.h"

#ifdef HS_EVENTS
#include "integrators/kernels/event_values.h"
#endif

/* A compiled unit has it too, to spare Newton's method and the search for crossings the
 * interpreter. */
#define HS_EVALUATES (HS_LAYOUT == HS_SINGLE || (!HS_GENERAL && HS_LAYOUT != HS_SPANS))

#if HS_EVALUATES
static size_t hs_scratch_bytes(int n, const void *host)
{
    HS_LINK(host);
    return sizeof(precise) *
           (HS_WIDE_CONSTANTS + 7 * (size_t)n + hs_spec_parameter_values(&model, n) +
            model.constants + HAMSIM_MAX_PARAMETERS + hs_spec_invariant_values(&model, n));
}

static void hs_spread(real *to, const double *from, int count)
{
    for (int i = 0; i < count; i++)
        to[i] = real_of(from[i]);
}

static void hs_first_lanes(double *to, const real *from, int count)
{
    for (int i = 0; to && i < count; i++)
        to[i] = from[i][0];
}

#if HS_WIDE
static void hs_evaluate_wide(const hs_evaluation *at, wide *q)
{
    const int n = at->n, parameters = hs_parameter_values(n);
    wide *p = q + n, *w = p + n, *k = w + n, *c = k + parameters;
    for (int d = 0; d < n; d++) {
        q[d] = wide_of(at->q[d], at->low->q[d]);
        p[d] = wide_of(at->p[d], at->low->p[d]);
    }
    for (int i = 0; i < parameters; i++)
        k[i] = wide_of(at->k[i], at->k[parameters + i]);
    const wide_point x = {k, c, q, p, wide_of(at->t, at->low->t)};
    hs_prepare_wide(x, c, w);
    for (int d = 0; HS_QUADRATIC && at->inverse_mass && d < n; d++) {
        at->inverse_mass[d] = w[d].lead[0];
        at->low->inverse_mass[d] = w[d].low[0];
    }
    if (at->energy) {
        const wide energy = hs_wide_energy(x);
        *at->energy = energy.lead[0];
        *at->low->energy = energy.low[0];
    }
    hs_leave();
}
#endif

static void hs_evaluate(const hs_evaluation *at, void *scratch)
{
    HS_LINK(at->host);
#if HS_WIDE
    if (at->low) {
        hs_evaluate_wide(at, scratch);
        return;
    }
#endif
    const int n = HS_DOF ? HS_DOF : at->n;
    const int parameters = hs_parameter_values(n);
    real *q = scratch, *p = q + n, *dH_dq = p + n, *dH_dp = dH_dq + n, *w = dH_dp + n;
    real *direction = w + n, *k = direction + 2 * n, *c = k + parameters,
         *invariants = c + model.constants;
    hs_spread(q, at->q, n);
    hs_spread(p, at->p, n);
    hs_spread(k, at->k, parameters);
    const hamsim_point x = {n, k, c, real_of(at->t), q, p, at->host};
    if (model.prepare)
        model.prepare(hs_model_point(x), c);
    if (HS_QUADRATIC) {
        HS_CALL(inverse_mass, x, w);
        hs_first_lanes(at->inverse_mass, w, n);
    }
    if (at->dH_dq || at->dH_dp) {
        if (HS_QUADRATIC) {
            hs_dH_dq(x, dH_dq, dH_dp);
            for (int d = 0; d < n; d++)
                dH_dp[d] = w[d] * p[d];
        } else {
            hs_gradient(x, dH_dq, dH_dp);
        }
        hs_first_lanes(at->dH_dq, dH_dq, n);
        hs_first_lanes(at->dH_dp, dH_dp, n);
    }
    if (at->energy)
        *at->energy = hs_energy(x)[0];
    if (at->dH_dt)
        *at->dH_dt = hs_dH_dt(x)[0];
    if (HS_PLAIN && at->invariants) {
        hs_invariants(x, invariants);
        hs_first_lanes(at->invariants, invariants, hs_spec_invariant_values(&model, n));
    }
    if (HS_PLAIN && model.hessian_times && at->hessian_times) {
        hs_spread(direction, at->direction, 2 * n);
        model.hessian_times(x, direction, direction + n, dH_dq, dH_dp);
        hs_first_lanes(at->hessian_times, dH_dq, 2 * n);
    }
#ifdef HS_EVENTS
    if (HS_PLAIN && at->events) {
        real values[HS_EVENT_PARTS * HS_MOST_EVENTS];
        hs_event_values(x, w, dH_dq, dH_dp, values);
        hs_event_sizes(x, values + HS_EVENT_SIZE * HS_EVENTS);
        hs_first_lanes(at->events, values, HS_EVENT_PARTS * HS_EVENTS);
    }
#endif
    hs_leave();
}
#endif

#endif
