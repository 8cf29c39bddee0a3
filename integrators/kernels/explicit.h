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
                              const precise *stages, precise *sum)
{
    const hs_coefficients *method = hs_method_of(work);
    HS_UNROLL_METHOD
    for (int k = method->row_start[row]; k < method->row_start[row + 1]; k++) {
        const precise a = hs_scaled(work, step, k, HS_QUADRATIC && row % 2 == 0);
        const precise *stage = stages + method->source[k] * work->size;
        EACH_DOF (i, work)
            sum[i] = precise_fma(a, stage[i], sum[i]);
    }
}

/* A stage's row is added to the state. That of the update makes an increment. */
HAMSIM_INLINE precise hs_row_base(const hs_workspace *work, int part, int i, bool is_update)
{
    return is_update ? hs_carried(hs_error_part(work, part)[i]) : hs_state_value(work, part, i);
}

HAMSIM_INLINE void hs_explicit_q(const hs_workspace *work, const hs_step *step, int stage,
                                 const precise *H_q, const precise *H_p, bool is_update, precise *Q)
{
    if (HS_QUADRATIC) {
        const precise hc = hs_scaled(work, step, hs_method_of(work)->leads + stage, false);
        EACH_DOF (i, work)
            Q[i] = precise_times(hc, hs_state_value(work, HS_P, i));
        hs_add_row(work, step, 2 * stage, H_q, Q);
        EACH_DOF (i, work)
            Q[i] =
                precise_fma(hs_inverse_mass(work, i), Q[i], hs_row_base(work, HS_Q, i, is_update));
    } else {
        EACH_DOF (i, work)
            Q[i] = hs_row_base(work, HS_Q, i, is_update);
        hs_add_row(work, step, 2 * stage, H_p, Q);
    }
}

HAMSIM_INLINE void hs_explicit_p(const hs_workspace *work, const hs_step *step, int stage,
                                 const precise *H_q, bool is_update, precise *P)
{
    EACH_DOF (i, work)
        P[i] = hs_row_base(work, HS_P, i, is_update);
    hs_add_row(work, step, 2 * stage + 1, H_q, P);
}

/* dH/dq or dH/dp at each stage, and for an embedded estimate at the new state. */
HAMSIM_INLINE precise *hs_explicit_gradients(const hs_workspace *work, int by)
{
    const int stages = hs_method_of(work)->stages + (HS_STEPPING == HS_AUTOMATIC);
    return (precise *)hs_scratch_from(work, HS_SCRATCH_ARRAYS + by * stages);
}

HS_LONG_INLINE void hs_explicit_step(const hs_workspace *work, const hs_step *step)
{
    const hs_coefficients *method = hs_method_of(work);
    const int s = method->stages;
    __attribute__((unused)) const int weights = method->leads + s + 1;
#if defined(HS_TAILORED) && HS_SMALL && HS_STEPPING != HS_AUTOMATIC
    precise H_q[HS_TAILORED * HS_INTERLEAVE * HS_DOF], H_p[HS_TAILORED * HS_INTERLEAVE * HS_DOF];
#else
    precise *H_q = hs_explicit_gradients(work, HS_Q), *H_p = hs_explicit_gradients(work, HS_P);
#endif
    HS_PRECISE_ARRAY(Q, work, 1);
    HS_PRECISE_ARRAY(P, work, 2);
    precise dp_t[HS_INTERLEAVE] = {0};

    HS_UNROLL_METHOD
    for (int stage = 0; stage < s; stage++) {
        precise now[HS_INTERLEAVE];
        hs_stage_times(work, step, stage, now);
        const size_t at = stage * work->size;
        if (stage > 0) {
            hs_explicit_q(work, step, stage, H_q, H_p, false, Q);
        } else {
            EACH_DOF (i, work)
                Q[i] = hs_state_value(work, HS_Q, i);
        }
        if (!HS_QUADRATIC)
            hs_explicit_p(work, step, stage, H_q, false, P);
        /* The last step's embedded estimate has left the gradient at the state. */
        const bool known = HS_STEPPING == HS_AUTOMATIC && stage == 0 && method->estimates;
        if (!known && HS_QUADRATIC)
            hs_precise_forces(work, now, Q, H_q + at);
        if (!known && !HS_QUADRATIC &&
            (HS_SEPARABLE ||
             !hs_interpret_batch(work, HS_FN_GRADIENT, now, Q, P, H_q + at, H_p + at)))
            EACH_VECTOR (u, work)
                hs_precise_gradient(work, u, now[u], Q, P, H_q + at, H_p + at);
        if (HS_DRIVEN)
            EACH_VECTOR (u, work)
                dp_t[u] = precise_add(
                    dp_t[u],
                    precise_times(hs_scaled(work, step, weights + stage, false),
                                  hs_precise_dH_dt(work, u, now[u], Q, HS_QUADRATIC ? NULL : P)));
    }
    hs_explicit_q(work, step, s, H_q, H_p, true, Q);
    EACH_DOF (i, work)
        hs_add_to_state(work, HS_Q, i, Q[i]);
    hs_explicit_p(work, step, s, H_q, true, P);
    EACH_DOF (i, work)
        hs_add_to_state(work, HS_P, i, P[i]);
    if (HS_DRIVEN)
        EACH_VECTOR (u, work)
            hs_accumulate_p_t(work, u, dp_t[u]);
}

#endif
