/* The new state after an implicit step. */
#ifndef HS_KERNELS_UPDATE_H
#define HS_KERNELS_UPDATE_H

#include "integrators/kernels/predictor.h"

/* From the increments that have just been remembered. A step of these methods can be as large as
 * the state, and a plain sum of them would be the largest source of round-off. */
HAMSIM_INLINE void hs_implicit_update(const hs_frame *f, const hs_stages *x)
{
    const hs_coefficients *method = f->lanes->coefficients;
    const real *Lq = hs_memory(f, x, 0, HS_FIRST_PART), *Lp = hs_memory(f, x, 0, HS_P);
    HS_ARRAY(q, f, 1);
    HS_ARRAY(p, f, 2);
    HS_ARRAY(dq, f, 3);
    HS_ARRAY(dp, f, 4);
    EACH_DOF (i, f) {
        q[i] = f->q[i];
        p[i] = f->p[i];
        dq[i] = HS_QUADRATIC ? f->p_error[i] : f->q_error[i];
        dp[i] = f->p_error[i];
    }
    for (int j = 0; j < x->count; j++) {
        const real for_q = real_of(method->update[HS_Q][j]),
                   for_p = real_of(method->update[HS_P][j]);
        EACH_DOF (i, f) {
            if (HS_QUADRATIC)
                dq[i] = real_fma(for_q, hs_stage(f, Lp, j, i), dq[i]);
            else
                hs_add_weighted(&q[i], &dq[i], for_q, hs_stage(f, Lq, j, i));
            hs_add_weighted(&p[i], &dp[i], for_p, hs_stage(f, Lp, j, i));
        }
    }
    EACH_DOF (i, f) {
        if (HS_QUADRATIC) {
            const real hw = f->step * f->w[i], bend = dq[i];
            dq[i] = f->q_error[i];
            hs_add_product(&q[i], &dq[i], hw, f->p[i]);
            hs_add_product(&q[i], &dq[i], hw, bend);
        }
        hs_accumulate(&q[i], &f->q_error[i], dq[i]);
        hs_accumulate(&p[i], &f->p_error[i], dp[i]);
        f->q[i] = q[i];
        f->p[i] = p[i];
    }
}

/* p_t follows dp_t/dt = -H_t with the weights of p. */
HAMSIM_INLINE void hs_implicit_update_p_t(const hs_frame *f, const hs_stages *x, double t)
{
    const hs_coefficients *method = f->lanes->coefficients;
    real sum = real_of(0);
    for (int g = 0; g < x->groups; g++) {
        const real *Q = x->value[HS_Q] + g * f->size;
        const real *P = HS_QUADRATIC ? f->p : x->value[HS_P] + g * f->size;
        const real L = hs_coefficient(f->lanes->timed + HS_P * method->pitch, g) *
                       hs_dH_dt(hs_point(f, 0, hs_stage_time(f, t, g), Q, P));
        for (int j = g * HS_GROUP; j < (g + 1) * HS_GROUP && j < method->stages; j++)
            sum += method->update[HS_P][j] * hs_stage(f, &L, j % HS_GROUP, 0);
    }
    hs_accumulate_p_t(f, 0, sum);
}

#endif
