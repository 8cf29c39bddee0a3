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
HAMSIM_INLINE void hs_add_row(const hs_workspace *work, const hs_step *step, int row,
                              const real *stages, real *sum)
{
    const hs_coefficients *method = hs_method_of(work);
    HS_UNROLL_METHOD
    for (int k = method->row_start[row]; k < method->row_start[row + 1]; k++) {
        const real a = hs_scaled(work, step, k, HS_QUADRATIC && row % 2 == 0);
        const real *stage = stages + method->source[k] * work->size;
        EACH_DOF (i, work)
            sum[i] = real_fma(a, stage[i], sum[i]);
    }
}

/* Q = from + the q row of a stage. */
HAMSIM_INLINE void hs_explicit_q(const hs_workspace *work, const hs_step *step, int stage,
                                 const real *H_q, const real *H_p, const real *from, real *Q)
{
    if (HS_QUADRATIC) {
        const real hc = hs_scaled(work, step, hs_method_of(work)->leads + stage, false);
        EACH_DOF (i, work)
            Q[i] = hc * work->p[i];
        hs_add_row(work, step, 2 * stage, H_q, Q);
        EACH_DOF (i, work)
            Q[i] = real_fma(work->w[i], Q[i], from[i]);
    } else {
        EACH_DOF (i, work)
            Q[i] = from[i];
        hs_add_row(work, step, 2 * stage, H_p, Q);
    }
}

HAMSIM_INLINE void hs_explicit_p(const hs_workspace *work, const hs_step *step, int stage,
                                 const real *H_q, const real *from, real *P)
{
    EACH_DOF (i, work)
        P[i] = from[i];
    hs_add_row(work, step, 2 * stage + 1, H_q, P);
}

/* dH/dq or dH/dp at each stage, and for an embedded estimate at the new state. */
HAMSIM_INLINE real *hs_explicit_gradients(const hs_workspace *work, int by)
{
    const int stages = hs_method_of(work)->stages + (HS_STEPPING == HS_AUTOMATIC);
    return work->scratch + (HS_SCRATCH_ARRAYS + by * stages) * work->size;
}

HAMSIM_INLINE void hs_explicit_step(const hs_workspace *work, const hs_step *step)
{
    const hs_coefficients *method = hs_method_of(work);
    const int s = method->stages;
    const int weights = method->leads + s + 1;
#if defined(HS_TAILORED) && HS_SMALL && HS_STEPPING != HS_AUTOMATIC
    real H_q[HS_TAILORED * HS_INTERLEAVE * HS_DOF], H_p[HS_TAILORED * HS_INTERLEAVE * HS_DOF];
#else
    real *H_q = hs_explicit_gradients(work, HS_Q), *H_p = hs_explicit_gradients(work, HS_P);
#endif
    HS_ARRAY(Q, work, 1);
    HS_ARRAY(P, work, 2);
    real dp_t[HS_INTERLEAVE] = {0};

    HS_UNROLL_METHOD
    for (int stage = 0; stage < s; stage++) {
        real now[HS_INTERLEAVE];
        hs_times_within(work, step, method->c[stage], now);
        const size_t at = stage * work->size;
        if (stage > 0) {
            hs_explicit_q(work, step, stage, H_q, H_p, work->q, Q);
        } else {
            EACH_DOF (i, work)
                Q[i] = work->q[i];
        }
        if (!HS_QUADRATIC)
            hs_explicit_p(work, step, stage, H_q, work->p, P);
        /* The last step's embedded estimate has left the gradient at the state. */
        const bool known = HS_STEPPING == HS_AUTOMATIC && stage == 0 && method->estimates;
        if (!known && HS_QUADRATIC)
            hs_forces(work, now, Q, H_q + at);
        if (!known && !HS_QUADRATIC)
            EACH_VECTOR (u, work)
                hs_gradient(hs_model_arguments(work, u, now[u], Q, P), H_q + at + u * work->n,
                            H_p + at + u * work->n);
        if (HS_DRIVEN)
            EACH_VECTOR (u, work)
                dp_t[u] +=
                    hs_scaled(work, step, weights + stage, false) *
                    hs_dH_dt(hs_model_arguments(work, u, now[u], Q, HS_QUADRATIC ? work->p : P));
    }
    hs_explicit_q(work, step, s, H_q, H_p, work->q_error, Q);
    EACH_DOF (i, work)
        hs_accumulate(&work->q[i], &work->q_error[i], Q[i]);
    hs_explicit_p(work, step, s, H_q, work->p_error, P);
    EACH_DOF (i, work)
        hs_accumulate(&work->p[i], &work->p_error[i], P[i]);
    if (HS_DRIVEN)
        EACH_VECTOR (u, work)
            hs_accumulate_p_t(work, u, dp_t[u]);
}

#endif
