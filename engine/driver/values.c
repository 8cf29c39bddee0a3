/* Reading a simulation between rounds. The datasets that no observer computes say what work it was.
 */
#include "engine/driver/state.h"

const hs_trajectories *hs_simulation_trajectories(const hs_simulation *simulation)
{
    return &simulation->all;
}

double hs_simulation_time(const hs_simulation *simulation)
{
    return simulation->time;
}

/* Steps to samples off the grid do not count, but for the `last`. */
static hs_value total_of(const hs_trajectories *all, const hs_track *track, int field, double last)
{
    int64_t total = (int64_t)last;
    for (size_t member = 0; member < all->members; member++)
        total += (int64_t)hs_track_record(track, member)[field];
    return hs_integer(total);
}

static int64_t steps_of(const hs_simulation *simulation, const hs_track *track)
{
    const hs_trajectories *all = &simulation->all;
    const hs_grid *grid = &track->spec.grid;
    if (hs_steps_vary(&track->spec.steps)) {
        double most = 0;
        for (size_t member = 0; member < all->members; member++)
            most = fmax(most, hs_track_record(track, member)[HS_STEPS]);
        return (int64_t)most;
    }
    if (all->next_sample > all->plan->schedule.samples)
        return hs_schedule_steps(&all->plan->schedule, grid->step);
    return hs_position_of(grid->origin, grid->step, simulation->time).steps;
}

static int64_t steps_taken(const hs_simulation *simulation, const hs_track *track, size_t member)
{
    const double *record = hs_track_record(track, member);
    if (!isnan(hs_stop_time(track, member)))
        return (int64_t)hs_track_stop(track, member)->step;
    return hs_steps_vary(&track->spec.steps) || record[HS_STATUS] != HS_GOOD
               ? (int64_t)record[HS_STEPS]
               : steps_of(simulation, track);
}

hs_value hs_simulation_value(const hs_simulation *simulation, hs_cell cell)
{
    const hs_trajectories *all = &simulation->all;
    const hs_observation *own = simulation->computing[cell.id];
    for (size_t i = 0; cell.id == HS_DATA_EXTRA && i < all->plan->observer_count; i++)
        own = all->plan->observers[i].first_dataset <= cell.number ? &simulation->observations[i]
                                                                   : own;
    if (own) {
        cell.number -= cell.id == HS_DATA_EXTRA ? own->plan->first_dataset : 0;
        return own->plan->observer->value(own, cell);
    }
    const hs_track *track = &all->tracks[cell.method];
    const hs_workload *workload = &simulation->workloads[cell.method];
    const hs_plan_method *method = track->plan->method;
    switch (cell.id) {
    case HS_DATA_SWEPT:
        return hs_real(hs_plan_swept_value(all->plan, cell.number, all->first_member + cell.whole));
    case HS_DATA_STEPS_TAKEN:
        return hs_integer(steps_taken(simulation, track, cell.whole * all->parts));
    case HS_DATA_STEP:
        return hs_real(method->rule.stepping == HS_FIXED ? method->step : NAN);
    case HS_DATA_TOLERANCE:
        return hs_real(method->rule.stepping == HS_AUTOMATIC ? method->rule.tolerance : NAN);
    case HS_DATA_ORDER:
        return hs_integer(method->traits.order);
    case HS_DATA_SYMPLECTIC:
        return hs_integer(hs_plan_method_is_symplectic(method));
    case HS_DATA_STEPS:
        return hs_integer(steps_of(simulation, track));
    case HS_DATA_EVALUATIONS:
        return total_of(all, track, HS_EVALUATIONS, workload->last_step.evaluations);
    case HS_DATA_ITERATIONS:
        return total_of(all, track, HS_ITERATIONS, workload->last_step.iterations);
    case HS_DATA_SECONDS:
        return hs_real(workload->seconds);
    default:
        abort(); /* a row of the table without the code that computes it */
    }
}
