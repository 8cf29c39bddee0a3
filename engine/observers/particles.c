/* What has become of a member's test particles. */
#include "engine/observers/trajectories.h"

typedef struct fate {
    int status;
    double time;
} fate;

/* What befalls the bodies with mass is the member's fate, and no particle's own. */
static fate fate_of(const hs_plan *plan, const hs_track *track, size_t whole, size_t particle)
{
    const hs_plan_parts parts = plan->parts;
    const size_t first = whole * parts.count, member = first + particle / parts.each + parts.apart;
    const double *own = hs_track_record(track, member), *all = hs_track_record(track, first);
    if (!parts.apart) {
        const double time = own[track->spec.steps.record.particles + particle % parts.each];
        return (fate){isnan(time) ? HS_GOOD : HS_NOT_FINITE, time};
    }
    const double stop = hs_stop_time(track, member);
    if (!isnan(stop) || own[HS_STATUS] <= HS_GOOD)
        return (fate){HS_GOOD, stop};
    const double start = plan->schedule.start,
                 end = all[HS_STATUS] > HS_GOOD ? all[HS_FAILED_AT] : hs_stop_time(track, first);
    const bool is_shared = fabs(own[HS_FAILED_AT] - start) >= (1 - 1e-6) * fabs(end - start);
    return is_shared ? (fate){HS_GOOD, NAN} : (fate){(int)own[HS_STATUS], own[HS_FAILED_AT]};
}

static hs_value value(const hs_observation *own, hs_cell cell)
{
    const hs_plan *plan = own->all->plan;
    const hs_track *track = &own->all->tracks[cell.method];
    const size_t massive = hs_plan_massive(plan);
    if (hs_dataset_is_by_body(cell.id)) {
        const size_t place = plan->bodies.places[cell.component];
        const fate it = place < massive ? (fate){HS_GOOD, NAN}
                                        : fate_of(plan, track, cell.whole, place - massive);
        return cell.id == HS_DATA_BODY_STATUS ? hs_integer(it.status) : hs_real(it.time);
    }
    int64_t count = 0, dof = -1;
    double time = NAN;
    for (size_t particle = 0; particle < plan->bodies.particles; particle++) {
        const fate it = fate_of(plan, track, cell.whole, particle);
        count += it.status != HS_GOOD;
        if (it.status != HS_GOOD && hs_comes_first(plan, it.time, time)) {
            time = it.time;
            dof = 3 * (int64_t)plan->bodies.numbers[massive + particle];
        }
    }
    return cell.id == HS_DATA_PARTICLE_LOST_AT
               ? hs_real(time)
               : hs_integer(cell.id == HS_DATA_PARTICLES_LOST ? count : dof);
}

static bool describe(hs_warning *it, hamsim_error *err)
{
    double count, dof;
    return hs_warning_value(it, HS_DATA_PARTICLES_LOST, &count, err) &&
           hs_warning_value(it, HS_DATA_PARTICLE_LOST_DOF, &dof, err) &&
           hs_warning_says(it,
                           "%.0f of the test particles failed, as in a collision, the first being "
                           "%s at t = %.6g; "
                           "their later rows are NaN, and the datasets body_status and "
                           "body_ended_at have them all",
                           count, hs_body_name_of(it->file, (int)dof).text, it->time);
}

const hs_observer hs_particles_observer = {
    .computes =
        (const hs_dataset_id[]){HS_DATA_BODY_STATUS, HS_DATA_BODY_ENDED_AT, HS_DATA_PARTICLES_LOST,
                                HS_DATA_PARTICLE_LOST_DOF, HS_DATA_PARTICLE_LOST_AT, 0},
    .value = value,
    .warning = {"particles", &hs_datasets[HS_DATA_PARTICLE_LOST_AT], describe},
};
