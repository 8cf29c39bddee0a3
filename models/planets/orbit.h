/* A body's orbit as people give it, and the way between that and its position and velocity. */
#ifndef HS_MODELS_PLANETS_ORBIT_H
#define HS_MODELS_PLANETS_ORBIT_H

#include "models/planets/units.h"

/* The first six are the elements of a result. */
typedef enum hs_field {
    HS_FIELD_A,
    HS_FIELD_E,
    HS_FIELD_INCLINATION,
    HS_FIELD_NODE,
    HS_FIELD_PERIAPSIS,
    HS_FIELD_MEAN_ANOMALY,
    HS_FIELD_PERIAPSIS_DISTANCE,
    HS_FIELD_PERIOD,
    HS_FIELD_PERIAPSIS_LONGITUDE,
    HS_FIELD_TRUE_ANOMALY,
    HS_FIELD_MEAN_LONGITUDE,
    HS_FIELD_TRUE_LONGITUDE,
    HS_FIELD_PERIAPSIS_TIME,
    HS_FIELD_X,
    HS_FIELD_VX = HS_FIELD_X + 3,
    HS_FIELD_MASS = HS_FIELD_VX + 3,
    HS_FIELDS
} hs_field;

enum { HS_ELEMENTS = HS_FIELD_PERIAPSIS_DISTANCE };

typedef struct hs_field_kind {
    const char *name;
    hs_dimension dimension;
} hs_field_kind;

extern const hs_field_kind hs_fields[HS_FIELDS];

/* The element with this name, or -1. */
int hs_element_named(const char *name);

/* Whether any field from `first` up to `end` is given. One that is not is NaN. */
bool hs_fields_given(const double *fields, hs_field first, hs_field end);
bool hs_fields_given_binary128(const hs_quad *fields, hs_field first, hs_field end);

/* Gives x, y, z and then the velocity, relative to the primary, at this time. Returns NULL or what
 * is wrong with the fields. */
const char *hs_orbit_state(const double *fields, double mu, double time, double state[6]);
const char *hs_orbit_state_binary128(const hs_quad *fields, hs_quad mu, hs_quad time,
                                     hs_quad state[6]);

/* The osculating elements. Angles lie in [0, 2 pi), but for a hyperbola's mean anomaly. A planar
 * orbit has its node at 0, and a circular one its periapsis. */
void hs_orbit_elements(const double state[6], double mu, double elements[HS_ELEMENTS]);

#endif
