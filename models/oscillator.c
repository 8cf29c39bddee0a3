/* The harmonic oscillator, in any dimension: H = p^2 / (2 mass) + stiffness q^2 / 2. */
#include <hamsim/model.h>

enum { MASS, STIFFNESS }; /* parameters */
enum { INVERSE_MASS };    /* constants */

HAMSIM_INLINE void prepare(hamsim_point x, real *c)
{
    c[INVERSE_MASS] = 1.0 / x.k[MASS];
}

HAMSIM_INLINE real energy(hamsim_point x)
{
    real q2 = x.q[0] * x.q[0], p2 = x.p[0] * x.p[0];
#pragma GCC unroll 4
    for (int i = 1; i < x.n; i++) {
        q2 = real_fma(x.q[i], x.q[i], q2);
        p2 = real_fma(x.p[i], x.p[i], p2);
    }
    return 0.5 * real_fma(x.k[STIFFNESS], q2, x.c[INVERSE_MASS] * p2);
}

HAMSIM_INLINE void dH_dq(hamsim_point x, real *out)
{
#pragma GCC unroll 4
    for (int i = 0; i < x.n; i++)
        out[i] = x.k[STIFFNESS] * x.q[i];
}

HAMSIM_INLINE void inverse_mass(hamsim_point x, real *w)
{
#pragma GCC unroll 4
    for (int i = 0; i < x.n; i++)
        w[i] = x.c[INVERSE_MASS];
}

static const hamsim_model_spec model = {
    .name = "oscillator",
    .summary = "a harmonic oscillator, in any dimension",
    .min_dof = 1,
    .parameters = {{"mass", 1, HAMSIM_POSITIVE}, {"stiffness", 1, HAMSIM_NONNEGATIVE}},
    .constants = 1,
    .prepare = prepare,
    .energy = energy,
    .dH_dq = dH_dq,
    .inverse_mass = inverse_mass,
    .one_body = true,
};
