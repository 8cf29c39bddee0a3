/* Drift-kick splitting, for H = T(p) + V(q, t). Each drift and kick is a shear, so the step is
 * symplectic however its coefficients were rounded. Time advances with the drifts. */
#ifndef HS_KERNELS_SPLITTING_H
#define HS_KERNELS_SPLITTING_H

#include "integrators/kernels/clock.h"
#include "integrators/kernels/forces.h"

/* Moves the running point, and adds the same to the step's increment. Only the increment enters the
 * state, through a compensated sum. The point, rounded a few times over, is merely where the next
 * force is taken, and this way it does not wait for the sum. */
HAMSIM_INLINE void hs_shear(const hs_workspace *work, precise by, const precise *rate,
                            precise *point, precise *increment)
{
    EACH_DOF (i, work) {
        point[i] = precise_fma(by, rate[i], point[i]);
        increment[i] = precise_fma(by, rate[i], increment[i]);
    }
}

/* `rate` is room to work in. */
HAMSIM_INLINE void hs_splitting_drift(const hs_workspace *work, precise by, const precise *P,
                                      precise *rate, precise *Q, precise *dq)
{
    if (!HS_QUADRATIC) {
        const precise any_time[HS_INTERLEAVE] = {0};
        hs_precise_velocities(work, any_time, P, rate);
        hs_shear(work, by, rate, Q, dq);
        return;
    }
    EACH_DOF (i, work) {
        const precise hw = precise_times(by, hs_inverse_mass(work, i));
        Q[i] = precise_fma(hw, P[i], Q[i]);
        dq[i] = precise_fma(hw, P[i], dq[i]);
    }
}

HS_LONG_INLINE void hs_splitting_step(const hs_workspace *work, const hs_step *step)
{
    const hs_coefficients *method = hs_method_of(work);

    HS_PRECISE_ARRAY(Q, work, 1);
    HS_PRECISE_ARRAY(P, work, 2);
    HS_PRECISE_ARRAY(dq, work, 3);
    HS_PRECISE_ARRAY(dp, work, 4);
    HS_PRECISE_ARRAY(rate, work, 5);
    precise dp_t[HS_INTERLEAVE] = {0};

    EACH_DOF (i, work) {
        Q[i] = hs_state_value(work, HS_Q, i);
        P[i] = hs_state_value(work, HS_P, i);
        dq[i] = hs_carried(work->q_error[i]);
        dp[i] = hs_carried(work->p_error[i]);
    }
    HS_UNROLL_METHOD
    for (int stage = 0; stage < method->stages; stage++) {
        const precise kick = hs_scaled(work, step, 2 * stage + 1, false);
        precise now[HS_INTERLEAVE];
        hs_stage_times(work, step, stage, now);
        hs_splitting_drift(work, hs_scaled(work, step, 2 * stage, false), P, rate, Q, dq);
        hs_precise_forces(work, now, Q, rate);
        if (HS_DRIVEN)
            EACH_VECTOR (u, work)
                dp_t[u] = precise_add(dp_t[u],
                                      precise_times(kick, hs_precise_dH_dt(work, u, now[u], Q, P)));
        hs_shear(work, kick, rate, P, dp);
    }
    hs_splitting_drift(work, hs_scaled(work, step, 2 * method->stages, false), P, rate, Q, dq);
    EACH_DOF (i, work) {
        hs_add_to_state(work, HS_Q, i, dq[i]);
        hs_add_to_state(work, HS_P, i, dp[i]);
    }
    if (HS_DRIVEN)
        EACH_VECTOR (u, work)
            hs_accumulate_p_t(work, u, dp_t[u]);
}

#endif
