/* Changing from the general kernels to compiled ones, which have the model built in and are
 * tailored to the method (integrators/stepping/tailoring.h). Only the speed depends on it. */
#ifndef HS_ENGINE_DRIVER_UPGRADE_H
#define HS_ENGINE_DRIVER_UPGRADE_H

#include "engine/driver/track.h"

/* It starts with its notes, and otherwise as {0}. It must outlive the steppers of its tracks. */
typedef struct hs_upgrades {
    hs_notes notes;
    struct hs_upgrade *list;
    bool has_failed; /* and has said so; it starts no more compilers */
} hs_upgrades;

/* How long a track has run, and has yet to. */
typedef struct hs_track_progress {
    double seconds, seconds_left;
    double samples_per_step;
    const double *k; /* of its members, one after another */
    size_t members;
} hs_track_progress;

/* Takes what the cache has, starts the compiler if that will pay, and never waits for it. Returns
 * whether the track's kernels have changed. Its steppers must then be made anew. */
bool hs_upgrade_track(hs_upgrades *upgrades, hs_track *track, hs_track_progress progress);

/* Stops the compilers that are still at work. */
void hs_upgrades_clear(hs_upgrades *upgrades);

#endif
