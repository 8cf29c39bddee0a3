/* Drift-kick splitting, for H = T(p) + V(q, t). Each drift and kick is a shear, so the step is
 * symplectic however its coefficients were rounded. Time advances with the drifts. */
#include "integrators/kernels/frame.h"

/* Moves the running point, and adds the same to the step's increment. Only the increment enters the
 * state, through a compensated sum. The point, rounded a few times over, is merely where the next
 * force is taken, and this way it does not wait for the sum. */
HAMSIM_INLINE void hs_shear(const hs_frame *f, double by, const real *rate, real *point,
                            real *increment)
{
    EACH_DOF (i, f) {
        point[i] = real_fma(real_of(by), rate[i], point[i]);
        increment[i] = real_fma(real_of(by), rate[i], increment[i]);
    }
}

/* `rate` is room to work in. */
HAMSIM_INLINE void hs_drift(const hs_frame *f, double by, const real *P, real *rate, real *Q,
                            real *dq)
{
    if (!HS_QUADRATIC) {
        hs_velocities(f, real_of(0), P, rate);
        hs_shear(f, by, rate, Q, dq);
        return;
    }
    EACH_DOF (i, f) {
        const real hw = by * f->w[i];
        Q[i] = real_fma(hw, P[i], Q[i]);
        dq[i] = real_fma(hw, P[i], dq[i]);
    }
}

HAMSIM_INLINE void hs_splitting_step(const hs_frame *f, double t)
{
    const hs_coefficients *method = f->lanes->coefficients;
    const double *timed = f->lanes->timed;
    HS_ARRAY(Q, f, 1);
    HS_ARRAY(P, f, 2);
    HS_ARRAY(dq, f, 3);
    HS_ARRAY(dp, f, 4);
    HS_ARRAY(rate, f, 5);
    real dp_t[HS_INTERLEAVE] = {0};

    EACH_DOF (i, f) {
        Q[i] = f->q[i];
        P[i] = f->p[i];
        dq[i] = f->q_error[i];
        dp[i] = f->p_error[i];
    }
    for (int stage = 0; stage < method->stages; stage++, timed += 2) {
        const real now = real_of(t + method->c[stage] * f->step);
        hs_drift(f, timed[0], P, rate, Q, dq);
        hs_forces(f, now, Q, rate);
        if (HS_DRIVEN)
            EACH_VECTOR (u, f)
                dp_t[u] += timed[1] * hs_dH_dt(hs_point(f, u, now, Q, P));
        hs_shear(f, timed[1], rate, P, dp);
    }
    hs_drift(f, timed[0], P, rate, Q, dq);
    EACH_DOF (i, f) {
        hs_accumulate(&f->q[i], &f->q_error[i], dq[i]);
        hs_accumulate(&f->p[i], &f->p_error[i], dp[i]);
    }
    if (HS_DRIVEN)
        EACH_VECTOR (u, f)
            hs_accumulate_p_t(f, u, dp_t[u]);
}

static void hs_splitting_advance(const hs_lanes *lanes, const hs_team *team, int64_t first,
                                 int64_t last)
{
    hs_frame f = hs_frame_of(lanes, team, HS_INTERLEAVE);
    hs_held held;
    hs_hold(&f, &held);
    hs_begin_checks(&f, first);
    for (int64_t step = first; HS_SEPARABLE && step < last; step++) {
        hs_splitting_step(&f, hs_time(&f, step));
        hs_check_energy(&f, step + 1);
    }
    hs_write_back(&f);
    hs_leave();
}

static const hs_kernel hs_splitting_kernel = HS_KERNEL(hs_splitting_advance, HS_INTERLEAVE);
