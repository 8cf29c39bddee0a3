/* The initial state of one member's bodies. */
#include "engine/plan/ensemble.h"

#include <math.h>
#include <string.h>

typedef struct member_body {
    hs_scalar fields[HS_FIELDS];
    bool relative;
} member_body;

static member_body swept_body(const hs_plan *plan, size_t member, size_t number)
{
    const hs_ensemble *ensemble = plan->ensemble;
    member_body body = {.relative = ensemble->bodies[number].relative};
    for (int i = 0; i < HS_FIELDS; i++)
        body.fields[i] =
            HS_GIVEN(ensemble->bodies[number].fields[i], ensemble->low->bodies[number].fields[i]);
    for (size_t s = 0; s < plan->swept_count; s++) {
        const hs_sweep *sweep = &plan->ensemble->sweeps[s];
        if (sweep->target == HS_ORBIT && (size_t)sweep->first / HS_FIELDS == number)
            body.fields[sweep->first % HS_FIELDS] =
                HS_FOR_SCALAR(hs_plan_swept_value)(plan, s, member);
    }
    return body;
}

static const char *place_about_centre(const hs_plan *plan, size_t member, const hs_scalar *k,
                                      hs_scalar *q, hs_scalar *v)
{
    member_body body = swept_body(plan, member, 0);
    if (isnan(body.fields[HS_FIELD_A]) &&
        !HS_FOR_SCALAR(hs_fields_given)(body.fields, HS_FIELD_PERIAPSIS_DISTANCE,
                                        HS_FIELD_PERIOD + 1))
        body.fields[HS_FIELD_A] = 1;
    hs_scalar state[6] = {0};
    const char *fault = HS_FOR_SCALAR(hs_orbit_state)(
        body.fields, k[HS_CENTRE_MU], HS_GIVEN(plan->schedule.start, plan->schedule.start_low),
        state);
    memcpy(q, state, plan->dof * sizeof *q);
    memcpy(v, state + 3, plan->dof * sizeof *v);
    return fault;
}

const char *HS_FOR_SCALAR(hs_place_bodies)(const hs_plan *plan, size_t member, const hs_scalar *k,
                                           hs_scalar *q, hs_scalar *v, size_t *culprit)
{
    const hs_scalar *masses = k + HS_GRAVITY_MASSES;
    *culprit = 0;
    if (plan->bodies.gravity == HS_FIXED_CENTRE)
        return place_about_centre(plan, member, k, q, v);
    for (size_t i = 0; i < plan->bodies.count; *culprit = ++i) {
        const member_body body = swept_body(plan, member, i);
        const bool by_elements = HS_FOR_SCALAR(hs_fields_given)(body.fields, 0, HS_FIELD_X);
        const size_t primary = i ? plan->bodies.primaries[i] : 0;
        if (i == 0 && by_elements)
            return "the first body has no primary, and so no orbital elements; put the central "
                   "body first";
        if (i > 0 && !HS_FOR_SCALAR(hs_fields_given)(body.fields, 0, HS_FIELD_VX))
            return "a body needs a position, orbital elements or a table from Horizons";
        if (by_elements && masses[primary] == 0)
            return "its primary has no mass";
        hs_scalar state[6];
        const char *fault = HS_FOR_SCALAR(hs_orbit_state)(
            body.fields, k[HS_GRAVITY_G] * (masses[primary] + masses[i]),
            HS_GIVEN(plan->schedule.start, plan->schedule.start_low), state);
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
static void remove_mean(size_t count, const hs_scalar *masses, bool weighted, hs_scalar *values)
{
    for (size_t axis = 0; axis < 3; axis++) {
        hs_extended sum = 0, total = 0;
        for (size_t i = 0; i < count; total += masses[i++])
            sum += (hs_extended)values[3 * i + axis] * (weighted ? 1 : masses[i]);
        for (size_t i = 0; i < count; i++)
            values[3 * i + axis] =
                (hs_scalar)(values[3 * i + axis] - sum / total * (weighted ? masses[i] : 1));
    }
}

const char *HS_FOR_SCALAR(hs_settle_bodies)(const hs_plan *plan, hs_scalar *k, hs_scalar *q,
                                            hs_scalar *p)
{
    const hs_ensemble *ensemble = plan->ensemble;
    const size_t count = plan->dof / 3;
    hs_scalar *masses = k + HS_GRAVITY_MASSES;
    if (masses[0] == 0)
        return "the first body must have mass";
    if (ensemble->barycentric) {
        remove_mean(count, masses, false, q);
        remove_mean(count, masses, !ensemble->by_velocity, p);
    }
    for (size_t i = 0; ensemble->by_velocity && i < count; i++) {
        masses[i] = masses[i] > 0
                        ? masses[i]
                        : hs_token_mass((const double[]){[HS_GRAVITY_MASSES] = (double)masses[0]});
        for (size_t axis = 0; axis < 3; axis++)
            p[3 * i + axis] *= masses[i];
    }
    return NULL;
}

bool HS_FOR_SCALAR(hs_sort_bodies)(const hs_plan *plan, hs_scalar *k, hs_scalar *q, hs_scalar *p)
{
    const size_t count = plan->bodies.count;
    hs_scalar *const arrays[] = {q, p, k + HS_GRAVITY_MASSES};
    HS_AUTO_FREE hs_scalar *given = reallocarray(NULL, count, 3 * sizeof *given);
    for (size_t a = 0; given && a < HS_COUNT(arrays); a++) {
        const size_t width = a < 2 ? 3 : 1;
        memcpy(given, arrays[a], count * width * sizeof *given);
        for (size_t place = 0; place < count; place++)
            memcpy(arrays[a] + place * width, given + plan->bodies.numbers[place] * width,
                   width * sizeof *given);
    }
#ifdef HS_IN_BINARY128 /* which has no flows, and needs only the sign */
    for (size_t place = hs_plan_massive(plan); place < count; place++)
        k[HS_GRAVITY_MASSES + place] *= HS_PARTICLE_SIGN;
#else
    hs_mark_particles(hs_plan_massive(plan), count, k, q, p);
#endif
    return given != NULL;
}
