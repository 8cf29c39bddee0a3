/* What cannot be used with what. The readers say what a config uses as they come to it, and this
 * makes every refusal of a combination. docs/config.md has the same table. */
#ifndef HS_ENGINE_PLAN_CAPABILITIES_H
#define HS_ENGINE_PLAN_CAPABILITIES_H

#include "engine/plan/plan.h"

typedef enum hs_feature {
    /* of the model */
    HS_USES_C_MODEL,
    HS_USES_NO_CENTRE,
    HS_USES_NO_BODIES,
    HS_USES_NO_SEPARATION,
    HS_USES_NO_MASSES,
    HS_USES_DOUBLE_DOUBLE,
    /* of the start */
    HS_USES_STATE_FILE,
    HS_USES_BODY_LIST,
    HS_USES_ORBITS,
    HS_USES_FRAME,
    HS_USES_BARYCENTRE,
    HS_USES_VELOCITIES,
    HS_USES_SOLVE,
    HS_USES_PERTURBED_MOMENTA,
    HS_USES_PARTICLES,
    HS_USES_SEVERAL_PARTICLES,
    HS_USES_MOONS,
    /* of a method */
    HS_USES_FLOWS,
    HS_USES_SPLITTING,
    HS_USES_VARYING_STEPS,
    HS_USES_STEP_SCALE,
    HS_USES_COUNTED_STEPS,
    HS_USES_EQUAL_COST,
    /* of the output */
    HS_USES_ELEMENTS,
    HS_USES_INDICATORS,
    HS_FEATURES
} hs_feature;

typedef struct hs_conflict {
    hs_feature one, other;
    const char *why;
} hs_conflict;

extern const char *const hs_feature_names[HS_FEATURES];

/* The whole table; NULL past the last. */
const hs_conflict *hs_conflict_at(size_t index);

/* What a plan uses. A feature may have a name there that says more than the general one. */
typedef struct hs_features {
    uint64_t bits;
    const char *names[HS_FEATURES];
} hs_features;

/* Adds a feature to those of the plan, or of a method. Refuses it if it cannot go with another. */
bool hs_features_add(hs_features *of_plan, hs_plan_method *method, hs_feature feature,
                     hamsim_error *err);

#endif
