/* Kepler's equation in universal variables, for any conic and any time (Danby, Fundamentals of
 * Celestial Mechanics, section 6.9). With G_k(X) = X^k c_k(beta X^2), where the c_k are Stumpff's
 * functions, it is
 *
 *     t = r G_1 + eta G_2 + mu G_3.
 *
 * This solver is scalar, has extra precision, and cannot fail to converge. */
#ifndef HS_MODELS_FLOWS_UNIVERSAL_H
#define HS_MODELS_FLOWS_UNIVERSAL_H

#include "support/scalar.h"

/* The orbit at the start: eta is position times velocity, and beta is mu over the semi-major axis.
 */
typedef struct hs_conic {
    hs_extended mu, r, eta, beta;
} hs_conic;

typedef struct hs_anomaly {
    hs_extended X, G1, G2, G3;
} hs_anomaly;

static inline hs_anomaly hs_anomaly_at(hs_extended beta, hs_extended X)
{
    hs_extended z = beta * X * X, c2 = 1, c3 = 1;
    int quarterings = 0;
    for (; HS_EXTENDED_MATH(fabs)(z) > 0.5L && quarterings < 64; quarterings++)
        z /= 4;
#pragma GCC unroll 8
    for (int k = HS_BY_PRECISION(16, 28); k >= 2; k -= 2) {
        c2 = 1 - z * ((hs_extended)1 / ((k + 1) * (k + 2))) * c2;
        c3 = 1 - z * ((hs_extended)1 / ((k + 2) * (k + 3))) * c3;
    }
    c2 /= 2;
    c3 /= 6;
    for (; quarterings > 0; quarterings--) {
        const hs_extended c0 = 1 - z * c2, c1 = 1 - z * c3;
        c3 = (c2 + c0 * c3) / 4;
        c2 = c1 * c1 / 2;
        z *= 4;
    }
    return (hs_anomaly){X, X * (1 - z * c3), X * X * c2, X * X * X * c3};
}

/* The time increases with X, so the root is kept in a bracket. Halley's steps are taken while they
 * stay inside it and shrink. `high` may be infinite. */
static inline hs_extended hs_solve_forward(hs_conic orbit, hs_extended t, hs_extended high)
{
    const hs_extended zeta = orbit.mu - orbit.beta * orbit.r;
    hs_extended low = 0, X = t / orbit.r < high ? t / orbit.r : high / 2, last = high;
    while (orbit.mu * X * X * X > 200 * t || orbit.beta * X * X < -1e4L)
        X /= 2;
    for (int i = 0; i < 400; i++) {
        const hs_anomaly at = hs_anomaly_at(orbit.beta, X);
        const hs_extended excess = orbit.r * at.G1 + orbit.eta * at.G2 + orbit.mu * at.G3 - t;
        const hs_extended r = orbit.r + orbit.eta * at.G1 + zeta * at.G2;
        const hs_extended bend = orbit.eta * (1 - orbit.beta * at.G2) + zeta * at.G1;
        *(excess < 0 ? &low : &high) = X;
        const hs_extended step = -excess * r / (r * r - excess * bend / 2);
        if (HS_EXTENDED_MATH(fabs)(excess) <= HS_BY_PRECISION(0x1p-26L, 0x1p-46L) * r * X &&
            HS_EXTENDED_MATH(fabs)(excess * bend) <= HS_BY_PRECISION(0x1p-24L, 0x1p-44L) * r * r)
            return X + step;
        const int gains =
            X + step > low && X + step < high && HS_EXTENDED_MATH(fabs)(step) < last / 2;
        const hs_extended next = gains ? X + step : high - low > 4 * X ? 2 * X : (low + high) / 2;
        if (next == X)
            break;
        last = HS_EXTENDED_MATH(fabs)(next - X);
        X = next;
    }
    return X;
}

/* G_1 and G_2 repeat with each period of an ellipse, so whole periods are taken out first. */
static inline hs_anomaly hs_solve_kepler(hs_conic orbit, hs_extended t)
{
    const hs_extended turn =
        orbit.beta > 0 ? 2 * HS_EXTENDED_PI / HS_EXTENDED_MATH(sqrt)(orbit.beta) : __builtin_infl();
    const hs_extended period = turn * orbit.mu / HS_EXTENDED_MATH(fabs)(orbit.beta);
    const hs_extended rest =
        HS_EXTENDED_MATH(fabs)(t) > period / 2 ? HS_EXTENDED_MATH(remainder)(t, period) : t;
    const hs_extended sign = rest < 0 ? -1 : 1;
    orbit.eta *= sign;
    hs_anomaly at = hs_anomaly_at(orbit.beta, sign * hs_solve_forward(orbit, sign * rest, turn));
    at.X += (t - rest) * orbit.beta / orbit.mu;
    at.G3 += (t - rest) / orbit.mu;
    return at;
}

#endif
