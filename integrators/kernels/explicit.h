/* Explicit (partitioned) Runge-Kutta methods:
 *
 *     Q_i = q + h sum_j abar_ij H_p(Q_j, P_j)        P_i = p - h sum_j a_ij H_q(Q_j, P_j)
 *
 * Where H_p = w p, the P_j are eliminated, which halves the sums:
 *
 *     Q_i = q + w (h c_i p - h^2 sum_j (Abar A)_ij H_q(Q_j))
 *
 * The update is one more such row, with the weights b. Only nonzero coefficients are visited. */
#ifndef HS_KERNELS_EXPLICIT_H
#define HS_KERNELS_EXPLICIT_H

#include "integrators/kernels/clock.h"
#include "integrators/kernels/forces.h"

/* Adds one row's combination of the stored stages to `sum`. */
HAMSIM_INLINE void hs_add_row(const hs_workspace *work, int row, const real *stages, real *sum)
{
    const hs_coefficients *method = work->input->coefficients;
    for (int k = method->row_start[row]; k < method->row_start[row + 1]; k++) {
        const real a = real_of(work->input->scaled[k]);
        const real *stage = stages + method->source[k] * work->size;
        EACH_DOF (i, work)
            sum[i] = real_fma(a, stage[i], sum[i]);
    }
}

/* Q = from + the q row of a stage. */
HAMSIM_INLINE void hs_explicit_q(const hs_workspace *work, int stage, const real *H_q,
                                 const real *H_p, const real *from, real *Q)
{
    if (HS_QUADRATIC) {
        const real hc = real_of(work->input->scaled[work->input->coefficients->leads + stage]);
        EACH_DOF (i, work)
            Q[i] = hc * work->p[i];
        hs_add_row(work, 2 * stage, H_q, Q);
        EACH_DOF (i, work)
            Q[i] = real_fma(work->w[i], Q[i], from[i]);
    } else {
        EACH_DOF (i, work)
            Q[i] = from[i];
        hs_add_row(work, 2 * stage, H_p, Q);
    }
}

HAMSIM_INLINE void hs_explicit_p(const hs_workspace *work, int stage, const real *H_q,
                                 const real *from, real *P)
{
    EACH_DOF (i, work)
        P[i] = from[i];
    hs_add_row(work, 2 * stage + 1, H_q, P);
}

HAMSIM_INLINE void hs_explicit_step(const hs_workspace *work, const hs_step *step)
{
    const hs_coefficients *method = work->input->coefficients;
    const int s = method->stages;
    const double *weight = work->input->scaled + method->leads + s + 1;
    real *H_q = work->scratch + HS_SCRATCH_ARRAYS * work->size, *H_p = H_q + s * work->size;
    HS_ARRAY(Q, work, 1);
    HS_ARRAY(P, work, 2);
    real dp_t[HS_INTERLEAVE] = {0};

    for (int stage = 0; stage < s; stage++) {
        real now[HS_INTERLEAVE];
        hs_times_within(work, step, method->c[stage], now);
        const size_t at = stage * work->size;
        if (stage > 0) {
            hs_explicit_q(work, stage, H_q, H_p, work->q, Q);
        } else {
            EACH_DOF (i, work)
                Q[i] = work->q[i];
        }
        if (HS_QUADRATIC) {
            hs_forces(work, now, Q, H_q + at);
        } else {
            hs_explicit_p(work, stage, H_q, work->p, P);
            EACH_VECTOR (u, work)
                hs_gradient(hs_model_arguments(work, u, now[u], Q, P), H_q + at + u * work->n,
                            H_p + at + u * work->n);
        }
        if (HS_DRIVEN)
            EACH_VECTOR (u, work)
                dp_t[u] += weight[stage] * hs_dH_dt(hs_model_arguments(work, u, now[u], Q,
                                                                       HS_QUADRATIC ? work->p : P));
    }
    hs_explicit_q(work, s, H_q, H_p, work->q_error, Q);
    EACH_DOF (i, work)
        hs_accumulate(&work->q[i], &work->q_error[i], Q[i]);
    hs_explicit_p(work, s, H_q, work->p_error, P);
    EACH_DOF (i, work)
        hs_accumulate(&work->p[i], &work->p_error[i], P[i]);
    if (HS_DRIVEN)
        EACH_VECTOR (u, work)
            hs_accumulate_p_t(work, u, dp_t[u]);
}

#endif
