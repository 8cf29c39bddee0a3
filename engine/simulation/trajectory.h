/* One trajectory, stepped by hand: no plan, no threads, no file. */
#ifndef HS_ENGINE_SIMULATION_TRAJECTORY_H
#define HS_ENGINE_SIMULATION_TRAJECTORY_H

#include "engine/simulation/stepper.h"

typedef struct hs_trajectory {
    hs_stepper stepper;
    hs_batch *batch;
    hs_grid grid;
    int n;
    double *k, *record;
} hs_trajectory;

/* After a failure too, it must be cleared. */
bool hs_trajectory_init(hs_trajectory *trajectory, hs_model *model, int n, const hs_method *method,
                        bool symplectic, hamsim_error *err);
void hs_trajectory_clear(hs_trajectory *trajectory);

/* Starts, or starts again, from (q, p) at the grid's origin. */
void hs_trajectory_start(hs_trajectory *trajectory, const hs_grid *grid, const double *k,
                         size_t parameters, const double *q, const double *p);

/* Goes on until it has taken so many steps in all, and brings `record` up to date. */
void hs_trajectory_advance(hs_trajectory *trajectory, int64_t steps);

#endif
