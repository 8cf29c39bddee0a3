/* Explicit (partitioned) Runge-Kutta methods:
 *
 *     Q_i = q + h sum_j abar_ij H_p(Q_j, P_j)        P_i = p - h sum_j a_ij H_q(Q_j, P_j)
 *
 * Where H_p = w p, the P_j are eliminated, which halves the sums:
 *
 *     Q_i = q + w (h c_i p - h^2 sum_j (Abar A)_ij H_q(Q_j))
 *
 * The update is one more such row, with the weights b. Only nonzero coefficients are visited. */
#include "integrators/kernels/workspace.h"

/* Adds one row's combination of the stored stages to `sum`. */
HAMSIM_INLINE void hs_add_row(const hs_workspace *work, int row, const real *stages, real *sum)
{
    const hs_coefficients *method = work->lanes->coefficients;
    for (int k = method->row_start[row]; k < method->row_start[row + 1]; k++) {
        const real a = real_of(work->lanes->scaled[k]);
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
        const real hc = real_of(work->lanes->scaled[work->lanes->coefficients->leads + stage]);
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

HAMSIM_INLINE void hs_explicit_step(const hs_workspace *work, double t)
{
    const hs_coefficients *method = work->lanes->coefficients;
    const int s = method->stages;
    const double *weight = work->lanes->scaled + method->leads + s + 1;
    real *H_q = work->scratch + HS_SCRATCH_ARRAYS * work->size, *H_p = H_q + s * work->size;
    HS_ARRAY(Q, work, 1);
    HS_ARRAY(P, work, 2);
    real dp_t[HS_INTERLEAVE] = {0};

    for (int stage = 0; stage < s; stage++) {
        const real now = real_of(t + method->c[stage] * work->step);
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
                hs_gradient(hs_model_arguments(work, u, now, Q, P), H_q + at + u * work->n,
                            H_p + at + u * work->n);
        }
        if (HS_DRIVEN)
            EACH_VECTOR (u, work)
                dp_t[u] += weight[stage] * hs_dH_dt(hs_model_arguments(work, u, now, Q,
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

static void hs_explicit_advance(const hs_kernel_input *lanes, const hs_team *team, int64_t first,
                                int64_t last)
{
    hs_workspace work = hs_workspace_of(lanes, team, HS_INTERLEAVE);
    hs_held held;
    hs_hold(&work, &held);
    hs_begin_checks(&work, first);
    for (int64_t step = first; step < last; step++) {
        hs_explicit_step(&work, hs_time(&work, step));
        hs_check_energy(&work, step + 1);
    }
    hs_write_back(&work);
    hs_leave();
}

static const hs_kernel hs_explicit_kernel = HS_KERNEL(hs_explicit_advance, HS_INTERLEAVE);
