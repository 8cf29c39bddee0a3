/* From a plan's track to what its steppers are made from. */
#ifndef HS_ENGINE_DRIVER_TRACK_H
#define HS_ENGINE_DRIVER_TRACK_H

#include "engine/observers/trajectories.h"

/* Rounds the method, and picks the layout that suits so many members. After a failure too, the
 * track must be cleared. */
bool hs_track_init(hs_track *track, const hs_plan *plan, const hs_plan_track *planned,
                   size_t members, hamsim_error *err);
void hs_track_clear(hs_track *track);

static inline hs_kernel_kind hs_kind_of_kernel(const hs_propagator *it)
{
    return (hs_kernel_kind){it->layout, it->scheme->shape, it->scheme->stepping, it->scheme->wide};
}

#endif
