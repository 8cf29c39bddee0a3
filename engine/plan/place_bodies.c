/* The initial state of one member's bodies. */
#include "engine/plan/ensemble.h"

#include <math.h>
#include <string.h>

static hs_body swept_body(const hs_plan *plan, size_t member, size_t number)
{
    hs_body body = plan->ensemble->bodies[number];
    for (size_t s = 0; s < plan->swept_count; s++) {
        const hs_sweep *sweep = &plan->ensemble->sweeps[s];
        if (sweep->target == HS_ORBIT && (size_t)sweep->first / HS_FIELDS == number)
            body.fields[sweep->first % HS_FIELDS] = hs_plan_swept_value(plan, s, member);
    }
    return body;
}

static const char *place_about_centre(const hs_plan *plan, size_t member, const double *k,
                                      double *q, double *v)
{
    hs_body body = swept_body(plan, member, 0);
    if (isnan(body.fields[HS_FIELD_A]) &&
        !hs_fields_given(body.fields, HS_FIELD_PERIAPSIS_DISTANCE, HS_FIELD_PERIOD + 1))
        body.fields[HS_FIELD_A] = 1;
    double state[6] = {0};
    const char *fault = hs_orbit_state(body.fields, k[HS_CENTRE_MU], plan->schedule.start, state);
    memcpy(q, state, plan->dof * sizeof *q);
    memcpy(v, state + 3, plan->dof * sizeof *v);
    return fault;
}

const char *hs_place_bodies(const hs_plan *plan, size_t member, const double *k, double *q,
                            double *v, size_t *culprit)
{
    const double *masses = k + HS_GRAVITY_MASSES;
    *culprit = 0;
    if (plan->bodies.gravity == HS_FIXED_CENTRE)
        return place_about_centre(plan, member, k, q, v);
    for (size_t i = 0; i < plan->bodies.count; *culprit = ++i) {
        const hs_body body = swept_body(plan, member, i);
        const bool by_elements = hs_fields_given(body.fields, 0, HS_FIELD_X);
        const size_t primary = i ? plan->bodies.primaries[i] : 0;
        if (i == 0 && by_elements)
            return "the first body has no primary, and so no orbital elements; put the central "
                   "body first";
        if (i > 0 && !hs_fields_given(body.fields, 0, HS_FIELD_VX))
            return "a body needs a position, orbital elements or a table from Horizons";
        if (by_elements && masses[primary] == 0)
            return "its primary has no mass";
        double state[6];
        const char *fault =
            hs_orbit_state(body.fields, k[HS_GRAVITY_G] * (masses[primary] + masses[i]),
                           plan->schedule.start, state);
        if (fault)
            return fault;
        for (size_t axis = 0; axis < 3; axis++) {
            q[3 * i + axis] =
                state[axis] + (by_elements || body.relative ? q[3 * primary + axis] : 0);
            v[3 * i + axis] =
                state[3 + axis] + (by_elements || body.relative ? v[3 * primary + axis] : 0);
        }
    }
    return NULL;
}

/* With `weighted`, the values are momenta. */
static void remove_mean(size_t count, const double *masses, bool weighted, double *values)
{
    for (size_t axis = 0; axis < 3; axis++) {
        long double sum = 0, total = 0;
        for (size_t i = 0; i < count; total += masses[i++])
            sum += (long double)values[3 * i + axis] * (weighted ? 1 : masses[i]);
        for (size_t i = 0; i < count; i++)
            values[3 * i + axis] =
                (double)(values[3 * i + axis] - sum / total * (weighted ? masses[i] : 1));
    }
}

const char *hs_settle_bodies(const hs_plan *plan, double *k, double *q, double *p)
{
    const hs_ensemble *ensemble = plan->ensemble;
    const size_t count = plan->dof / 3;
    double *masses = k + HS_GRAVITY_MASSES;
    if (masses[0] == 0)
        return "the first body must have mass";
    if (ensemble->barycentric) {
        remove_mean(count, masses, false, q);
        remove_mean(count, masses, !ensemble->by_velocity, p);
    }
    for (size_t i = 0; ensemble->by_velocity && i < count; i++) {
        masses[i] = masses[i] > 0 ? masses[i] : hs_token_mass(k);
        for (size_t axis = 0; axis < 3; axis++)
            p[3 * i + axis] *= masses[i];
    }
    return NULL;
}

bool hs_sort_bodies(const hs_plan *plan, double *k, double *q, double *p)
{
    const size_t count = plan->bodies.count;
    double *const arrays[] = {q, p, k + HS_GRAVITY_MASSES};
    HS_AUTO_FREE double *given = reallocarray(NULL, count, 3 * sizeof *given);
    for (size_t a = 0; given && a < HS_COUNT(arrays); a++) {
        const size_t width = a < 2 ? 3 : 1;
        memcpy(given, arrays[a], count * width * sizeof *given);
        for (size_t place = 0; place < count; place++)
            memcpy(arrays[a] + place * width, given + plan->bodies.numbers[place] * width,
                   width * sizeof *given);
    }
    hs_mark_particles(hs_plan_massive(plan), count, k, q, p);
    return given != NULL;
}
