/* The plane pendulum: H = p^2 / (2 mass length^2) - mass gravity length cos q. */
#include <hamsim/model.h>

enum { MASS, LENGTH, GRAVITY };   /* parameters, in x.k */
enum { INVERSE_INERTIA, TORQUE }; /* constants, in x.c */

HAMSIM_INLINE void prepare(hamsim_point x, real *c)
{
    c[INVERSE_INERTIA] = 1.0 / (x.k[MASS] * x.k[LENGTH] * x.k[LENGTH]);
    c[TORQUE] = x.k[MASS] * x.k[GRAVITY] * x.k[LENGTH];
}

HAMSIM_INLINE real energy(hamsim_point x)
{
    const real kinetic = 0.5 * x.c[INVERSE_INERTIA] * x.p[0] * x.p[0];
    return real_fma(-x.c[TORQUE], real_cos(x.q[0]), kinetic);
}

HAMSIM_INLINE void dH_dq(hamsim_point x, real *out)
{
    out[0] = x.c[TORQUE] * real_sin(x.q[0]);
}

HAMSIM_INLINE void inverse_mass(hamsim_point x, real *w)
{
    w[0] = x.c[INVERSE_INERTIA];
}

static const hamsim_model_spec model = {
    .name = "pendulum",
    .summary = "a rigid pendulum in a plane",
    .min_dof = 1,
    .max_dof = 1,
    .parameters = {{"mass", 1, HAMSIM_POSITIVE},
                   {"length", 1, HAMSIM_POSITIVE},
                   {"gravity", 1, HAMSIM_NONNEGATIVE}},
    .constants = 2,
    .prepare = prepare,
    .energy = energy,
    .dH_dq = dH_dq,
    .inverse_mass = inverse_mass,
};
