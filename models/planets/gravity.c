#include "models/planets/gravity.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

hs_gravity hs_gravity_of(const char *builtin)
{
    return !strcmp(builtin, "nbody")    ? HS_MUTUAL_GRAVITY
           : !strcmp(builtin, "kepler") ? HS_FIXED_CENTRE
                                        : HS_NO_GRAVITY;
}

double hs_token_mass(const double *k)
{
    return ldexp(1, ilogb(k[HS_GRAVITY_MASSES]) - HS_TOKEN_HALVINGS);
}

static long double periapsis_about_first(const double *k, const double *q, const double *p,
                                         size_t body)
{
    const double *m = k + HS_GRAVITY_MASSES;
    long double square = 0, eta = 0, speed = 0;
    for (size_t i = 0; i < 3; i++) {
        const long double x = q[3 * body + i] - q[i], v = p[3 * body + i] / m[body] - p[i] / m[0];
        square += x * x, eta += x * v, speed += v * v;
    }
    const long double mu = (long double)k[HS_GRAVITY_G] * m[0],
                      rectum = (square * speed - eta * eta) / mu;
    return rectum / (1 + sqrtl(fabsl(1 - rectum * (2 / sqrtl(square) - speed / mu))));
}

/* Where the first body is only one of a binary, that periapsis says little. */
static bool is_inside(const double *k, const double *q, size_t body, size_t particle,
                      long double periapsis)
{
    const double *m = k + HS_GRAVITY_MASSES, *own = q + 3 * body, *other = q + 3 * particle;
    const double distance = hypot(hypot(own[0] - q[0], own[1] - q[1]), own[2] - q[2]);
    return distance < (m[body] > m[0] / 64
                           ? hypot(hypot(other[0] - q[0], other[1] - q[1]), other[2] - q[2])
                           : periapsis);
}

void hs_mark_particles(size_t massive, size_t bodies, double *k, const double *q, double *p)
{
    enum { MOST_DOUBLINGS = 60 };
    for (size_t particle = massive; particle < bodies; particle++) {
        const long double periapsis = periapsis_about_first(k, q, p, particle);
        size_t inside = 1;
        while (inside < massive && is_inside(k, q, inside, particle, periapsis))
            inside++;
        const double factor = inside <= MOST_DOUBLINGS ? ldexp(1, (int)inside) : 1;
        k[HS_GRAVITY_MASSES + particle] *= HS_PARTICLE_SIGN * factor;
        for (size_t i = 0; i < 3; i++)
            p[3 * particle + i] *= factor;
    }
}

double hs_mass_of(const double *k, size_t body)
{
    const double mass = k[HS_GRAVITY_MASSES + body];
    return mass < 0 || mass == hs_token_mass(k) ? 0 : mass;
}

/* Adds the pull of a mass at `source`, without G. Returns its size. */
static long double add_pull(long double mass, const long double *source, const double *at,
                            long double *sum)
{
    const long double d[] = {source[0] - at[0], source[1] - at[1], source[2] - at[2]};
    const long double square = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
    for (int i = 0; i < 3; i++)
        sum[i] += mass * d[i] / (square * sqrtl(square));
    return fabsl(mass) / square;
}

size_t hs_most_disturbed(size_t bodies, const double *k, const double *q, double *share)
{
    const double *m = k + HS_GRAVITY_MASSES;
    long double inner = 0, centre[3] = {0}, centre_pull[3] = {0};
    size_t worst = 0;
    while (m[bodies - 1] < 0)
        bodies--;
    *share = 0;
    for (size_t j = 0; j < bodies; inner += m[j++]) {
        long double pull[3] = {0}, rest[3];
        for (size_t other = 0; other < bodies; other++)
            if (other != j)
                add_pull(m[other],
                         (long double[]){q[3 * other], q[3 * other + 1], q[3 * other + 2]},
                         q + 3 * j, pull);
        for (int i = 0; i < 3; i++)
            rest[i] = pull[i] - centre_pull[i];
        const long double kepler =
            j ? add_pull(-(inner + m[j]), centre, q + 3 * j, rest) : INFINITY;
        const double own =
            (double)(sqrtl(rest[0] * rest[0] + rest[1] * rest[1] + rest[2] * rest[2]) / kepler);
        if (!(own <= *share)) {
            *share = isnan(own) ? INFINITY : own;
            worst = j;
        }
        for (int i = 0; i < 3; i++) {
            centre[i] += m[j] / (inner + m[j]) * (q[3 * j + i] - centre[i]);
            centre_pull[i] += m[j] / (inner + m[j]) * (pull[i] - centre_pull[i]);
        }
    }
    return worst;
}
