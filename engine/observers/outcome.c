/* How each member has ended, and whether its implicit stages converged on the way. The first of its
 * parts, which has the bodies with mass, speaks for it. */
#include "engine/observers/trajectories.h"

static hs_value value(const hs_observation *own, hs_cell cell)
{
    const hs_track *track = &own->all->tracks[cell.method];
    const size_t member = cell.whole * own->all->parts;
    const double *record = hs_track_record(track, member), stop = hs_stop_time(track, member);
    const hs_diagnostics *found = hs_track_diagnostics(track, member);
    const int64_t status = isnan(stop) ? (int64_t)record[HS_STATUS] : HS_GOOD;
    switch (cell.id) {
    case HS_DATA_STATUS:
        return hs_integer(status);
    case HS_DATA_FAILED_AT:
        return hs_real(status == HS_GOOD || status == HS_FORBIDDEN ? NAN : record[HS_FAILED_AT]);
    case HS_DATA_FAILURE_DOF:
        return hs_integer(hs_result_dof(own->all, member, found->failure_dof));
    case HS_DATA_FAILURE_AHEAD:
        return hs_integer(isnan(found->failure_ahead) ? 0 : (int64_t)found->failure_ahead);
    case HS_DATA_STOPPED_AT:
        return hs_real(stop);
    default:
        return hs_real(cell.id == HS_DATA_NOISE ? found->noise : found->noise_at);
    }
}

static bool describe(hs_warning *it, hamsim_error *err)
{
    double residual;
    return hs_warning_value(it, HS_DATA_NOISE, &residual, err) &&
           hs_warning_says(it,
                           "from t = %.6g, the model's own noise stops the implicit stages from "
                           "converging beyond "
                           "%.1e, so a drift need not be the method's; compute the gradient "
                           "without cancellation, "
                           "in double precision",
                           it->time, residual);
}

const hs_observer hs_outcome_observer = {
    .computes = (const hs_dataset_id[]){HS_DATA_STATUS, HS_DATA_FAILED_AT, HS_DATA_FAILURE_DOF,
                                        HS_DATA_FAILURE_AHEAD, HS_DATA_STOPPED_AT, HS_DATA_NOISE,
                                        HS_DATA_NOISE_AT, 0},
    .also_for = HS_FOR_END_STATES,
    .value = value,
    .warning = {"iteration", &hs_datasets[HS_DATA_NOISE_AT], describe},
};
