/* The units of planetary systems. */
#ifndef HS_MODELS_PLANETS_UNITS_H
#define HS_MODELS_PLANETS_UNITS_H

#include "support/error.h"
#include "support/quad.h"

typedef enum hs_dimension {
    HS_LENGTH,
    HS_TIME,
    HS_MASS,
    HS_SPEED,
    HS_ANGLE,
    HS_NUMBER
} hs_dimension;

/* Its size is in SI units or radians, and in binary128 so that every machine converts alike. */
typedef struct hs_measurement_unit {
    hs_dimension dimension;
    hs_quad size;
} hs_measurement_unit;

/* Such as "au", "Msun", "km/s" or "deg", in any case. The size is 0 if there is no such unit. */
hs_measurement_unit hs_unit_named(const char *name);

/* "a length", and so on. */
const char *hs_dimension_name(hs_dimension dimension);

/* The sizes of the units that a run has. All zero, if it does not say. */
typedef struct hs_units {
    hs_quad sizes[HS_ANGLE];
} hs_units;

/* A length, a time and a mass in any order, as in "au, year, msun"; or "SI" or "cgs". */
bool hs_units_parse(const char *text, hs_units *units, hamsim_error *err);

/* The constant of gravitation. */
hs_quad hs_units_gravity(const hs_units *units);

#endif
