/* Turns the `model` just defined into one that also has its variational equations. The coordinates
 * are q and then the dq of each tangent vector, and likewise for the momenta. The "gradient" for a
 * tangent vector is the Hessian of H times that vector. So any method integrates the whole, and
 * gives the exact derivative of its own step.
 *
 * engine/model/tangent.c defines, before this file:
 *
 *     HS_TANGENTS                 how many vectors there are
 *     HS_WANTS_MEGNO              0 or 1, for integrators/kernels/tangents.h
 *     HS_BASE_DOF                 the model's own degrees of freedom
 *     HS_BASE_CONSTANTS, HS_BASE_PARAMETERS, HS_BASE_BODY_DOF
 *     HS_BASE_QUADRATIC, HS_BASE_SEPARABLE, HS_BASE_DRIVEN, HS_BASE_HAS_HESSIAN    0 or 1
 *
 * From a formula it also has hs_second_derivatives, which is like hessian_times, but with
 * HS_SECOND_CONSTANTS of its own that hs_prepare_second_derivatives computes. */
#ifndef HS_MODELS_TANGENT_MODEL_H
#define HS_MODELS_TANGENT_MODEL_H

#include <hamsim/model.h>

#pragma GCC diagnostic ignored "-Waddress"
#pragma GCC diagnostic ignored "-Wnonnull"

#define HS_EACH_BASE_DOF(i) _Pragma("GCC unroll 8") for (int i = 0; (i) < HS_BASE_DOF; (i)++)

/* `at` is where a vector begins. */
#define HS_EACH_TANGENT(at)                                                                        \
    _Pragma("GCC unroll 4") for (int at = HS_BASE_DOF; (at) <= HS_TANGENTS * HS_BASE_DOF;          \
                                 (at) += HS_BASE_DOF)

HAMSIM_INLINE hamsim_point hs_base_point(hamsim_point x)
{
    x.n = HS_BASE_DOF;
    return x;
}

HAMSIM_INLINE void hs_base_gradient(hamsim_point x, real *dH_dq, real *dH_dp)
{
    if (model.gradient) {
        model.gradient(x, dH_dq, dH_dp);
        return;
    }
    model.dH_dq(x, dH_dq);
    if (!HS_BASE_QUADRATIC)
        model.dH_dp(x, dH_dp);
}

#if defined(HS_SECOND_CONSTANTS)
HAMSIM_INLINE void hs_hessian_times(hamsim_point x, const real *dq, const real *dp, real *out_q,
                                    real *out_p)
{
    x.c += HS_BASE_CONSTANTS;
    hs_second_derivatives(x, dq, dp, out_q, out_p);
}
#elif HS_BASE_HAS_HESSIAN
#define hs_hessian_times model.hessian_times
#else
/* The engine keeps such a model's tangent vectors at the length that suits a central difference. */
HAMSIM_INLINE void hs_hessian_times(hamsim_point x, const real *dq, const real *dp, real *out_q,
                                    real *out_p)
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
#endif

HAMSIM_INLINE void hs_tangent_prepare(hamsim_point x, real *c)
{
    if (model.prepare)
        model.prepare(hs_base_point(x), c);
#ifdef HS_SECOND_CONSTANTS
    hs_prepare_second_derivatives(x, c + HS_BASE_CONSTANTS);
#else
#define HS_SECOND_CONSTANTS 0
#endif
}

HAMSIM_INLINE real hs_tangent_energy(hamsim_point x)
{
    return model.energy(hs_base_point(x));
}

HAMSIM_INLINE real hs_tangent_dH_dt(hamsim_point x)
{
    return model.dH_dt ? model.dH_dt(hs_base_point(x)) : real_of(0);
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
        model.dH_dq(hs_base_point(x), out);
    HS_EACH_TANGENT (at)
        hs_hessian_times(hs_base_point(x), x.q + at, x.p + at, out + at, unused);
}

HAMSIM_INLINE void hs_tangent_dH_dp(hamsim_point x, real *out)
{
    real unused[HS_BASE_DOF];
    if (model.dH_dp)
        model.dH_dp(hs_base_point(x), out);
    HS_EACH_TANGENT (at)
        hs_hessian_times(hs_base_point(x), x.q + at, x.p + at, unused, out + at);
}

HAMSIM_INLINE void hs_tangent_inverse_mass(hamsim_point x, real *w)
{
    if (model.inverse_mass)
        model.inverse_mass(hs_base_point(x), w);
    HS_EACH_TANGENT (at)
        HS_EACH_BASE_DOF (i)
            w[at + i] = w[i];
}

static const hamsim_model_spec hs_tangent_model = {
    .name = "tangent",
    .min_dof = (1 + HS_TANGENTS) * HS_BASE_DOF,
    .max_dof = (1 + HS_TANGENTS) * HS_BASE_DOF,
    .dof_multiple = HS_BASE_BODY_DOF,
#if HS_BASE_PARAMETERS
    .parameters = {{"all"}},
    .own.parameter_ends = {HS_BASE_PARAMETERS},
#endif
    .constants = HS_BASE_CONSTANTS + HS_SECOND_CONSTANTS,
    .prepare = hs_tangent_prepare,
    .energy = hs_tangent_energy,
#if HS_BASE_DRIVEN
    .dH_dt = hs_tangent_dH_dt,
#endif
#if HS_BASE_QUADRATIC
    .dH_dq = hs_tangent_dH_dq,
    .inverse_mass = hs_tangent_inverse_mass,
#elif HS_BASE_SEPARABLE
    .dH_dq = hs_tangent_dH_dq,
    .dH_dp = hs_tangent_dH_dp,
    .separable = true,
#else
    .gradient = hs_tangent_gradient,
#endif
};

#define model hs_tangent_model

#endif
