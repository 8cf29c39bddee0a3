/* The model, whichever of its optional forms it takes. In a compiled unit `model` is a constant, so
 * the compiler resolves every test on it and inlines every call through it. */
#ifndef HS_KERNELS_MODEL_CALLS_H
#define HS_KERNELS_MODEL_CALLS_H

#include "integrators/kernels/precise.h"
#include "models/spec.h"
#include "models/tangent/loops.h"

#ifdef HS_KERNELS_GENERAL_H
#define HS_GENERAL 1
#else
#define HS_GENERAL 0
#define HS_LINK(host) (void)(host)
#define HS_MOST_EVENTS HS_EVENTS
#define hs_wide_prepare(x, c) (wide_model.prepare ? wide_model.prepare(x, c) : (void)0)
#define hs_wide_energy wide_model.energy
#define hs_wide_dH_dq wide_model.dH_dq
#define hs_wide_dH_dp wide_model.dH_dp
#define hs_wide_dH_dt wide_model.dH_dt
#define hs_wide_inverse_mass wide_model.inverse_mass
#define hs_wide_gradient wide_model.gradient
#define hs_wide_invariant(i, x, out) wide_model.invariants[i](x, out)
#endif

/* Spans and flows are only for a model with constant masses and no drive. */
#define HS_SIMPLE (HS_LAYOUT == HS_SPANS || HS_SHAPES >> HS_FLOWS)

/* The transformed H (transformed.h) has none of the model's structure, and one more coordinate. */
#define HS_PLAIN (HS_STEPPING != HS_TRANSFORMED)
#define HS_QUADRATIC (HS_PLAIN && (HS_SIMPLE || model.inverse_mass != NULL))
#define HS_SEPARABLE (HS_PLAIN && (HS_QUADRATIC || model.separable))
#define HS_DRIVEN (HS_PLAIN && !HS_SIMPLE && model.dH_dt != NULL)

/* Those tests are on the addresses of functions, which is their purpose. */
#pragma GCC diagnostic ignored "-Waddress"
#pragma GCC diagnostic ignored "-Wnonnull"

/* Both halves of the gradient, for a model without inverse_mass. */
HAMSIM_INLINE void hs_model_gradient(hamsim_point x, real *dH_dq, real *dH_dp)
{
    if (model.gradient) {
        HS_CALL(gradient, x, dH_dq, dH_dp);
    } else if (model.dH_dq && model.dH_dp) {
        HS_CALL(dH_dq, x, dH_dq);
        HS_CALL(dH_dp, x, dH_dp);
    }
}

HAMSIM_INLINE real hs_model_energy(hamsim_point x)
{
    return model.energy ? HS_CALL(energy, x) : real_of(0);
}

#if HS_STEPPING == HS_REVERSIBLE || HS_STEPPING == HS_TRANSFORMED
/* A variable of the step scale, numbered among q, then p, then t, with any tangent vectors. */
HAMSIM_INLINE int hs_scale_variable(int j)
{
#ifdef HS_TANGENTS
    if (HS_TANGENTS)
        return hs_scale_variables[j] +
               hs_scale_variables[j] / HS_BASE_DOF * HS_TANGENTS * HS_BASE_DOF;
#endif
    return hs_scale_variables[j];
}
#endif

#if HS_PLAIN
HAMSIM_INLINE hamsim_point hs_model_point(hamsim_point x)
{
    return x;
}

HAMSIM_INLINE real hs_energy(hamsim_point x)
{
    return hs_model_energy(x);
}

HAMSIM_INLINE void hs_gradient(hamsim_point x, real *dH_dq, real *dH_dp)
{
    hs_model_gradient(x, dH_dq, dH_dp);
}
#else
#include "integrators/kernels/transformed.h"
#endif

HAMSIM_INLINE int hs_parameter_values(int n)
{
    return hs_spec_parameter_values(&model, HS_PLAIN ? n : n - 1);
}

/* One half, for a separable model. `spare` takes the other if the model gives only both. */
HAMSIM_INLINE void hs_dH_dq(hamsim_point x, real *out, real *spare)
{
    if (model.dH_dq)
        HS_CALL(dH_dq, x, out);
    else
        hs_gradient(x, out, spare);
}

HAMSIM_INLINE void hs_dH_dp(hamsim_point x, real *out, real *spare)
{
    if (model.dH_dp)
        HS_CALL(dH_dp, x, out);
    else
        hs_gradient(x, spare, out);
}

HAMSIM_INLINE real hs_dH_dt(hamsim_point x)
{
    return HS_DRIVEN ? HS_CALL(dH_dt, x) : real_of(0);
}

HAMSIM_INLINE void hs_invariants(hamsim_point x, real *out)
{
    HS_IF_KNOWN("GCC unroll 8")
    for (int i = 0; i < HAMSIM_MAX_INVARIANTS; i++) {
        if (!model.invariants[i].name)
            return;
        model.invariants[i].value(x, out);
        out += hs_invariant_components(&model.invariants[i], x.n);
    }
}

#if HS_WIDE
HAMSIM_INLINE void hs_prepare_wide(wide_point x, wide *c, wide *w)
{
    hs_wide_prepare(x, c);
    if (HS_QUADRATIC)
        hs_wide_inverse_mass(x, w);
}
#endif

/* Ends each function that the engine calls. */
HAMSIM_INLINE void hs_leave(void)
{
    HAMSIM_LEAVE_();
}

#endif
