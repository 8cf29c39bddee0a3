/* The variational equations of `model`. The coordinates are q and then the dq of each tangent
 * vector, and likewise for the momenta. The "gradient" for a tangent vector is the Hessian of H
 * times that vector. So any method integrates the whole, and gives the exact derivative of its own
 * step.
 *
 * Beside the macros of loops.h, it needs HS_BASE_CONSTANTS, HS_BASE_QUADRATIC and
 * HS_HAS_SECOND_DERIVATIVES. With the last, hs_second_derivatives is like hessian_times, but has
 * constants of its own, which hs_prepare_second_derivatives computes. */
#ifndef HS_MODELS_TANGENT_FUNCTIONS_H
#define HS_MODELS_TANGENT_FUNCTIONS_H

#include "models/spec.h"
#include "models/tangent/loops.h"

#pragma GCC diagnostic ignored "-Waddress"
#pragma GCC diagnostic ignored "-Wnonnull"

HAMSIM_INLINE hamsim_point hs_base_point(hamsim_point x)
{
    x.n = HS_BASE_DOF;
    return x;
}

HAMSIM_INLINE void hs_base_gradient(hamsim_point x, real *dH_dq, real *dH_dp)
{
    if (model.gradient) {
        HS_CALL(gradient, x, dH_dq, dH_dp);
        return;
    }
    HS_CALL(dH_dq, x, dH_dq);
    if (!HS_BASE_QUADRATIC)
        HS_CALL(dH_dp, x, dH_dp);
}

/* The engine keeps such a model's tangent vectors at the length that suits a central difference. */
HAMSIM_INLINE void hs_gradient_difference(hamsim_point x, const real *dq, const real *dp,
                                          real *out_q, real *out_p)
{
    real q[HS_BASE_DOF], p[HS_BASE_DOF], behind_q[HS_BASE_DOF], behind_p[HS_BASE_DOF];
    hamsim_point moved = x;
    moved.q = q;
    moved.p = p;
    for (int ahead = 0; ahead < 2; ahead++) {
        HS_EACH_BASE_DOF (i) {
            q[i] = ahead ? x.q[i] + dq[i] : x.q[i] - dq[i];
            p[i] = ahead ? x.p[i] + dp[i] : x.p[i] - dp[i];
        }
        hs_base_gradient(moved, ahead ? out_q : behind_q, ahead ? out_p : behind_p);
    }
    HS_EACH_BASE_DOF (i) {
        out_q[i] = 0.5 * (out_q[i] - behind_q[i]);
        if (!HS_BASE_QUADRATIC)
            out_p[i] = 0.5 * (out_p[i] - behind_p[i]);
    }
}

HAMSIM_INLINE void hs_hessian_times(hamsim_point x, const real *dq, const real *dp, real *out_q,
                                    real *out_p)
{
    if (HS_HAS_SECOND_DERIVATIVES) {
        x.c += HS_BASE_CONSTANTS;
        hs_second_derivatives(x, dq, dp, out_q, out_p);
    } else if (model.hessian_times) {
        model.hessian_times(x, dq, dp, out_q, out_p);
    } else {
        hs_gradient_difference(x, dq, dp, out_q, out_p);
    }
}

HAMSIM_INLINE void hs_tangent_prepare(hamsim_point x, real *c)
{
    if (model.prepare)
        model.prepare(hs_base_point(x), c);
    if (HS_HAS_SECOND_DERIVATIVES)
        hs_prepare_second_derivatives(x, c + HS_BASE_CONSTANTS);
}

HAMSIM_INLINE real hs_tangent_energy(hamsim_point x)
{
    return HS_CALL(energy, hs_base_point(x));
}

HAMSIM_INLINE real hs_tangent_dH_dt(hamsim_point x)
{
    return model.dH_dt ? HS_CALL(dH_dt, hs_base_point(x)) : real_of(0);
}

HAMSIM_INLINE void hs_tangent_gradient(hamsim_point x, real *dH_dq, real *dH_dp)
{
    hs_base_gradient(hs_base_point(x), dH_dq, dH_dp);
    HS_EACH_TANGENT (at)
        hs_hessian_times(hs_base_point(x), x.q + at, x.p + at, dH_dq + at, dH_dp + at);
}

HAMSIM_INLINE void hs_tangent_dH_dq(hamsim_point x, real *out)
{
    real unused[HS_BASE_DOF];
    if (model.dH_dq)
        HS_CALL(dH_dq, hs_base_point(x), out);
    HS_EACH_TANGENT (at)
        hs_hessian_times(hs_base_point(x), x.q + at, x.p + at, out + at, unused);
}

HAMSIM_INLINE void hs_tangent_dH_dp(hamsim_point x, real *out)
{
    real unused[HS_BASE_DOF];
    if (model.dH_dp)
        HS_CALL(dH_dp, hs_base_point(x), out);
    HS_EACH_TANGENT (at)
        hs_hessian_times(hs_base_point(x), x.q + at, x.p + at, unused, out + at);
}

HAMSIM_INLINE void hs_tangent_inverse_mass(hamsim_point x, real *w)
{
    if (model.inverse_mass)
        HS_CALL(inverse_mass, hs_base_point(x), w);
    HS_EACH_TANGENT (at)
        HS_EACH_BASE_DOF (i)
            w[at + i] = w[i];
}

#endif
