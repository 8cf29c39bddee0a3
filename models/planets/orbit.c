/* A body is placed by going from periapsis in universal variables, which makes no difference
 * between ellipses, parabolas and hyperbolas, and loses no digits near e = 1. */
#include "models/planets/orbit.h"

#include "models/flows/universal.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const long double TURN = 2 * M_PIl;

const hs_field_kind hs_fields[HS_FIELDS] = {
    {"a", HS_LENGTH},
    {"e", HS_NUMBER},
    {"inclination", HS_ANGLE},
    {"node", HS_ANGLE},
    {"periapsis", HS_ANGLE},
    {"mean_anomaly", HS_ANGLE},
    {"periapsis_distance", HS_LENGTH},
    {"period", HS_TIME},
    {"periapsis_longitude", HS_ANGLE},
    {"true_anomaly", HS_ANGLE},
    {"mean_longitude", HS_ANGLE},
    {"true_longitude", HS_ANGLE},
    {"periapsis_time", HS_TIME},
    {"x", HS_LENGTH},
    {"y", HS_LENGTH},
    {"z", HS_LENGTH},
    {"vx", HS_SPEED},
    {"vy", HS_SPEED},
    {"vz", HS_SPEED},
    {"mass", HS_MASS},
};

int hs_element_named(const char *name)
{
    for (int field = 0; field < HS_FIELD_X; field++)
        if (!strcmp(name, hs_fields[field].name))
            return field;
    return -1;
}

bool hs_fields_given(const double *fields, hs_field first, hs_field end)
{
    while (first < end && isnan(fields[first]))
        first++;
    return first < end;
}

static long double or_zero(double field)
{
    return isnan(field) ? 0 : field;
}

static const char *find_conflict(const double *f)
{
    const int sizes =
        !isnan(f[HS_FIELD_A]) + !isnan(f[HS_FIELD_PERIAPSIS_DISTANCE]) + !isnan(f[HS_FIELD_PERIOD]);
    int places = !isnan(f[HS_FIELD_MEAN_ANOMALY]);
    for (hs_field field = HS_FIELD_TRUE_ANOMALY; field <= HS_FIELD_PERIAPSIS_TIME; field++)
        places += !isnan(f[field]);
    if (hs_fields_given(f, HS_FIELD_X, HS_FIELD_MASS))
        return "give either a position and a velocity or orbital elements, not both";
    if (sizes != 1)
        return sizes ? "give only one of a, periapsis_distance and period"
                     : "the orbit needs a size: give a, periapsis_distance or period";
    if (!isnan(f[HS_FIELD_PERIAPSIS]) && !isnan(f[HS_FIELD_PERIAPSIS_LONGITUDE]))
        return "give either periapsis or periapsis_longitude, not both";
    return places > 1 ? "give only one of mean_anomaly, true_anomaly, mean_longitude, "
                        "true_longitude and periapsis_time"
                      : NULL;
}

static const char *find_periapsis(const double *f, double mu, long double *distance)
{
    const long double e = or_zero(f[HS_FIELD_E]), a = f[HS_FIELD_A], period = f[HS_FIELD_PERIOD];
    if (e < 0)
        return "e must not be negative";
    if (!isnan(period) && (period <= 0 || e >= 1))
        return period <= 0 ? "period must be positive"
                           : "an orbit with e >= 1 has no period; give periapsis_distance";
    *distance = !isnan(a)        ? a * (1 - e)
                : !isnan(period) ? cbrtl(mu * period * period / (TURN * TURN)) * (1 - e)
                                 : f[HS_FIELD_PERIAPSIS_DISTANCE];
    if (*distance > 0)
        return NULL;
    if (isnan(a))
        return "periapsis_distance must be positive";
    return e < 1   ? "a must be positive where e < 1"
           : e > 1 ? "a must be negative where e > 1; or give periapsis_distance"
                   : "a parabola has no a; give periapsis_distance";
}

/* Gives x, y and their rates, with x toward periapsis. */
static const char *place_in_plane(const double *f, long double mu, long double q,
                                  long double longitude, double time, long double *plane)
{
    const long double e = or_zero(f[HS_FIELD_E]), beta = mu * (1 - e) / q,
                      momentum = sqrtl(mu * q * (1 + e));
    const long double angle = isnan(f[HS_FIELD_TRUE_LONGITUDE])
                                  ? f[HS_FIELD_TRUE_ANOMALY]
                                  : f[HS_FIELD_TRUE_LONGITUDE] - longitude;
    if (!isnan(angle)) {
        const long double r = q * (1 + e) / (1 + e * cosl(angle));
        memcpy(plane,
               (long double[]){r * cosl(angle), r * sinl(angle), -mu / momentum * sinl(angle),
                               mu / momentum * (e + cosl(angle))},
               4 * sizeof *plane);
        return r > 0 && r < 0x1p50L * q
                   ? NULL
                   : "the true anomaly lies beyond the asymptotes of this orbit";
    }
    const long double mean = isnan(f[HS_FIELD_MEAN_LONGITUDE])
                                 ? or_zero(f[HS_FIELD_MEAN_ANOMALY])
                                 : f[HS_FIELD_MEAN_LONGITUDE] - longitude;
    if (mean != 0 && beta == 0)
        return "a parabola has no mean anomaly; give true_anomaly or periapsis_time";
    const long double since = !isnan(f[HS_FIELD_PERIAPSIS_TIME])
                                  ? (long double)time - f[HS_FIELD_PERIAPSIS_TIME]
                              : mean == 0 ? 0
                                          : mean * mu / (fabsl(beta) * sqrtl(fabsl(beta)));
    const hs_anomaly at = hs_solve_kepler((hs_conic){mu, q, 0, beta}, since);
    const long double r = q + mu * e * at.G2;
    memcpy(plane,
           (long double[]){q - mu * at.G2, momentum * at.G1, -mu * at.G1 / r,
                           momentum * (1 - beta * at.G2) / r},
           4 * sizeof *plane);
    return NULL;
}

const char *hs_orbit_state(const double *fields, double mu, double time, double state[6])
{
    if (!hs_fields_given(fields, 0, HS_FIELD_X)) {
        for (int i = 0; i < 6; i++)
            state[i] = (double)or_zero(fields[HS_FIELD_X + i]);
        return NULL;
    }
    const long double node = or_zero(fields[HS_FIELD_NODE]),
                      tilt = or_zero(fields[HS_FIELD_INCLINATION]);
    const long double argument = isnan(fields[HS_FIELD_PERIAPSIS_LONGITUDE])
                                     ? or_zero(fields[HS_FIELD_PERIAPSIS])
                                     : fields[HS_FIELD_PERIAPSIS_LONGITUDE] - node;
    long double q, plane[4];
    const char *fault = find_conflict(fields);
    if (fault || (fault = find_periapsis(fields, mu, &q)) ||
        (fault = place_in_plane(fields, mu, q, node + argument, time, plane)))
        return fault;
    const long double sines[] = {sinl(argument), fabsl(tilt) == M_PI ? 0 : sinl(tilt), sinl(node)};
    const long double cosines[] = {cosl(argument), cosl(tilt), cosl(node)};
    for (const long double *it = plane; it < plane + 4; it += 2, state += 3) {
        const long double along = it[0] * cosines[0] - it[1] * sines[0],
                          across = it[0] * sines[0] + it[1] * cosines[0];
        state[0] = (double)(along * cosines[2] - across * cosines[1] * sines[2]);
        state[1] = (double)(along * sines[2] + across * cosines[1] * cosines[2]);
        state[2] = (double)(across * sines[1]);
    }
    return NULL;
}

/* An angle that is negative only by rounding becomes 0, and not a whole turn. */
static double within_a_turn(long double angle)
{
    angle = remainderl(angle, TURN);
    return angle < -16 * DBL_EPSILON ? (double)(angle + TURN) : angle <= 0 ? 0 : (double)angle;
}

/* From e cos E and e sin E, or their hyperbolic kin. Near e = 1, E - e sin E would cancel. */
static long double mean_anomaly(long double e, long double cosine, long double sine,
                                long double q_over_a)
{
    const long double anomaly = q_over_a > 0 ? atan2l(sine, cosine) : asinhl(sine / e);
    const hs_anomaly at = hs_anomaly_at(q_over_a > 0 ? 1 : -1, anomaly);
    return fabsl(q_over_a) * at.G1 + at.G3;
}

void hs_orbit_elements(const double state[6], double mu, double elements[HS_ELEMENTS])
{
    const long double x[] = {state[0], state[1], state[2]}, v[] = {state[3], state[4], state[5]};
    const long double h[] = {x[1] * v[2] - x[2] * v[1], x[2] * v[0] - x[0] * v[2],
                             x[0] * v[1] - x[1] * v[0]};
    const long double r = sqrtl(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]),
                      eta = x[0] * v[0] + x[1] * v[1] + x[2] * v[2];
    const long double tilted = sqrtl(h[0] * h[0] + h[1] * h[1]),
                      momentum = sqrtl(tilted * tilted + h[2] * h[2]);
    const long double inverse_a = 2 / r - (v[0] * v[0] + v[1] * v[1] + v[2] * v[2]) / mu,
                      rectum = momentum * momentum / mu;
    const long double along = rectum / r - 1, across = momentum * eta / (mu * r),
                      e = sqrtl(along * along + across * across);
    const bool planar = tilted <= 4 * DBL_EPSILON * momentum, circular = e <= 8 * DBL_EPSILON;
    const long double latitude = planar ? atan2l(h[2] < 0 ? -x[1] : x[1], x[0])
                                        : atan2l(x[2] * momentum, x[1] * h[0] - x[0] * h[1]);
    const long double mean =
        circular   ? latitude
        : e < 0.5L ? mean_anomaly(e, e * e + along, sqrtl(1 - e * e) * across, 1 - e)
                   : mean_anomaly(e, 1 - r * inverse_a, eta * sqrtl(fabsl(inverse_a) / mu),
                                  rectum * inverse_a / (1 + e));
    elements[HS_FIELD_A] = (double)(1 / inverse_a);
    elements[HS_FIELD_E] = (double)e;
    elements[HS_FIELD_INCLINATION] = (double)atan2l(tilted, h[2]);
    elements[HS_FIELD_NODE] = planar ? 0 : within_a_turn(atan2l(h[0], -h[1]));
    elements[HS_FIELD_PERIAPSIS] = circular ? 0 : within_a_turn(latitude - atan2l(across, along));
    elements[HS_FIELD_MEAN_ANOMALY] = inverse_a > 0 ? within_a_turn(mean) : (double)mean;
}
