/* Where a time falls among fixed steps, and when two times are one. */
#ifndef HS_INTEGRATORS_STEPPING_GRID_H
#define HS_INTEGRATORS_STEPPING_GRID_H

#include "integrators/kernels/kernel.h"

#include <float.h>
#include <math.h>

/* How far rounding may have moved a time: the step, the end and a sample's time are each rounded
 * once, and a user's "end = 0.3; step = 0.1" means three whole steps. */
static inline double hs_time_slack(double start, double time)
{
    return 2 * DBL_EPSILON * (fabs(start) + fabs(time));
}

/* The smallest step or spacing that double precision resolves on the way from `start` to `time`.
 * It is twice the slack, so that no two grid points are one. */
static inline double hs_time_resolution(double start, double time)
{
    return 2 * hs_time_slack(start, time);
}

/* Whether a time comes after another by more than rounding. False if either is NaN. */
static inline bool hs_is_later(const hs_grid *grid, double time, double other)
{
    return (grid->step < 0 ? other - time : time - other) > hs_time_resolution(grid->origin, time);
}

/* A time as whole steps and a shorter one. A time within rounding of a grid point is on it. */
typedef struct hs_position {
    int64_t steps;
    double rest; /* 0, or with the sign of the step */
} hs_position;

static inline hs_position hs_position_of(double start, double step, double time)
{
    const long double elapsed = (long double)time - start;
    const double quotient = (double)elapsed / step;
    hs_position at = {.steps = (int64_t)(quotient + 0.5)};
    at.rest = (double)(elapsed - (long double)at.steps * step);
    if (fabs(at.rest) <= hs_time_slack(start, time)) {
        at.rest = 0;
    } else if ((at.rest < 0) != (step < 0)) {
        at.steps--;
        at.rest = (double)(elapsed - (long double)at.steps * step);
    }
    return at;
}

#endif
