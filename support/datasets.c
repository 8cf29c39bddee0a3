#include "support/datasets.h"

#include <math.h>
#include <string.h>

enum { TRAJECTORY = HS_BY_METHOD | HS_BY_MEMBER };

/* The order is that of the CSV's columns, and that in which values are published: a reader who sees
 * a `status` finds its `failed_at`. */
// clang-format off
const hs_dataset hs_datasets[HS_DATASET_COUNT] = {
    [HS_DATA_TIME] = {"time", HS_BY_TIME, .fill = NAN,
        .description = "the time of each row"},
    [HS_DATA_SWEPT] = {NULL, HS_BY_MEMBER,
        .description = "the value of a swept key"},
    [HS_DATA_Q] = {"q", HS_SERIES, "dof", .fill = NAN, .needs = HS_WITH_STATES,
        .description = "the coordinates"},
    [HS_DATA_P] = {"p", HS_SERIES, "dof", .fill = NAN, .needs = HS_WITH_STATES,
        .description = "the momenta"},
    [HS_DATA_ENERGY] = {"energy", HS_SERIES, .fill = NAN,
        .description = "the Hamiltonian H"},
    [HS_DATA_ENERGY_ERROR] = {"energy_error", HS_SERIES, .fill = NAN,
        .description = "H - H0, less the work done, over energy_scale"},
    [HS_DATA_ENERGY_ERROR_MAX] = {"energy_error_max", HS_SERIES, .fill = NAN,
        .description = "the largest absolute energy_error checked since the row before"},
    [HS_DATA_GLOBAL_ERROR] = {"global_error", HS_SERIES, .fill = NAN,
        .needs = HS_WITH_EXACT_SOLUTION,
        .description = "the distance in (q, p) from the exact solution"},
    [HS_DATA_ERROR_ESTIMATE] = {"error_estimate", HS_SERIES, .fill = NAN,
        .needs = HS_WITH_VERIFICATION,
        .description = "the largest error of any body, relative to the extent of its motion"},
    [HS_DATA_STEP_SIZE] = {"step_size", HS_SERIES, .fill = NAN, .needs = HS_WITH_VARYING_STEPS,
        .description = "the length of the step in which the row's time falls"},
    [HS_DATA_INVARIANT] = {NULL, HS_SERIES, "component", .fill = NAN,
        .description = "an invariant of the model"},
    [HS_DATA_ENERGY_SCALE] = {"energy_scale", HS_BY_MEMBER,
        .description = "the energy that errors are relative to"},
    [HS_DATA_SCALE_KIND] = {"energy_scale.kind", HS_BY_MEMBER, .type = HS_SMALL_INTEGER,
        .added_later = true,
        .description = "0 not recorded, 1 initial, 2 constant, 3 motion, 4 run, 5 absolute"},
    [HS_DATA_INVARIANT_TERMS] = {"invariant.terms", HS_BY_MEMBER, "invariant.number",
        .added_later = true, .description = "the size of the terms that make each invariant"},
    [HS_DATA_FAILED_AT] = {"failed_at", TRAJECTORY,
        .description = "the time of failure, or NaN"},
    [HS_DATA_FAILURE_DOF] = {"failure.dof", TRAJECTORY, .type = HS_SMALL_INTEGER, .fill = -1,
        .added_later = true,
        .description = "the first degree of freedom of the body that went wrong, or -1"},
    [HS_DATA_FAILURE_AHEAD] = {"failure.ahead", TRAJECTORY, .type = HS_SMALL_INTEGER,
        .added_later = true,
        .description = "not finite just ahead of the last good state: 1 the gradient, 2 H itself"},
    [HS_DATA_FAILURE_ERROR] = {"failure.energy_error", TRAJECTORY, .fill = NAN, .added_later = true,
        .description = "the largest absolute energy_error between the last row and the failure"},
    [HS_DATA_STATUS] = {"status", TRAJECTORY, .type = HS_SMALL_INTEGER,
        .description = "0 good, 1 not finite, 2 the stages did not converge, 3 the step collapsed, "
                       "4 forbidden by the energy"},
    [HS_DATA_UNRESOLVED_DOF] = {"unresolved.dof", TRAJECTORY, .type = HS_SMALL_INTEGER, .fill = -1,
        .added_later = true,
        .description = "the first degree of freedom of the body that was not resolved, or -1"},
    [HS_DATA_UNRESOLVED_ERROR] = {"unresolved.error", TRAJECTORY, .fill = NAN, .added_later = true,
        .description = "the relative error of that step"},
    [HS_DATA_UNRESOLVED_AT] = {"unresolved.time", TRAJECTORY, .fill = NAN, .added_later = true,
        .description = "the end of the first step that did not resolve the motion, or NaN"},
    [HS_DATA_ENERGY_LOST_AT] = {"energy_lost.time", TRAJECTORY, .fill = NAN, .added_later = true,
        .description = "the row or failure by which the energy error had passed 0.1, or NaN"},
    [HS_DATA_NOISE] = {"iteration.residual", TRAJECTORY, .fill = NAN, .added_later = true,
        .description = "the largest relative residual above round-off at which an iteration ended"},
    [HS_DATA_NOISE_AT] = {"iteration.time", TRAJECTORY, .fill = NAN, .added_later = true,
        .description = "when an iteration first ended above round-off, or NaN"},
    [HS_DATA_TRUSTED_UNTIL] = {"trusted_until", TRAJECTORY, .fill = NAN,
        .needs = HS_WITH_VERIFICATION,
        .description = "the last row before error_estimate first passes 1e-3"},
    [HS_DATA_STEPS_TAKEN] = {"steps_taken", TRAJECTORY, .type = HS_INTEGER,
        .needs = HS_WITH_VARYING_STEPS,
        .description = "the steps of this trajectory, without rejected ones"},
    [HS_DATA_STEP] = {"step", HS_BY_METHOD,
        .description = "the length of a step, or NaN if it varies"},
    [HS_DATA_TOLERANCE] = {"tolerance", HS_BY_METHOD, .needs = HS_WITH_VARYING_STEPS,
        .description = "of automatic steps, with 0 for round-off; NaN for others"},
    [HS_DATA_ORDER] = {"order", HS_BY_METHOD, .type = HS_SMALL_INTEGER,
        .description = "the order on this model"},
    [HS_DATA_SYMPLECTIC] = {"symplectic", HS_BY_METHOD, .type = HS_SMALL_INTEGER,
        .description = "1 if the method is symplectic on this model"},
    [HS_DATA_STEPS] = {"steps", HS_BY_METHOD, .type = HS_INTEGER, .merging = HS_MERGE_LARGEST,
        .description = "the most steps of any trajectory"},
    [HS_DATA_EVALUATIONS] = {"evaluations", HS_BY_METHOD, .type = HS_INTEGER,
        .merging = HS_MERGE_SUM,
        .description = "gradients of H, summed over the members"},
    [HS_DATA_ITERATIONS] = {"iterations", HS_BY_METHOD, .type = HS_INTEGER,
        .merging = HS_MERGE_SUM,
        .description = "sweeps over implicit stages, summed over the members"},
    [HS_DATA_SECONDS] = {"seconds", HS_BY_METHOD, .merging = HS_MERGE_SUM,
        .description = "the time taken, summed over threads"},
};
// clang-format on

bool hs_is_result_name(const char *name)
{
    bool taken = !strcmp(name, "method") || !strcmp(name, "member");
    for (const hs_dataset *row = hs_datasets; row < hs_datasets + HS_DATASET_COUNT; row++)
        taken |= (row->name && !(row->needs & ~HS_FIRST_FEATURES) && !strcmp(name, row->name)) ||
                 (row->last_axis && !strcmp(name, row->last_axis));
    return taken;
}
