/* Kepler's equation in universal variables, for any conic and any time (Danby, Fundamentals of
 * Celestial Mechanics, section 6.9). With G_k(X) = X^k c_k(beta X^2), where the c_k are Stumpff's
 * functions, it is
 *
 *     t = r G_1 + eta G_2 + mu G_3.
 *
 * This solver is scalar, has extra precision, and cannot fail to converge. */
#ifndef HS_MODELS_FLOWS_UNIVERSAL_H
#define HS_MODELS_FLOWS_UNIVERSAL_H

/* The orbit at the start: eta is position times velocity, and beta is mu over the semi-major axis.
 */
typedef struct hs_conic {
    long double mu, r, eta, beta;
} hs_conic;

typedef struct hs_anomaly {
    long double X, G1, G2, G3;
} hs_anomaly;

static inline hs_anomaly hs_anomaly_at(long double beta, long double X)
{
    long double z = beta * X * X, c2 = 1, c3 = 1;
    int quarterings = 0;
    for (; __builtin_fabsl(z) > 0.5L && quarterings < 64; quarterings++)
        z /= 4;
#pragma GCC unroll 8
    for (int k = 16; k >= 2; k -= 2) {
        c2 = 1 - z * (1.0L / ((k + 1) * (k + 2))) * c2;
        c3 = 1 - z * (1.0L / ((k + 2) * (k + 3))) * c3;
    }
    c2 /= 2;
    c3 /= 6;
    for (; quarterings > 0; quarterings--) {
        const long double c0 = 1 - z * c2, c1 = 1 - z * c3;
        c3 = (c2 + c0 * c3) / 4;
        c2 = c1 * c1 / 2;
        z *= 4;
    }
    return (hs_anomaly){X, X * (1 - z * c3), X * X * c2, X * X * X * c3};
}

/* The time increases with X, so the root is kept in a bracket. Halley's steps are taken while they
 * stay inside it and shrink. `high` may be infinite. */
static inline long double hs_solve_forward(hs_conic orbit, long double t, long double high)
{
    const long double zeta = orbit.mu - orbit.beta * orbit.r;
    long double low = 0, X = t / orbit.r < high ? t / orbit.r : high / 2, last = high;
    while (orbit.mu * X * X * X > 200 * t || orbit.beta * X * X < -1e4L)
        X /= 2;
    for (int i = 0; i < 400; i++) {
        const hs_anomaly at = hs_anomaly_at(orbit.beta, X);
        const long double excess = orbit.r * at.G1 + orbit.eta * at.G2 + orbit.mu * at.G3 - t;
        const long double r = orbit.r + orbit.eta * at.G1 + zeta * at.G2;
        const long double bend = orbit.eta * (1 - orbit.beta * at.G2) + zeta * at.G1;
        *(excess < 0 ? &low : &high) = X;
        const long double step = -excess * r / (r * r - excess * bend / 2);
        if (__builtin_fabsl(excess) <= 0x1p-26L * r * X &&
            __builtin_fabsl(excess * bend) <= 0x1p-24L * r * r)
            return X + step;
        const int gains = X + step > low && X + step < high && __builtin_fabsl(step) < last / 2;
        const long double next = gains ? X + step : high - low > 4 * X ? 2 * X : (low + high) / 2;
        if (next == X)
            break;
        last = __builtin_fabsl(next - X);
        X = next;
    }
    return X;
}

/* G_1 and G_2 repeat with each period of an ellipse, so whole periods are taken out first. */
static inline hs_anomaly hs_solve_kepler(hs_conic orbit, long double t)
{
    const long double turn = orbit.beta > 0
                                 ? 6.283185307179586476925286766559L / __builtin_sqrtl(orbit.beta)
                                 : __builtin_infl();
    const long double period = turn * orbit.mu / __builtin_fabsl(orbit.beta);
    const long double rest = __builtin_fabsl(t) > period / 2 ? __builtin_remainderl(t, period) : t;
    const long double sign = rest < 0 ? -1 : 1;
    orbit.eta *= sign;
    hs_anomaly at = hs_anomaly_at(orbit.beta, sign * hs_solve_forward(orbit, sign * rest, turn));
    at.X += (t - rest) * orbit.beta / orbit.mu;
    at.G3 += (t - rest) / orbit.mu;
    return at;
}

#endif
