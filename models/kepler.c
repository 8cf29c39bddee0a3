/* The Kepler problem, in 2 or 3 dimensions: H = p^2 / (2 mass) - mu mass / |q|. */
#include <hamsim/model.h>

#include <math.h>

enum { MASS, MU };                      /* parameters */
enum { INVERSE_MASS, ATTRACTION };      /* constants */
enum { ECCENTRICITY, SEMI_MAJOR_AXIS }; /* elements */

#define HS_FLOWS_HEADER "models/flows/central.h"

HAMSIM_INLINE void prepare(hamsim_point x, real *c)
{
    c[INVERSE_MASS] = 1.0 / x.k[MASS];
    c[ATTRACTION] = x.k[MU] * x.k[MASS];
}

HAMSIM_INLINE real square(int n, const real *v)
{
    const real planar = real_fma(v[1], v[1], v[0] * v[0]);
    return n == 2 ? planar : real_fma(v[2], v[2], planar);
}

HAMSIM_INLINE real energy(hamsim_point x)
{
    const real kinetic = 0.5 * x.c[INVERSE_MASS] * square(x.n, x.p);
    return real_fma(-x.c[ATTRACTION], real_rsqrt(square(x.n, x.q)), kinetic);
}

HAMSIM_INLINE void dH_dq(hamsim_point x, real *out)
{
    const real inverse_cube = real_rsqrt3(square(x.n, x.q));
#pragma GCC unroll 4
    for (int i = 0; i < x.n; i++)
        out[i] = x.c[ATTRACTION] * x.q[i] * inverse_cube;
}

HAMSIM_INLINE void inverse_mass(hamsim_point x, real *w)
{
#pragma GCC unroll 4
    for (int i = 0; i < x.n; i++)
        w[i] = x.c[INVERSE_MASS];
}

/* q x p; in the plane, only its z component. */
HAMSIM_INLINE void angular_momentum(hamsim_point x, real *out)
{
    if (x.n == 3) {
        *out++ = real_fma(x.q[1], x.p[2], -x.q[2] * x.p[1]);
        *out++ = real_fma(x.q[2], x.p[0], -x.q[0] * x.p[2]);
    }
    *out = real_fma(x.q[0], x.p[1], -x.q[1] * x.p[0]);
}

static int angular_components(int n)
{
    return n == 3 ? 3 : 1;
}

/* At pericentre on the +x axis, moving towards +y. */
static const char *start(int n, const double *k, const double *elements, double *q, double *p)
{
    const double e = elements[ECCENTRICITY];
    if (e >= 1)
        return "the eccentricity must be below 1; for an open orbit, give q and p";
    for (int i = 0; i < n; i++)
        q[i] = p[i] = 0;
    q[0] = elements[SEMI_MAJOR_AXIS] * (1 - e);
    p[1] = k[MASS] * sqrt(k[MU] * (1 + e) / q[0]);
    return NULL;
}

static const hamsim_model_spec model = {
    .name = "kepler",
    .summary = "a body around a fixed centre, in 2 or 3 dimensions",
    .min_dof = 2,
    .max_dof = 3,
    .parameters = {{"mass", 1, HAMSIM_POSITIVE}, {"mu", 1, HAMSIM_POSITIVE}},
    .constants = 2,
    .prepare = prepare,
    .energy = energy,
    .dH_dq = dH_dq,
    .inverse_mass = inverse_mass,
    .invariants = {{"angular_momentum", angular_momentum, angular_components}},
    .elements = {{"eccentricity", 0, HAMSIM_NONNEGATIVE}, {"semi_major_axis", 1, HAMSIM_POSITIVE}},
    .start = start,
    .one_body = true,
    .own.has_flows = true,
};
