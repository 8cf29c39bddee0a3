/* One member of a track in a stepper of its own, with no threads, observers or rows. */
#ifndef HS_ENGINE_DRIVER_TRAJECTORY_H
#define HS_ENGINE_DRIVER_TRAJECTORY_H

#include "engine/driver/upgrade.h"

typedef struct hs_trajectory {
    hs_track track;      /* whose one record is followed by k, its low parts, q and p */
    hs_stepper *stepper; /* it is in slot 0 */
    hs_upgrades upgrades;
    double seconds, calls; /* of hs_trajectory_advance, which may replace the stepper */
} hs_trajectory;

/* Starts the plan's allowed member. After a failure too, it must be cleared. It must stay where it
 * is, like `planned`. */
bool hs_trajectory_start(hs_trajectory *trajectory, const hs_plan *plan,
                         const hs_plan_track *planned, hamsim_error *err);
void hs_trajectory_clear(hs_trajectory *trajectory);

/* Takes the steps toward a time, and returns the record. */
const double *hs_trajectory_advance(hs_trajectory *trajectory, double time);

#endif
