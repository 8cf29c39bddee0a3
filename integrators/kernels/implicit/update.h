/* The new state after an implicit step. */
#ifndef HS_KERNELS_IMPLICIT_UPDATE_H
#define HS_KERNELS_IMPLICIT_UPDATE_H

#include "integrators/kernels/implicit/predictor.h"

/* From the increments that have just been remembered. A step of these methods can be as large as
 * the state, and a plain sum of them would be the largest source of round-off. */
HAMSIM_INLINE void hs_implicit_update(const hs_workspace *work, const hs_stages *x,
                                      const hs_step *step)
{
    const hs_coefficients *method = hs_method_of(work);
    const real *Lq = hs_memory(work, x, 0, HS_FIRST_PART), *Lp = hs_memory(work, x, 0, HS_P);
    EACH_DOF (i, work) {
        real q = work->q[i], p = work->p[i];
        real dq = HS_QUADRATIC ? work->p_error[i] : work->q_error[i], dp = work->p_error[i];
#pragma GCC unroll 8
        for (int j = 0; j < x->count; j++) {
            const real for_q = real_of(method->update[HS_Q][j]);
            if (HS_QUADRATIC)
                dq = real_fma(for_q, hs_stage(work, Lp, j, i), dq);
            else
                hs_add_weighted(&q, &dq, for_q, hs_stage(work, Lq, j, i));
            hs_add_weighted(&p, &dp, real_of(method->update[HS_P][j]), hs_stage(work, Lp, j, i));
        }
        if (HS_QUADRATIC) {
            const real hw = hs_step_length(step) * work->w[i], bend = dq;
            dq = work->q_error[i];
            hs_add_product(&q, &dq, hw, work->p[i]);
            hs_add_product(&q, &dq, hw, bend);
        }
        hs_accumulate(&q, &work->q_error[i], dq);
        hs_accumulate(&p, &work->p_error[i], dp);
        work->q[i] = q;
        work->p[i] = p;
    }
}

/* p_t follows dp_t/dt = -H_t with the weights of p. */
HAMSIM_INLINE void hs_implicit_update_p_t(const hs_workspace *work, const hs_stages *x,
                                          const hs_step *step)
{
    const hs_coefficients *method = hs_method_of(work);
    real sum = real_of(0);
    HS_UNROLL_METHOD
    for (int g = 0; g < x->groups; g++) {
        const real *Q = x->value[HS_Q] + g * work->size;
        const real *P = HS_QUADRATIC ? work->p : x->value[HS_P] + g * work->size;
        const real L = hs_stage_weight(work, step, HS_P, g) *
                       hs_dH_dt(hs_model_arguments(work, 0, hs_stage_time(work, step, g), Q, P));
        for (int j = g * HS_GROUP; j < (g + 1) * HS_GROUP && j < method->stages; j++)
            sum += method->update[HS_P][j] * hs_stage(work, &L, j % HS_GROUP, 0);
    }
    hs_accumulate_p_t(work, 0, sum);
}

#endif
