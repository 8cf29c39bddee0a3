/* The fields of an orbit, and its elements from a position and a velocity. */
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
