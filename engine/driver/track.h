/* From a plan's track to what its steppers are made from. */
#ifndef HS_ENGINE_DRIVER_TRACK_H
#define HS_ENGINE_DRIVER_TRACK_H

#include "engine/observers/trajectories.h"

/* Rounds the method, and picks the layout that suits so many members. After a failure too, the
 * track must be cleared. */
bool hs_track_init(hs_track *track, const hs_plan *plan, const hs_plan_track *planned,
                   size_t members, hamsim_error *err);
void hs_track_clear(hs_track *track);

/* For all of them in one go, as a user's model compiles them side by side. */
bool hs_tracks_find_kernels(hs_track *tracks, size_t count, hamsim_error *err);

#endif
