/* One trajectory, stepped by hand: no plan, no threads, no file. */
#ifndef HS_ENGINE_SIMULATION_TRAJECTORY_H
#define HS_ENGINE_SIMULATION_TRAJECTORY_H

#include "engine/simulation/sampler.h"

typedef struct hs_trajectory {
    hs_stepper stepper;
    hs_batch *batch;
    hs_sampler *sampler; /* if the steps vary */
    hs_grid grid;
    double *k, *record;
} hs_trajectory;

/* After a failure too, it must be cleared. It must stay where it is. */
bool hs_trajectory_init(hs_trajectory *trajectory, hs_model *model, int n, const hs_method *method,
                        hs_method_traits traits, hs_step_rule rule, hamsim_error *err);
void hs_trajectory_clear(hs_trajectory *trajectory);

/* Starts, or starts again, from (q, p) at the grid's origin. Only automatic steps use `span`. */
void hs_trajectory_start(hs_trajectory *trajectory, const hs_grid *grid, double span,
                         const double *k, const double *q, const double *p);

/* Goes on until it has taken so many fixed steps in all, and brings `record` up to date. */
void hs_trajectory_advance(hs_trajectory *trajectory, int64_t steps);

/* Goes on to a time with steps of any kind, and samples it. A step to it that fails ends the
 * trajectory. */
void hs_trajectory_reach(hs_trajectory *trajectory, double time, const hs_sample *out);

/* As hs_batch_check. */
bool hs_trajectory_check(const hs_trajectory *trajectory, hamsim_error *err);

#endif
