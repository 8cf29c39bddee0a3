/* Drift-kick splitting, for H = T(p) + V(q, t). Each drift and kick is a shear, so the step is
 * symplectic however its coefficients were rounded. Time advances with the drifts. */
#ifndef HS_KERNELS_SPLITTING_H
#define HS_KERNELS_SPLITTING_H

#include "integrators/kernels/clock.h"
#include "integrators/kernels/forces.h"

/* Moves the running point, and adds the same to the step's increment. Only the increment enters the
 * state, through a compensated sum. The point, rounded a few times over, is merely where the next
 * force is taken, and this way it does not wait for the sum. */
HAMSIM_INLINE void hs_shear(const hs_workspace *work, real by, const real *rate, real *point,
                            real *increment)
{
    EACH_DOF (i, work) {
        point[i] = real_fma(by, rate[i], point[i]);
        increment[i] = real_fma(by, rate[i], increment[i]);
    }
}

/* `rate` is room to work in. */
HAMSIM_INLINE void hs_splitting_drift(const hs_workspace *work, real by, const real *P, real *rate,
                                      real *Q, real *dq)
{
    if (!HS_QUADRATIC) {
        const real any_time[HS_INTERLEAVE] = {0};
        hs_velocities(work, any_time, P, rate);
        hs_shear(work, by, rate, Q, dq);
        return;
    }
    EACH_DOF (i, work) {
        const real hw = by * work->w[i];
        Q[i] = real_fma(hw, P[i], Q[i]);
        dq[i] = real_fma(hw, P[i], dq[i]);
    }
}

HAMSIM_INLINE void hs_splitting_step(const hs_workspace *work, const hs_step *step)
{
    const hs_coefficients *method = hs_method_of(work);

    HS_ARRAY(Q, work, 1);
    HS_ARRAY(P, work, 2);
    HS_ARRAY(dq, work, 3);
    HS_ARRAY(dp, work, 4);
    HS_ARRAY(rate, work, 5);
    real dp_t[HS_INTERLEAVE] = {0};

    EACH_DOF (i, work) {
        Q[i] = work->q[i];
        P[i] = work->p[i];
        dq[i] = work->q_error[i];
        dp[i] = work->p_error[i];
    }
    HS_UNROLL_METHOD
    for (int stage = 0; stage < method->stages; stage++) {
        const real kick = hs_scaled(work, step, 2 * stage + 1, false);
        real now[HS_INTERLEAVE];
        hs_times_within(work, step, method->c[stage], now);
        hs_splitting_drift(work, hs_scaled(work, step, 2 * stage, false), P, rate, Q, dq);
        hs_forces(work, now, Q, rate);
        if (HS_DRIVEN)
            EACH_VECTOR (u, work)
                dp_t[u] += kick * hs_dH_dt(hs_model_arguments(work, u, now[u], Q, P));
        hs_shear(work, kick, rate, P, dp);
    }
    hs_splitting_drift(work, hs_scaled(work, step, 2 * method->stages, false), P, rate, Q, dq);
    EACH_DOF (i, work) {
        hs_accumulate(&work->q[i], &work->q_error[i], dq[i]);
        hs_accumulate(&work->p[i], &work->p_error[i], dp[i]);
    }
    if (HS_DRIVEN)
        EACH_VECTOR (u, work)
            hs_accumulate_p_t(work, u, dp_t[u]);
}

#endif
