/* Runs a model.library whose H is separable. The engine fills in its name and parameters. */
#include "models/library/adapter.h"

static const hamsim_model_spec model = {
    .name = "library",
    .energy = energy,
    .dH_dq = dH_dq,
    .dH_dp = dH_dp,
    .dH_dt = dH_dt,
    .hessian_times = hessian_times,
    .separable = true,
};
