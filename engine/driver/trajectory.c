#include "engine/driver/trajectory.h"

#include "support/clock.h"

bool hs_trajectory_start(hs_trajectory *trajectory, const hs_plan *plan,
                         const hs_plan_track *planned, hamsim_error *err)
{
    hs_track *track = &trajectory->track;
    const size_t n = plan->dof, values = 2 * (size_t)plan->parameter_values;
    *trajectory = (hs_trajectory){0};
    HS_AUTO_FREE hs_solver *solver = hs_solver_new(plan, err);
    if (!solver || !hs_track_init(track, plan, planned, 1, err) ||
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
    hs_upgrades_clear(&trajectory->upgrades);
    hs_track_clear(&trajectory->track);
    free(trajectory->track.records);
}

/* How long it will go on is not known, so that is taken to be a few times as long again. If there
 * is no memory for a new stepper, the old one has kernels that still work. */
static void upgrade(hs_trajectory *self)
{
    hamsim_error ignored;
    hs_track *track = &self->track;
    const hs_stepper_spec before = track->spec;
    const double *k = hs_track_record(track, 1), *record = hs_stepper_record(self->stepper, 0);
    const hs_track_progress progress = {self->seconds, 4 * self->seconds,
                                        self->calls / record[HS_STEPS], k, 1};
    if (!hs_upgrade_track(&self->upgrades, track, progress))
        return;
    hs_stepper *stepper = hs_stepper_new(&track->spec, &ignored);
    if (!stepper) {
        track->spec = before;
        return;
    }
    hs_stepper_free(self->stepper);
    hs_stepper_load(self->stepper = stepper, 0, &(hs_member){track->records, k, 0}, 1);
}

/* The coarse clock moves every few milliseconds, and costs a short call nothing. */
const double *hs_trajectory_advance(hs_trajectory *trajectory, double time)
{
    enum { WORK_BETWEEN_LOOKS = 1 << 14 };
    const int64_t most = 1 + WORK_BETWEEN_LOOKS / trajectory->track.plan->dof;
    trajectory->calls++;
    for (bool arrived = false; !arrived;) {
        const double started = hs_clock_of(CLOCK_MONOTONIC_COARSE);
        arrived = hs_stepper_advance_to(trajectory->stepper, &time, most) >= 0;
        const double seconds = hs_clock_of(CLOCK_MONOTONIC_COARSE) - started;
        trajectory->seconds += seconds;
        if (seconds > 0 && hs_stepper_check(trajectory->stepper, &(hamsim_error){0}))
            upgrade(trajectory);
    }
    return hs_stepper_record(trajectory->stepper, 0);
}
