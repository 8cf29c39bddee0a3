/* Exact solutions and starts, for double-double (support/scalar.h). */
#define HS_IN_BINARY128

#include "models/exact/oscillator.c"
#include "models/exact/pendulum.c"

#include "models/flows/universal.h"

/* The solution in double has its own ways of keeping the last bits, and decides whether the orbit
 * has hit the centre. Here there are bits to spare, and Gauss's f and g will do. */
bool hs_exact_kepler_binary128(int n, const hs_quad *k, hs_quad elapsed, hs_quad *q, hs_quad *p)
{
    const hs_quad mass = k[0];
    double rounded[2][3] = {{0}};
    hs_conic orbit = {.mu = k[1]};
    for (int i = 0; i < n; i++) {
        rounded[0][i] = (double)q[i];
        rounded[1][i] = (double)p[i];
        orbit.r += q[i] * q[i];
        orbit.eta += q[i] * p[i] / mass;
        orbit.beta -= p[i] * p[i] / (mass * mass);
    }
    if (!hs_exact_kepler(n, (double[]){(double)mass, (double)orbit.mu}, (long double)elapsed,
                         rounded[0], rounded[1]))
        return false;
    orbit.r = sqrtq(orbit.r);
    orbit.beta += 2 * orbit.mu / orbit.r;
    const hs_anomaly at = hs_solve_kepler(orbit, elapsed);
    const hs_quad inner = orbit.r * (1 - orbit.beta * at.G2) + orbit.eta * at.G1,
                  r = inner + orbit.mu * at.G2;
    const hs_quad f = 1 - orbit.mu * at.G2 / orbit.r,
                  g = (orbit.r * at.G1 + orbit.eta * at.G2) / mass;
    for (int i = 0; i < n; i++) {
        const hs_quad start = q[i];
        q[i] = f * start + g * p[i];
        p[i] = (inner * p[i] - mass * orbit.mu * at.G1 * start / orbit.r) / r;
    }
    return true;
}

/* A model file stands alone, so these two repeat what it says in double. q and p are zero. */
const char *hs_start_kepler_binary128(int n, const hs_quad *k, const hs_quad *elements, hs_quad *q,
                                      hs_quad *p)
{
    (void)n;
    if (elements[0] >= 1)
        return "the eccentricity must be below 1";
    q[0] = elements[1] * (1 - elements[0]);
    p[1] = k[0] * sqrtq(k[1] * (1 + elements[0]) / q[0]);
    return NULL;
}

const char *hs_start_fput_binary128(int n, const hs_quad *k, const hs_quad *elements, hs_quad *q,
                                    hs_quad *p)
{
    (void)k;
    for (int i = 0; i < n; i++) {
        q[i] = elements[2] *
               sinq(HS_EXTENDED_PI * fmodq(elements[1] * (i + 1), 2 * (n + 1)) / (n + 1));
        p[i] = 0;
    }
    return elements[1] == floorq(elements[1]) && elements[1] <= n ? NULL : "there is no such mode";
}
