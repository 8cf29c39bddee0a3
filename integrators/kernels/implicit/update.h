/* The new state after an implicit step. */
#ifndef HS_KERNELS_IMPLICIT_UPDATE_H
#define HS_KERNELS_IMPLICIT_UPDATE_H

#include "integrators/kernels/implicit/predictor.h"

/* A small system's sums advance side by side. A large one's go one at a time, so that each stays in
 * registers over the stages. */
enum { HS_SUMS_AT_ONCE = HS_SMALL ? HS_DOF : 1 };
#define EACH_SUM(d) HS_UNROLL for (int d = 0; (d) < HS_SUMS_AT_ONCE; (d)++)

HAMSIM_INLINE void hs_update_from(int first, const hs_workspace *work, const hs_stages *x,
                                  const hs_step *step)
{
    const hs_coefficients *method = hs_method_of(work);
    __attribute__((unused)) const real *Lq = hs_memory(work, x, 0, HS_FIRST_PART),
                                       *Lp = hs_memory(work, x, 0, HS_P);
    real q[HS_SUMS_AT_ONCE], p[HS_SUMS_AT_ONCE], dq[HS_SUMS_AT_ONCE], dp[HS_SUMS_AT_ONCE];
    EACH_SUM (d) {
        q[d] = work->q[first + d];
        p[d] = work->p[first + d];
        dq[d] = (HS_QUADRATIC ? work->p_error : work->q_error)[first + d];
        dp[d] = work->p_error[first + d];
    }
#if !HS_SMALL
#pragma GCC unroll 8
#endif
    for (int j = 0; j < x->count; j++) {
        const real for_q = real_of(method->update[HS_Q][j]),
                   for_p = real_of(method->update[HS_P][j]);
        EACH_SUM (d) {
            if (HS_QUADRATIC)
                dq[d] = real_fma(for_q, hs_stage(work, Lp, j, first + d), dq[d]);
            else
                hs_add_weighted(&q[d], &dq[d], for_q, hs_stage(work, Lq, j, first + d));
            hs_add_weighted(&p[d], &dp[d], for_p, hs_stage(work, Lp, j, first + d));
        }
    }
    EACH_SUM (d) {
        const int i = first + d;
        if (HS_QUADRATIC) {
            const real hw = hs_step_length(step) * work->w[i], bend = dq[d];
            dq[d] = work->q_error[i];
            hs_add_product(&q[d], &dq[d], hw, work->p[i]);
            hs_add_product(&q[d], &dq[d], hw, bend);
        }
        hs_accumulate(&q[d], &work->q_error[i], dq[d]);
        hs_accumulate(&p[d], &work->p_error[i], dp[d]);
        work->q[i] = q[d];
        work->p[i] = p[d];
    }
}

/* From the increments that have just been remembered. A step of these methods can be as large as
 * the state, and a plain sum of them would be the largest source of round-off. */
HAMSIM_INLINE void hs_implicit_update(const hs_workspace *work, const hs_stages *x,
                                      const hs_step *step)
{
    for (int first = work->first; first < work->last; first += HS_SUMS_AT_ONCE)
        hs_update_from(first, work, x, step);
}

/* p_t follows dp_t/dt = -H_t with the weights of p. */
HAMSIM_INLINE void hs_implicit_update_p_t(const hs_workspace *work, const hs_stages *x,
                                          const hs_step *step)
{
    const hs_coefficients *method = hs_method_of(work);
    HS_PRECISE_ARRAY(Q, work, 3);
    HS_PRECISE_ARRAY(P, work, 4);
    precise sum = PRECISE_ZERO;
    HS_UNROLL_METHOD
    for (int g = 0; g < x->groups; g++) {
        const precise t = hs_precise_time(work, step, 0, hs_precise_node(work, g));
        const precise L = precise_times(
            hs_precise_weight(work, step, HS_P, g),
            hs_precise_dH_dt(work, 0, t, hs_precise_values(work, x, HS_Q, g, Q),
                             HS_QUADRATIC ? NULL : hs_precise_values(work, x, HS_P, g, P)));
        for (int j = g * HS_GROUP; j < (g + 1) * HS_GROUP && j < method->stages; j++)
            sum = precise_add(sum, precise_times(precise_spread(method->update[HS_P][j], 0),
                                                 hs_precise_stage(work, &precise_lead(L), &L.low,
                                                                  j % HS_GROUP, 0)));
    }
    hs_accumulate_p_t(work, 0, sum);
}

#endif
