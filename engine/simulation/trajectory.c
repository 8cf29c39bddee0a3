#include "engine/simulation/trajectory.h"

#include "engine/plan/schedule.h"
#include "integrators/stepping/varying.h"

#include <string.h>

bool hs_trajectory_init(hs_trajectory *trajectory, hs_model *model, int n, const hs_method *method,
                        hs_method_traits traits, hs_step_rule rule, hamsim_error *err)
{
    hs_stepper *stepper = &trajectory->stepper;
    *trajectory = (hs_trajectory){0};
    return hs_stepper_init(stepper, model, n, method, traits, rule, 1, err) &&
           hs_steppers_find_kernels(stepper, 1, model, n, err) &&
           (trajectory->batch = hs_stepper_new_batch(stepper, err)) &&
           (!stepper->side || (trajectory->sampler = hs_sampler_new(stepper, err))) &&
           (trajectory->k = hs_alloc(stepper->system.parameters, sizeof(double), err)) &&
           (trajectory->record = hs_alloc(stepper->record_length, sizeof(double), err));
}

void hs_trajectory_clear(hs_trajectory *trajectory)
{
    hs_sampler_free(trajectory->sampler);
    hs_batch_free(trajectory->batch);
    hs_stepper_clear(&trajectory->stepper);
    free(trajectory->k);
    free(trajectory->record);
    *trajectory = (hs_trajectory){0};
}

void hs_trajectory_start(hs_trajectory *trajectory, const hs_grid *grid, double span,
                         const double *k, const double *q, const double *p)
{
    memcpy(trajectory->k, k, trajectory->stepper.system.parameters * sizeof *k);
    trajectory->grid = *grid;
    if (trajectory->sampler) {
        hs_sampler_start(trajectory->sampler, grid, span, trajectory->k, q, p, NULL,
                         trajectory->record);
        hs_batch_empty(trajectory->batch, grid);
        hs_batch_put(trajectory->batch, 0, trajectory->record, trajectory->k);
        return;
    }
    hs_stepper_first_record(&trajectory->stepper, q, p, NULL, trajectory->record);
    hs_batch_load(trajectory->batch, grid, 1, trajectory->record, trajectory->k);
    hs_batch_start(trajectory->batch);
    hs_batch_store(trajectory->batch, trajectory->record);
}

void hs_trajectory_advance(hs_trajectory *trajectory, int64_t steps)
{
    hs_batch_advance(trajectory->batch, steps - (int64_t)trajectory->record[HS_STEPS]);
    hs_batch_store(trajectory->batch, trajectory->record);
}

void hs_trajectory_reach(hs_trajectory *trajectory, double time, const hs_sample *out)
{
    const hs_grid *grid = &trajectory->grid;
    hs_batch *batch = trajectory->batch;
    double *record = trajectory->record;
    if (!trajectory->sampler) {
        const hs_position at = hs_position_of(grid->origin, grid->step, time);
        hs_trajectory_advance(trajectory, at.steps);
        hs_batch_sample(batch, at.rest, 0, true, out);
        hs_batch_store(batch, record);
        return;
    }
    while (!hs_record_is_due(record, trajectory->stepper.pace, grid, time)) {
        hs_batch_aim(batch, 0, time, record);
        hs_batch_pursue(batch, INT64_MAX);
        hs_batch_get(batch, 0, record);
    }
    hs_sampler_take(trajectory->sampler, grid, time, 0, true, trajectory->k, record, out);
}

bool hs_trajectory_check(const hs_trajectory *trajectory, hamsim_error *err)
{
    return hs_batch_check(trajectory->batch, err) &&
           (!trajectory->sampler || hs_sampler_check(trajectory->sampler, err));
}
