/* A body is placed by going from periapsis in universal variables, which makes no difference
 * between ellipses, parabolas and hyperbolas, and loses no digits near e = 1. */
#include "models/planets/orbit.h"

#include "models/flows/universal.h"

#include <math.h>
#include <string.h>

static const hs_extended TURN = 2 * HS_EXTENDED_PI;

bool HS_FOR_SCALAR(hs_fields_given)(const hs_scalar *fields, hs_field first, hs_field end)
{
    while (first < end && isnan(fields[first]))
        first++;
    return first < end;
}

static hs_extended or_zero(hs_scalar field)
{
    return isnan(field) ? 0 : field;
}

static const char *find_conflict(const hs_scalar *f)
{
    const int sizes =
        !isnan(f[HS_FIELD_A]) + !isnan(f[HS_FIELD_PERIAPSIS_DISTANCE]) + !isnan(f[HS_FIELD_PERIOD]);
    int places = !isnan(f[HS_FIELD_MEAN_ANOMALY]);
    for (hs_field field = HS_FIELD_TRUE_ANOMALY; field <= HS_FIELD_PERIAPSIS_TIME; field++)
        places += !isnan(f[field]);
    if (HS_FOR_SCALAR(hs_fields_given)(f, HS_FIELD_X, HS_FIELD_MASS))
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

static const char *find_periapsis(const hs_scalar *f, hs_scalar mu, hs_extended *distance)
{
    const hs_extended e = or_zero(f[HS_FIELD_E]), a = f[HS_FIELD_A], period = f[HS_FIELD_PERIOD];
    if (e < 0)
        return "e must not be negative";
    if (!isnan(period) && (period <= 0 || e >= 1))
        return period <= 0 ? "period must be positive"
                           : "an orbit with e >= 1 has no period; give periapsis_distance";
    *distance = !isnan(a) ? a * (1 - e)
                : !isnan(period)
                    ? HS_EXTENDED_MATH(cbrt)(mu * period * period / (TURN * TURN)) * (1 - e)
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
static const char *place_in_plane(const hs_scalar *f, hs_extended mu, hs_extended q,
                                  hs_extended longitude, hs_scalar time, hs_extended *plane)
{
    const hs_extended e = or_zero(f[HS_FIELD_E]), beta = mu * (1 - e) / q,
                      momentum = HS_EXTENDED_MATH(sqrt)(mu * q * (1 + e));
    const hs_extended angle = isnan(f[HS_FIELD_TRUE_LONGITUDE])
                                  ? f[HS_FIELD_TRUE_ANOMALY]
                                  : f[HS_FIELD_TRUE_LONGITUDE] - longitude;
    if (!isnan(angle)) {
        const hs_extended r = q * (1 + e) / (1 + e * HS_EXTENDED_MATH(cos)(angle));
        memcpy(plane,
               (hs_extended[]){r * HS_EXTENDED_MATH(cos)(angle), r * HS_EXTENDED_MATH(sin)(angle),
                               -mu / momentum * HS_EXTENDED_MATH(sin)(angle),
                               mu / momentum * (e + HS_EXTENDED_MATH(cos)(angle))},
               4 * sizeof *plane);
        return r > 0 && r < 0x1p50L * q
                   ? NULL
                   : "the true anomaly lies beyond the asymptotes of this orbit";
    }
    const hs_extended mean = isnan(f[HS_FIELD_MEAN_LONGITUDE])
                                 ? or_zero(f[HS_FIELD_MEAN_ANOMALY])
                                 : f[HS_FIELD_MEAN_LONGITUDE] - longitude;
    if (mean != 0 && beta == 0)
        return "a parabola has no mean anomaly; give true_anomaly or periapsis_time";
    const hs_extended since =
        !isnan(f[HS_FIELD_PERIAPSIS_TIME]) ? (hs_extended)time - f[HS_FIELD_PERIAPSIS_TIME]
        : mean == 0                        ? 0
                                           : mean * mu /
                          (HS_EXTENDED_MATH(fabs)(beta) *
                           HS_EXTENDED_MATH(sqrt)(HS_EXTENDED_MATH(fabs)(beta)));
    const hs_anomaly at = hs_solve_kepler((hs_conic){mu, q, 0, beta}, since);
    const hs_extended r = q + mu * e * at.G2;
    memcpy(plane,
           (hs_extended[]){q - mu * at.G2, momentum * at.G1, -mu * at.G1 / r,
                           momentum * (1 - beta * at.G2) / r},
           4 * sizeof *plane);
    return NULL;
}

/* As nearly as it can be given. */
static bool is_half_turn(hs_extended angle)
{
    const hs_extended size = HS_EXTENDED_MATH(fabs)(angle);
    return HS_BY_PRECISION(size == M_PI, fabsq(size - HS_EXTENDED_PI) < 0x1p-104);
}

const char *HS_FOR_SCALAR(hs_orbit_state)(const hs_scalar *fields, hs_scalar mu, hs_scalar time,
                                          hs_scalar state[6])
{
    if (!HS_FOR_SCALAR(hs_fields_given)(fields, 0, HS_FIELD_X)) {
        for (int i = 0; i < 6; i++)
            state[i] = (hs_scalar)or_zero(fields[HS_FIELD_X + i]);
        return NULL;
    }
    const hs_extended node = or_zero(fields[HS_FIELD_NODE]),
                      tilt = or_zero(fields[HS_FIELD_INCLINATION]);
    const hs_extended argument = isnan(fields[HS_FIELD_PERIAPSIS_LONGITUDE])
                                     ? or_zero(fields[HS_FIELD_PERIAPSIS])
                                     : fields[HS_FIELD_PERIAPSIS_LONGITUDE] - node;
    hs_extended q, plane[4];
    const char *fault = find_conflict(fields);
    if (fault || (fault = find_periapsis(fields, mu, &q)) ||
        (fault = place_in_plane(fields, mu, q, node + argument, time, plane)))
        return fault;
    const hs_extended sines[] = {HS_EXTENDED_MATH(sin)(argument),
                                 is_half_turn(tilt) ? 0 : HS_EXTENDED_MATH(sin)(tilt),
                                 HS_EXTENDED_MATH(sin)(node)};
    const hs_extended cosines[] = {HS_EXTENDED_MATH(cos)(argument), HS_EXTENDED_MATH(cos)(tilt),
                                   HS_EXTENDED_MATH(cos)(node)};
    for (const hs_extended *it = plane; it < plane + 4; it += 2, state += 3) {
        const hs_extended along = it[0] * cosines[0] - it[1] * sines[0],
                          across = it[0] * sines[0] + it[1] * cosines[0];
        state[0] = (hs_scalar)(along * cosines[2] - across * cosines[1] * sines[2]);
        state[1] = (hs_scalar)(along * sines[2] + across * cosines[1] * cosines[2]);
        state[2] = (hs_scalar)(across * sines[1]);
    }
    return NULL;
}
