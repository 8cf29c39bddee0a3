/* Computing the datasets that have no rows. */
#include "engine/simulation/events.h"

#include <math.h>

static hs_value real_value(double x)
{
    return (hs_value){.real = x};
}

static hs_value integer_value(int64_t x)
{
    return (hs_value){.integer = x};
}

/* Steps to samples off the grid do not count, but for the `last`. */
static int64_t total_of(const hs_simulation *simulation, const hs_track *track, int field,
                        double last)
{
    int64_t total = (int64_t)last;
    for (size_t member = 0; member < simulation->members; member++)
        total += (int64_t)hs_track_record(track, member)[field];
    return total;
}

static int64_t steps_of(const hs_simulation *simulation, const hs_track *track)
{
    if (track->stepper->side) {
        double most = 0;
        for (size_t member = 0; member < simulation->members; member++)
            most = fmax(most, hs_track_record(track, member)[HS_STEPS]);
        return (int64_t)most;
    }
    const hs_schedule *schedule = &simulation->plan->schedule;
    if (simulation->next_sample > schedule->samples)
        return hs_schedule_steps(schedule, track->grid.step);
    return hs_position_of(track->grid.origin, track->grid.step, simulation->time).steps;
}

static double indicators_lost_at(const hs_simulation *simulation, size_t method, size_t member)
{
    const hs_track *own = &simulation->tracks[method];
    const double *record = hs_track_record(own + simulation->plan->method_count, member);
    const double time = record[HS_FAILED_AT], stop = hs_stop_time(own, member);
    const bool went_on = isnan(stop) ? hs_track_record(own, member)[HS_STATUS] == HS_GOOD
                                     : hs_is_later(&simulation->plan->schedule, stop, time);
    return went_on && record[HS_STATUS] != HS_GOOD && record[HS_STATUS] != HS_STOPPED ? time : NAN;
}

hs_value hs_simulation_value(const hs_simulation *simulation, hs_dataset_id id, size_t method,
                             size_t member)
{
    const hs_plan_method *planned = hs_plan_track_method(simulation->plan, method);
    const hs_track *track = &simulation->tracks[method];
    const size_t whole = member;
    member = hs_part_for(simulation, id, track, whole);
    const double *record = hs_track_record(track, member);
    const hs_findings *found = hs_track_findings(track, member);
    const bool by_member = hs_datasets[id].axes & HS_BY_MEMBER; /* a shard may have no members */
    const double stop = by_member ? hs_stop_time(track, member) : NAN;
    const int64_t status = by_member && isnan(stop) ? (int64_t)record[HS_STATUS] : HS_GOOD;
    switch (id) {
    case HS_DATA_ENERGY_SCALE:
        return real_value(simulation->energy_scale[whole]);
    case HS_DATA_SCALE_KIND:
        return integer_value(simulation->scale_kind[whole]);
    case HS_DATA_FAILED_AT:
        return real_value(status == HS_GOOD || status == HS_FORBIDDEN ? NAN : record[HS_FAILED_AT]);
    case HS_DATA_FAILURE_DOF:
        return integer_value(hs_part_dof(simulation, member, found->failure_dof));
    case HS_DATA_FAILURE_AHEAD:
        return integer_value(isnan(found->failure_ahead) ? 0 : (int64_t)found->failure_ahead);
    case HS_DATA_FAILURE_ERROR:
        return real_value(found->failure_error / simulation->energy_scale[whole]);
    case HS_DATA_UNRESOLVED_DOF:
        return integer_value(hs_part_dof(simulation, member, found->unresolved_dof));
    case HS_DATA_UNRESOLVED_ERROR:
        return real_value(found->unresolved_error);
    case HS_DATA_UNRESOLVED_AT:
        return real_value(found->unresolved_at);
    case HS_DATA_ENERGY_LOST_AT:
        return real_value(isnan(found->energy_at) &&
                                  found->failure_error >
                                      HS_LOST_ENERGY_ERROR * simulation->energy_scale[whole]
                              ? (isnan(stop) ? record[HS_FAILED_AT] : stop)
                              : found->energy_at);
    case HS_DATA_NOISE:
        return real_value(found->noise);
    case HS_DATA_NOISE_AT:
        return real_value(found->noise_at);
    case HS_DATA_INDICATORS_LOST_AT:
        return real_value(indicators_lost_at(simulation, method, member));
    case HS_DATA_PARTICLES_LOST:
    case HS_DATA_PARTICLE_LOST_DOF:
    case HS_DATA_PARTICLE_LOST_AT:
        return hs_particles_lost(simulation, id, method, whole);
    case HS_DATA_TRUSTED_UNTIL:
        return real_value(found->trusted_until);
    case HS_DATA_STATUS:
        return integer_value(status);
    case HS_DATA_STOPPED_AT:
        return real_value(stop);
    case HS_DATA_STEPS_TAKEN:
        if (!isnan(stop))
            return integer_value((int64_t)hs_events_of(track, member)->searched);
        return integer_value(track->stepper->side || record[HS_STATUS] != HS_GOOD
                                 ? (int64_t)record[HS_STEPS]
                                 : steps_of(simulation, track));
    case HS_DATA_STEP:
        return real_value(track->stepper->side ? NAN : planned->step);
    case HS_DATA_TOLERANCE:
        return real_value(planned->rule.stepping == HS_AUTOMATIC ? planned->rule.tolerance : NAN);
    case HS_DATA_ORDER:
        return integer_value(planned->traits.order);
    case HS_DATA_SYMPLECTIC:
        return integer_value(planned->traits.symplectic &&
                             hs_step_rule_is_symplectic(&planned->rule));
    case HS_DATA_STEPS:
        return integer_value(steps_of(simulation, track));
    case HS_DATA_EVALUATIONS:
        return integer_value(
            total_of(simulation, track, HS_EVALUATIONS, track->last_step.evaluations));
    case HS_DATA_ITERATIONS:
        return integer_value(
            total_of(simulation, track, HS_ITERATIONS, track->last_step.iterations));
    case HS_DATA_SECONDS:
        return real_value(track->seconds);
    default:
        abort(); /* a row of the table without the code that computes it */
    }
}
