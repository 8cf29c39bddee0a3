/* Explicit (partitioned) Runge-Kutta methods:
 *
 *     Q_i = q + h sum_j abar_ij H_p(Q_j, P_j)        P_i = p - h sum_j a_ij H_q(Q_j, P_j)
 *
 * Where H_p = w p, the P_j are eliminated, which halves the sums:
 *
 *     Q_i = q + w (h c_i p - h^2 sum_j (Abar A)_ij H_q(Q_j))
 *
 * The update is one more such row, with the weights b. Only nonzero coefficients are visited. */
#include "integrators/kernels/frame.h"

/* Adds one row's combination of the stored stages to `sum`. */
HAMSIM_INLINE void hs_add_row(const hs_frame *f, int row, const real *stages, real *sum)
{
    const hs_coefficients *method = f->lanes->coefficients;
    for (int k = method->row_start[row]; k < method->row_start[row + 1]; k++) {
        const real a = real_of(f->lanes->timed[k]);
        const real *stage = stages + method->source[k] * f->size;
        EACH_DOF (i, f)
            sum[i] = real_fma(a, stage[i], sum[i]);
    }
}

/* Q = from + the q row of a stage. */
HAMSIM_INLINE void hs_explicit_q(const hs_frame *f, int stage, const real *H_q, const real *H_p,
                                 const real *from, real *Q)
{
    if (HS_QUADRATIC) {
        const real hc = real_of(f->lanes->timed[f->lanes->coefficients->leads + stage]);
        EACH_DOF (i, f)
            Q[i] = hc * f->p[i];
        hs_add_row(f, 2 * stage, H_q, Q);
        EACH_DOF (i, f)
            Q[i] = real_fma(f->w[i], Q[i], from[i]);
    } else {
        EACH_DOF (i, f)
            Q[i] = from[i];
        hs_add_row(f, 2 * stage, H_p, Q);
    }
}

HAMSIM_INLINE void hs_explicit_p(const hs_frame *f, int stage, const real *H_q, const real *from,
                                 real *P)
{
    EACH_DOF (i, f)
        P[i] = from[i];
    hs_add_row(f, 2 * stage + 1, H_q, P);
}

HAMSIM_INLINE void hs_explicit_step(const hs_frame *f, double t)
{
    const hs_coefficients *method = f->lanes->coefficients;
    const int s = method->stages;
    const double *weight = f->lanes->timed + method->leads + s + 1;
    real *H_q = f->scratch + HS_SCRATCH_ARRAYS * f->size, *H_p = H_q + s * f->size;
    HS_ARRAY(Q, f, 1);
    HS_ARRAY(P, f, 2);
    real dp_t[HS_INTERLEAVE] = {0};

    for (int stage = 0; stage < s; stage++) {
        const real now = real_of(t + method->c[stage] * f->step);
        const size_t at = stage * f->size;
        if (stage > 0) {
            hs_explicit_q(f, stage, H_q, H_p, f->q, Q);
        } else {
            EACH_DOF (i, f)
                Q[i] = f->q[i];
        }
        if (HS_QUADRATIC) {
            hs_forces(f, now, Q, H_q + at);
        } else {
            hs_explicit_p(f, stage, H_q, f->p, P);
            EACH_VECTOR (u, f)
                hs_gradient(hs_point(f, u, now, Q, P), H_q + at + u * f->n, H_p + at + u * f->n);
        }
        if (HS_DRIVEN)
            EACH_VECTOR (u, f)
                dp_t[u] +=
                    weight[stage] * hs_dH_dt(hs_point(f, u, now, Q, HS_QUADRATIC ? f->p : P));
    }
    hs_explicit_q(f, s, H_q, H_p, f->q_error, Q);
    EACH_DOF (i, f)
        hs_accumulate(&f->q[i], &f->q_error[i], Q[i]);
    hs_explicit_p(f, s, H_q, f->p_error, P);
    EACH_DOF (i, f)
        hs_accumulate(&f->p[i], &f->p_error[i], P[i]);
    if (HS_DRIVEN)
        EACH_VECTOR (u, f)
            hs_accumulate_p_t(f, u, dp_t[u]);
}

static void hs_explicit_advance(const hs_lanes *lanes, const hs_team *team, int64_t first,
                                int64_t last)
{
    hs_frame f = hs_frame_of(lanes, team, HS_INTERLEAVE);
    hs_held held;
    hs_hold(&f, &held);
    hs_begin_checks(&f, first);
    for (int64_t step = first; step < last; step++) {
        hs_explicit_step(&f, hs_time(&f, step));
        hs_check_energy(&f, step + 1);
    }
    hs_write_back(&f);
    hs_leave();
}

static const hs_kernel hs_explicit_kernel = HS_KERNEL(hs_explicit_advance, HS_INTERLEAVE);
