/* Gravitating bodies in space; q and p hold x, y and z of one body after another.
 * H = sum p_i^2 / (2 m_i) - sum over pairs G m_i m_j / sqrt(|q_i - q_j|^2 + softening^2). */
#include "models/flows/triple.h"

#include <hamsim/model.h>

enum { G, SOFTENING, MASSES };

#define HS_FLOWS_HEADER "models/flows/jacobi.h"

/* Test particles come last, in every lane alike. Each has a negative number in place of a mass:
 * minus the inertia that turns its velocity into its p. It pulls nothing and has no part in H. */
HAMSIM_INLINE int massive_bodies(const real *m, int bodies)
{
    while (m[bodies - 1][0] < 0)
        bodies--;
    return bodies;
}

/* From the last body to the first, which is usually the heaviest: small terms are added first. */
HAMSIM_INLINE real energy(hamsim_point x)
{
    const real *m = x.k + MASSES, soft2 = x.k[SOFTENING] * x.k[SOFTENING];
    const int bodies = massive_bodies(m, x.n / 3);
    real sum = real_of(0);
    for (int i = bodies - 1; i >= 0; i--) {
        real depth = real_of(0);
        for (int j = bodies - 1; j > i; j--) {
            const real r2 = softened_square(minus(body(x.q, i), body(x.q, j)), soft2);
            depth = real_fma(m[j], real_rsqrt(r2), depth);
        }
        sum +=
            real_fma(-x.k[G] * m[i], depth, 0.5 / m[i] * softened_square(body(x.p, i), real_of(0)));
    }
    return sum;
}

/* Each pair once, so that action and reaction are the same number. */
HAMSIM_INLINE void mutual_forces(hamsim_point x, real *out)
{
    const real *m = x.k + MASSES, soft2 = x.k[SOFTENING] * x.k[SOFTENING];
#pragma GCC unroll 6
    for (int i = x.n / 3 - 1; i >= 0; i--) {
        const triple here = body(x.q, i);
        const real gm = x.k[G] * m[i];
        triple sum = {0};
#pragma GCC unroll 5
        for (int j = x.n / 3 - 1; j > i; j--) {
            const triple d = minus(here, body(x.q, j));
            const real pull = gm * m[j] * real_rsqrt3(softened_square(d, soft2));
            sum = add_scaled(pull, d, sum);
            set_body(out, j, add_scaled(-pull, d, body(out, j)));
        }
        set_body(out, i, sum);
    }
}

static __attribute__((noinline)) void forces_with_particles(int n, const real *k, const real *q,
                                                            real *out)
{
    const real *m = k + MASSES, soft2 = k[SOFTENING] * k[SOFTENING];
    const int massive = massive_bodies(m, n / 3);
    mutual_forces((hamsim_point){.n = 3 * massive, .k = k, .q = q}, out);
    for (int i = massive; i < n / 3; i++) {
        triple sum = {0};
        for (int j = massive - 1; j >= 0; j--) {
            const triple d = minus(body(q, i), body(q, j));
            sum = add_scaled(m[j] * real_rsqrt3(softened_square(d, soft2)), d, sum);
        }
        set_body(out, i, scaled(-k[G] * m[i], sum));
    }
}

HAMSIM_INLINE void dH_dq(hamsim_point x, real *out)
{
    if (__builtin_expect(x.k[MASSES + x.n / 3 - 1][0] < 0, 0))
        forces_with_particles(x.n, x.k, x.q, out);
    else
        mutual_forces(x, out);
}

HAMSIM_INLINE void inverse_mass(hamsim_point x, real *w)
{
    for (int i = 0; i < x.n / 3; i++) {
        const real inverse = 1.0 / real_abs(x.k[MASSES + i]);
        set_body(w, i, (triple){inverse, inverse, inverse});
    }
}

HAMSIM_INLINE void momentum(hamsim_point x, real *out)
{
    triple sum = {0};
    for (int i = 0, bodies = massive_bodies(x.k + MASSES, x.n / 3); i < bodies; i++)
        sum = add_scaled(real_of(1), body(x.p, i), sum);
    set_body(out, 0, sum);
}

HAMSIM_INLINE void angular_momentum(hamsim_point x, real *out)
{
    triple sum = {0};
    for (int i = 0, bodies = massive_bodies(x.k + MASSES, x.n / 3); i < bodies; i++) {
        const triple q = body(x.q, i), p = body(x.p, i);
        sum.x += real_fma(q.y, p.z, -q.z * p.y);
        sum.y += real_fma(q.z, p.x, -q.x * p.z);
        sum.z += real_fma(q.x, p.y, -q.y * p.x);
    }
    set_body(out, 0, sum);
}

static int three(int n)
{
    (void)n;
    return 3;
}

/* The span functions put consecutive bodies in the lanes, and each goes through all the others in
 * order. Lanes past the last body hold nothing of use, and are dropped. */
typedef struct group {
    triple q, p;
    real index;
    int count;
} group;

HAMSIM_INLINE group group_from(hamsim_span x, int first)
{
    group g = {.count = x.n / 3 - first < HAMSIM_LANES ? x.n / 3 - first : HAMSIM_LANES};
    for (int lane = 0; lane < g.count; lane++) {
        const double *q = x.q + 3 * (first + lane), *p = x.p + 3 * (first + lane);
        g.q.x[lane] = q[0], g.q.y[lane] = q[1], g.q.z[lane] = q[2];
        g.p.x[lane] = p[0], g.p.y[lane] = p[1], g.p.z[lane] = p[2];
        g.index[lane] = first + lane;
    }
    return g;
}

HAMSIM_INLINE triple broadcast(const double *v, int i)
{
    return (triple){real_of(v[3 * i]), real_of(v[3 * i + 1]), real_of(v[3 * i + 2])};
}

enum { MANY = 3 * 16, FEW = 3 * 5 }; /* degrees of freedom */

#if HAMSIM_LANES == 8
/* A few bodies also go in the lanes, but with the operations of dH_dq and energy, in their order.
 * Each pair is then computed twice, which pays only with eight lanes. */
HAMSIM_INLINE real pick(real a, real b, real c, real_mask from)
{
    const real low = _mm512_permutex2var_pd(a, (__m512i)from, b);
    return _mm512_mask_permutexvar_pd(
        low, _mm512_test_epi64_mask((__m512i)from, _mm512_set1_epi64(16)), (__m512i)from, c);
}

HAMSIM_INLINE triple eight_bodies(const double *v)
{
    const real a = real_load(v), b = real_load(v + 8), c = real_load(v + 16);
    const real_mask x = {0, 3, 6, 9, 12, 15, 18, 21};
    return (triple){pick(a, b, c, x), pick(a, b, c, x + 1), pick(a, b, c, x + 2)};
}

HAMSIM_INLINE void store_eight_bodies(double *v, triple a)
{
    real_store(v, pick(a.x, a.y, a.z, (real_mask){0, 8, 16, 1, 9, 17, 2, 10}));
    real_store(v + 8, pick(a.x, a.y, a.z, (real_mask){18, 3, 11, 19, 4, 12, 20, 5}));
    real_store(v + 16, pick(a.x, a.y, a.z, (real_mask){13, 21, 6, 14, 22, 7, 15, 23}));
}

HAMSIM_INLINE __mmask8 lanes_below(int lane)
{
    return lane <= 0 ? 0 : lane >= 8 ? 0xFF : (1 << lane) - 1;
}

static void few_dH_dq(hamsim_span x, double *out)
{
    const double *m = x.k + MASSES;
    const real soft2 = real_of(x.k[SOFTENING] * x.k[SOFTENING]);
    const int bodies = x.n / 3;
    for (int i = 0; i < bodies; i += 8) {
        const triple here = eight_bodies(x.q + 3 * i);
        const real own = real_load(m + i), gm = x.k[G] * own;
        const __mmask8 present = lanes_below(bodies - i);
        triple sum = {0};
        for (int j = bodies - 1; j >= 0; j--) {
            const triple d = minus(here, broadcast(x.q, j));
            const __mmask8 before = lanes_below(j - i),
                           others = present & (before | ~lanes_below(j - i + 1));
            const real masses = _mm512_mask_mul_pd(x.k[G] * m[j] * own, before, gm, real_of(m[j]));
            sum = add_scaled(
                _mm512_maskz_mul_pd(others, masses, real_rsqrt3(softened_square(d, soft2))), d,
                sum);
        }
        store_eight_bodies(out + 3 * i, sum);
    }
}

static double few_energy(hamsim_span x)
{
    const double *m = x.k + MASSES;
    const real soft2 = real_of(x.k[SOFTENING] * x.k[SOFTENING]);
    const int bodies = x.n / 3;
    double sum = 0;
    for (int i = (bodies - 1) / 8 * 8; i >= 0; i -= 8) {
        const triple here = eight_bodies(x.q + 3 * i);
        const real own = real_load(m + i);
        real depth = real_of(0);
        for (int j = bodies - 1; j > i; j--) {
            const real inverse = real_rsqrt(softened_square(minus(here, broadcast(x.q, j)), soft2));
            depth = _mm512_mask3_fmadd_pd(real_of(m[j]), inverse, depth, lanes_below(j - i));
        }
        const real terms =
            real_fma(-x.k[G] * own, depth,
                     0.5 / own * softened_square(eight_bodies(x.p + 3 * i), real_of(0)));
        for (int lane = (bodies - i < 8 ? bodies - i : 8) - 1; lane >= 0; lane--)
            sum += terms[lane];
    }
    return sum;
}
#endif

static void span_dH_dq(hamsim_span x, double *out)
{
#if HAMSIM_LANES == 8
    if (x.n < MANY) {
        few_dH_dq(x, out);
        return;
    }
#endif
    const double *m = x.k + MASSES;
    const real soft2 = real_of(x.k[SOFTENING] * x.k[SOFTENING]);
    x.p = x.q; /* the momenta play no part, and need not be given */
    for (int i = x.first / 3; 3 * i < x.last && 3 * i < x.n; i += HAMSIM_LANES) {
        const group g = group_from(x, i);
        triple sum = {0};
        for (int j = x.n / 3 - 1; j >= 0; j--) {
            const triple d = minus(g.q, broadcast(x.q, j));
            real pull = m[j] * real_rsqrt3(softened_square(d, soft2));
            if ((unsigned)(j - i) < HAMSIM_LANES)
                pull = real_select(g.index == real_of(j), real_of(0), pull);
            sum = add_scaled(pull, d, sum);
        }
        for (int lane = 0; lane < g.count; lane++) {
            const double gm = x.k[G] * m[i + lane];
            double *to = out + 3 * (i + lane);
            to[0] = gm * sum.x[lane], to[1] = gm * sum.y[lane], to[2] = gm * sum.z[lane];
        }
    }
}

static double span_energy(hamsim_span x)
{
#if HAMSIM_LANES == 8
    if (x.n < MANY)
        return few_energy(x);
#endif
    const double *m = x.k + MASSES;
    const real soft2 = real_of(x.k[SOFTENING] * x.k[SOFTENING]);
    double sum = 0;
    for (int i = x.first / 3; 3 * i < x.last && 3 * i < x.n; i += HAMSIM_LANES) {
        const group g = group_from(x, i);
        real depth = real_of(0);
        for (int j = x.n / 3 - 1; j > i; j--) {
            real inverse = real_rsqrt(softened_square(minus(g.q, broadcast(x.q, j)), soft2));
            if (j - i < HAMSIM_LANES)
                inverse = real_select(g.index < real_of(j), inverse, real_of(0));
            depth = real_fma(real_of(m[j]), inverse, depth);
        }
        const real p2 = softened_square(g.p, real_of(0));
        for (int lane = 0; lane < g.count; lane++)
            sum += 0.5 / m[i + lane] * p2[lane] - x.k[G] * m[i + lane] * depth[lane];
    }
    return sum;
}

static const hamsim_model_spec model = {
    .name = "nbody",
    .summary = "any number of gravitating bodies, in 3 dimensions",
    .min_dof = 6,
    .dof_multiple = 3,
    .parameters = {{"G", 1, HAMSIM_POSITIVE},
                   {"softening", 0, HAMSIM_NONNEGATIVE},
                   {"masses", 1, HAMSIM_POSITIVE | HAMSIM_PER_BODY}},
    .energy = energy,
    .dH_dq = dH_dq,
    .inverse_mass = inverse_mass,
    .invariants = {{"momentum", momentum, three}, {"angular_momentum", angular_momentum, three}},
    .span_from = MANY,
#ifdef __AVX512F__
    .span_exact_from = FEW,
#endif
    .span_dH_dq = span_dH_dq,
    .span_energy = span_energy,
    .own.has_flows = true,
};
