/* What each member's errors are relative to. docs/output.md has the rules. */
#ifndef HS_ENGINE_OBSERVERS_ENERGY_SCALES_H
#define HS_ENGINE_OBSERVERS_ENERGY_SCALES_H

#include "engine/observers/trajectories.h"

typedef struct hs_energy_scales {
    uint8_t *kinds;
    double *invariant_terms; /* [whole member][invariant] */
} hs_energy_scales;

/* Of members that have just started. Fills all->energy_scale too, and lives in all->pool. */
hs_energy_scales *hs_energy_scales_find(hs_trajectories *all, hamsim_error *err);

#endif
