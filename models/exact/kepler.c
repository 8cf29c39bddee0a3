/* Kepler's problem in universal variables, one formula for every conic. With ds = dt / r,
 * beta = 2 mu / r0 - v0^2, eta = q0.v0 and Stumpff's functions G_n(s) = s^n c_n(beta s^2),
 *
 *     t = r0 G1 + eta G2 + mu G3,    r = r0 G0 + eta G1 + mu G2.
 */
#include "models/exact/exact.h"
#include "models/exact/twofold.h"

typedef struct orbit {
    double mu, r0, eta, beta;
} orbit;

typedef struct stumpff {
    double G0, G1, G2, G3;
} stumpff;

static stumpff stumpff_at(double beta, double s)
{
    const double z = beta * s * s;
    if (fabs(z) < 0.5) { /* where s - G1 would cancel */
        static const double ratios[][2] = {
            {1. / 240, 1. / 272}, {1. / 182, 1. / 210}, {1. / 132, 1. / 156}, {1. / 90, 1. / 110},
            {1. / 56, 1. / 72},   {1. / 30, 1. / 42},   {1. / 12, 1. / 20}};
        double c2 = 1, c3 = 1;
        for (int i = 0; i < 7; i++) {
            c2 = 1 - z * ratios[i][0] * c2;
            c3 = 1 - z * ratios[i][1] * c3;
        }
        const double G2 = s * s * c2 / 2, G3 = s * s * s * c3 / 6;
        return (stumpff){1 - beta * G2, s - beta * G3, G2, G3};
    }
    const double root = sqrt(fabs(beta)), x = root * s;
    double G0 = 0, G1 = 0;
    if (beta > 0)
        sincos(x, &G1, &G0);
    else
        G0 = cosh(x), G1 = sinh(x);
    G1 /= root;
    return (stumpff){G0, G1, (1 - G0) / beta, (s - G1) / beta};
}

/* The functions a very short way on, from G_n' = G_(n-1) and G_0' = -beta G_1. */
static stumpff shifted(double beta, stumpff g, double ds)
{
    const double half = ds / 2;
    return (stumpff){g.G0 - beta * ds * (g.G1 + half * g.G0),
                     g.G1 + ds * (g.G0 - half * beta * g.G1), g.G2 + ds * (g.G1 + half * g.G0),
                     g.G3 + ds * (g.G2 + half * g.G1)};
}

static double first_guess(orbit o, double t)
{
    const double root = sqrt(fabs(o.beta)), mean_s = t * o.beta / o.mu;
    if (root * mean_s > 0.3)
        return mean_s;
    const double s = fmin(t / o.r0, cbrt(6 * t / o.mu));
    if (o.beta >= 0)
        return s;
    const double growth = (o.r0 + (o.eta + o.mu / root) / root) / (2 * root); /* t / e^(root s) */
    return growth > 0 ? fmin(s, log1p(t / growth) / root) : s;
}

/* Finds s for t >= 0 by Laguerre's iteration (Conway 1986). As t grows with s, a bracket guards it.
 */
static double solve(orbit o, double t, stumpff *at_s)
{
    double s = first_guess(o, t), low = 0, high = INFINITY;
    for (int i = 0; i < 200; i++) {
        const stumpff g = stumpff_at(o.beta, s);
        const double excess = o.r0 * g.G1 + o.eta * g.G2 + o.mu * g.G3 - t;
        const double r = o.r0 * g.G0 + o.eta * g.G1 + o.mu * g.G2;
        const double dr = o.eta * g.G0 + (o.mu - o.beta * o.r0) * g.G1;
        const double step = 5 * excess / (r + sqrt(fabs(16 * r * r - 20 * excess * dr)));
        if (fabs(step) <= 1e-7 * s) {
            *at_s = shifted(o.beta, g, -step);
            return s - step;
        }
        *(excess < 0 ? &low : &high) = s;
        s -= step;
        if (!(s > low && s < high))
            s = isinf(high) ? 2 * low : (low + high) / 2;
    }
    *at_s = stumpff_at(o.beta, s);
    return s;
}

static twofold square(int n, const double *v)
{
    twofold sum = twofold_product(v[0], v[0]);
    for (int i = 1; i < n; i++)
        sum = twofold_add(sum, twofold_product(v[i], v[i]));
    return sum;
}

/* Takes whole periods, 2 pi mu / beta^(3/2), from the time, and leaves at most half of one. */
static double within_period(long double elapsed, twofold mu, twofold beta, double *periods)
{
    static const twofold two_pi = {0x1.921fb54442d18p+2, 0x1.1a62633145c07p-52};
    const twofold period =
        twofold_divide(twofold_multiply(two_pi, mu), twofold_multiply(beta, twofold_sqrt(beta)));
    const twofold t = {(double)elapsed, (double)(elapsed - (double)elapsed)};
    *periods = t.hi / period.hi;
    if (!(fabs(*periods) > 0.5))
        return t.hi;
    return twofold_subtract(t, twofold_multiply(period, (twofold){rint(*periods), 0})).hi;
}

static bool is_radial(int n, const double *q, const double *p)
{
    return q[0] * p[1] == q[1] * p[0] &&
           (n == 2 || (q[1] * p[2] == q[2] * p[1] && q[2] * p[0] == q[0] * p[2]));
}

/* On a hyperbola that comes in from afar, the terms of t and r are exponentials that cancel. So
 * such an orbit is taken from its pericentre instead. The velocity is w p. False if it is not far.
 */
static bool follow_from_pericentre(int n, orbit o, double w, double t, double *q, double *p)
{
    double across[3] = {0}, L2 = 0; /* (q x v) x q, and |q x v|^2 */
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            const double turn =
                w * twofold_subtract(twofold_product(q[j], p[i]), twofold_product(q[i], p[j])).hi;
            across[i] += q[j] * turn;
            L2 += turn * turn / 2;
        }
    }
    const double L = sqrt(L2), root = sqrt(-o.beta), mu_e = hypot(o.mu, L * root);
    if (!(-o.eta * root > 4 * mu_e))
        return false;
    const orbit closest = {o.mu, L2 / (o.mu + mu_e), 0, o.beta};
    const double G1 = o.eta / mu_e, s = asinh(root * G1) / root;
    t += closest.r0 * G1 + o.mu * (s - G1) / o.beta;
    stumpff G;
    solve(closest, fabs(t), &G);
    G.G1 = copysign(G.G1, t);
    const double r = closest.r0 * G.G0 + o.mu * G.G2;
    const double cosine = (L2 / o.r0 - o.mu) / mu_e, sine = L * o.eta / (o.r0 * mu_e);
    for (int i = 0; i < n; i++) {
        const double outward = q[i] / o.r0, onward = across[i] / (L * o.r0);
        const double x = cosine * outward - sine * onward, y = sine * outward + cosine * onward;
        q[i] = (closest.r0 - o.mu * G.G2) * x + L * G.G1 * y;
        p[i] = (L * G.G0 * y - o.mu * G.G1 * x) / (r * w);
    }
    return true;
}

bool hs_exact_kepler(int n, const double *k, long double elapsed, double *q, double *p)
{
    /* beta is a difference, and its error is multiplied by the number of orbits. */
    const double w = 1 / k[0];
    const twofold mu = twofold_product(w, k[1] * k[0]), r0 = twofold_sqrt(square(n, q));
    const twofold beta = twofold_subtract(twofold_divide((twofold){2 * mu.hi, 2 * mu.lo}, r0),
                                          twofold_multiply(twofold_product(w, w), square(n, p)));
    const bool radial = is_radial(n, q, p);
    double periods = 0, t = beta.hi > 0 ? within_period(elapsed, mu, beta, &periods) : 0;
    if (radial || beta.hi <= 0)
        t = (double)elapsed;
    if (!isfinite(beta.hi) || (radial && fabs(periods) >= 1))
        return false;

    const double forward = t < 0 ? -w : w; /* going back is going forward with v reversed */
    orbit o = {mu.hi, r0.hi, 0, beta.hi};
    for (int i = 0; i < n; i++)
        o.eta += forward * q[i] * p[i];
    if (!radial && o.beta < 0 && follow_from_pericentre(n, o, forward, fabs(t), q, p))
        return isfinite(p[0]);
    stumpff G;
    const double s = solve(o, fabs(t), &G);
    if (radial) { /* then r0 r is the square of this, which changes sign at the centre */
        const stumpff half = stumpff_at(o.beta, s / 2);
        if (o.r0 * half.G0 + o.eta * half.G1 <= 0)
            return false;
    }

    const double inner = o.r0 * G.G0 + o.eta * G.G1, r = inner + o.mu * G.G2;
    const double f = 1 - o.mu * G.G2 / o.r0, g = forward * (o.r0 * G.G1 + o.eta * G.G2);
    const double df = -o.mu * G.G1 / (r * o.r0 * forward), dg = inner / r;
    for (int i = 0; i < n; i++) {
        const double start = q[i];
        q[i] = f * start + g * p[i];
        p[i] = df * start + dg * p[i];
    }
    return isfinite(df);
}
