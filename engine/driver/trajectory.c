#include "engine/driver/trajectory.h"

bool hs_trajectory_start(hs_trajectory *trajectory, const hs_plan *plan,
                         const hs_plan_track *planned, hamsim_error *err)
{
    hs_track *track = &trajectory->track;
    const size_t n = plan->dof, values = 2 * (size_t)plan->parameter_values;
    *trajectory = (hs_trajectory){0};
    HS_AUTO_FREE hs_solver *solver = hs_solver_new(plan, err);
    if (!solver || !hs_track_init(track, plan, planned, 1, err) ||
        !hs_tracks_find_kernels(track, 1, err) ||
        !(trajectory->stepper = hs_stepper_new(&track->spec, err)) ||
        !(track->records =
              hs_alloc(track->spec.steps.record.length + values + 2 * n, sizeof(double), err)))
        return false;
    double *k = hs_track_record(track, 1), *q = k + values;
    hs_plan_member(plan, solver, plan->allowed_member, k, q, q + n);
    hs_record_clear(&track->spec.steps.record, track->records);
    hs_stepper_load(trajectory->stepper, 0, &(hs_member){track->records, k, 0}, 1);
    hs_stepper_set_state(trajectory->stepper, 0, q, q + n, NULL);
    return true;
}

void hs_trajectory_clear(hs_trajectory *trajectory)
{
    hs_stepper_free(trajectory->stepper);
    hs_track_clear(&trajectory->track);
    free(trajectory->track.records);
}

const double *hs_trajectory_advance(hs_trajectory *trajectory, double time)
{
    while (hs_stepper_advance_to(trajectory->stepper, &time, INT64_MAX) < 0)
        continue;
    return hs_stepper_record(trajectory->stepper, 0);
}
