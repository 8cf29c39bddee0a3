/* The Fermi-Pasta-Ulam-Tsingou chain between fixed ends. With d the stretch of each of the n + 1
 * springs, H = sum p^2 / (2 mass) + sum (stiffness d^2 / 2 + alpha d^3 / 3 + beta d^4 / 4). */
#include <hamsim/model.h>

#include <math.h>

enum { MASS, STIFFNESS, ALPHA, BETA, PARAMETERS };
enum { PARTICLES, MODE, AMPLITUDE }; /* elements */

HAMSIM_INLINE real tension(const real *k, real d)
{
    return d * real_fma(d, real_fma(d, k[BETA], k[ALPHA]), k[STIFFNESS]);
}

/* The energy of a spring and of the particle at its right end. */
HAMSIM_INLINE real link_energy(const real *k, real half_w, real d, real p)
{
    const real cubic = real_fma(d, 0.25 * k[BETA], 1.0 / 3 * k[ALPHA]);
    return real_fma(d * d, real_fma(d, cubic, 0.5 * k[STIFFNESS]), half_w * p * p);
}

HAMSIM_INLINE real energy(hamsim_point x)
{
    const real half_w = 0.5 / x.k[MASS];
    real sum = link_energy(x.k, half_w, x.q[0], x.p[0]);
    for (int i = 1; i < x.n; i++)
        sum += link_energy(x.k, half_w, x.q[i] - x.q[i - 1], x.p[i]);
    return sum + link_energy(x.k, half_w, -x.q[x.n - 1], real_of(0));
}

HAMSIM_INLINE void dH_dq(hamsim_point x, real *out)
{
    const real k[] = {x.k[MASS], x.k[STIFFNESS], x.k[ALPHA], x.k[BETA]};
    real left = tension(k, x.q[0]);
#pragma GCC unroll 4
    for (int i = 0; i < x.n - 1; i++) {
        const real right = tension(k, x.q[i + 1] - x.q[i]);
        out[i] = left - right;
        left = right;
    }
    out[x.n - 1] = left - tension(k, -x.q[x.n - 1]);
}

HAMSIM_INLINE void inverse_mass(hamsim_point x, real *w)
{
    const real inverse = 1.0 / x.k[MASS];
    for (int i = 0; i < x.n; i++)
        w[i] = inverse;
}

HAMSIM_INLINE void spread(const double *values, real *k)
{
#pragma GCC unroll 4
    for (int i = 0; i < PARAMETERS; i++)
        k[i] = real_of(values[i]);
}

/* In the span functions, the zeros beyond both ends of q are the walls. */
static void span_dH_dq(hamsim_span x, double *out)
{
    real k[PARAMETERS];
    spread(x.k, k);
    int i = x.first;
    for (; i < x.last; i += HAMSIM_LANES) {
        const real q = real_load(x.q + i);
        real_store(out + i,
                   tension(k, q - real_load(x.q + i - 1)) - tension(k, real_load(x.q + i + 1) - q));
    }
    if (x.first <= x.n && x.n < i)
        out[x.n] = 0;
}

static double span_energy(hamsim_span x)
{
    real k[PARAMETERS], sums = real_of(0);
    spread(x.k, k);
    const real half_w = 0.5 / k[MASS];
    const int end = x.last < x.n ? x.last : x.n + (x.first < x.n); /* the last spring too */
    for (int i = x.first; i < end; i += HAMSIM_LANES)
        sums +=
            link_energy(k, half_w, real_load(x.q + i) - real_load(x.q + i - 1), real_load(x.p + i));
    double sum = 0;
    for (int lane = 0; lane < HAMSIM_LANES; lane++)
        sum += sums[lane];
    return sum;
}

/* At rest, displaced along one normal mode of the linear chain. */
static const char *start(int n, const double *k, const double *elements, double *q, double *p)
{
    (void)k;
    const double mode = elements[MODE];
    if (mode != floor(mode) || mode > n)
        return "the mode must be a whole number from 1 to the number of particles";
    for (int i = 0; i < n; i++) {
        q[i] = elements[AMPLITUDE] * sin(M_PI * fmod(mode * (i + 1), 2.0 * (n + 1)) / (n + 1));
        p[i] = 0;
    }
    return NULL;
}

static const hamsim_model_spec model = {
    .name = "fput",
    .summary = "the Fermi-Pasta-Ulam-Tsingou chain, of any length",
    .min_dof = 1,
    .dof_multiple = 1,
    .parameters = {{"mass", 1, HAMSIM_POSITIVE},
                   {"stiffness", 1, 0},
                   {"alpha", 0, 0},
                   {"beta", 0, 0}},
    .energy = energy,
    .dH_dq = dH_dq,
    .inverse_mass = inverse_mass,
    .elements = {{"particles", 32, HAMSIM_POSITIVE | HAMSIM_BODY_COUNT},
                 {"mode", 1, HAMSIM_POSITIVE},
                 {"amplitude", 1, 0}},
    .start = start,
    .span_from = 64,
    .span_dH_dq = span_dH_dq,
    .span_energy = span_energy,
};
