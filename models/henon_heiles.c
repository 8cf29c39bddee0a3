/* H = (p^2 + q^2) / 2 + lambda (q0^2 q1 - q1^3 / 3). Henon and Heiles, Astron. J. 69 (1964) 73. */
#include <hamsim/model.h>

enum { LAMBDA };       /* parameters */
enum { TWICE_LAMBDA }; /* constants */

HAMSIM_INLINE void prepare(hamsim_point x, real *c)
{
    c[TWICE_LAMBDA] = 2.0 * x.k[LAMBDA];
}

HAMSIM_INLINE real energy(hamsim_point x)
{
    const real a2 = x.q[0] * x.q[0], b2 = x.q[1] * x.q[1];
    const real squares = real_fma(x.p[0], x.p[0], a2) + real_fma(x.p[1], x.p[1], b2);
    return real_fma(x.k[LAMBDA] * x.q[1], real_fma(b2, real_of(-1.0 / 3), a2), 0.5 * squares);
}

HAMSIM_INLINE void dH_dq(hamsim_point x, real *out)
{
    const real a = x.q[0], b = x.q[1];
    out[0] = real_fma(x.c[TWICE_LAMBDA] * a, b, a);
    out[1] = real_fma(x.k[LAMBDA], real_fma(-b, b, a * a), b);
}

HAMSIM_INLINE void inverse_mass(hamsim_point x, real *w)
{
    (void)x;
    w[0] = w[1] = real_of(1);
}

static const hamsim_model_spec model = {
    .name = "henon_heiles",
    .summary = "a star in a galaxy's potential; chaotic at higher energies",
    .min_dof = 2,
    .max_dof = 2,
    .parameters = {{"lambda", 1, 0}},
    .constants = 1,
    .prepare = prepare,
    .energy = energy,
    .dH_dq = dH_dq,
    .inverse_mass = inverse_mass,
    .one_body = true,
};
