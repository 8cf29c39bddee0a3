#include "engine/simulation/trajectory.h"

#include <string.h>

bool hs_trajectory_init(hs_trajectory *trajectory, hs_model *model, int n, const hs_method *method,
                        bool symplectic, hamsim_error *err)
{
    const hs_system system = hs_system_of(model, n);
    hs_stepper *stepper = &trajectory->stepper;
    *trajectory = (hs_trajectory){.n = n};
    if (!hs_stepper_init(stepper, model, n, method, symplectic, 1, err) ||
        !hs_steppers_find_kernels(stepper, 1, model, n, err))
        return false;
    trajectory->batch = hs_batch_new(&system, stepper->scheme, stepper->kernel, err);
    trajectory->k = hs_alloc(hs_spec_parameter_values(model->spec, n), sizeof(double), err);
    trajectory->record = hs_alloc(hs_scheme_record_length(stepper->scheme, n), sizeof(double), err);
    return trajectory->batch && trajectory->k && trajectory->record;
}

void hs_trajectory_clear(hs_trajectory *trajectory)
{
    hs_batch_free(trajectory->batch);
    hs_stepper_clear(&trajectory->stepper);
    free(trajectory->k);
    free(trajectory->record);
    *trajectory = (hs_trajectory){0};
}

void hs_trajectory_start(hs_trajectory *trajectory, const hs_grid *grid, const double *k,
                         size_t parameters, const double *q, const double *p)
{
    memcpy(trajectory->k, k, parameters * sizeof *k);
    trajectory->grid = *grid;

    hs_stepper_first_record(&trajectory->stepper, trajectory->n, q, p, trajectory->record);
    hs_batch_load(trajectory->batch, grid, 1, trajectory->record, trajectory->k);
    hs_batch_start(trajectory->batch);
    hs_batch_store(trajectory->batch, trajectory->record);
}

void hs_trajectory_advance(hs_trajectory *trajectory, int64_t steps)
{
    hs_batch_advance(trajectory->batch, steps - (int64_t)trajectory->record[HS_STEPS]);
    hs_batch_store(trajectory->batch, trajectory->record);
}
