/* A member with test particles as its parts (engine/plan/plan.h), and what they say of it together.
 */
#include "engine/simulation/events.h"

#include <string.h>

/* The last part is filled up with copies of the last particle. */
void hs_parts_start(hs_simulation *simulation, size_t first_part, bool low, const double *k,
                    const double *q, const double *p)
{
    const hs_plan *plan = simulation->plan;
    const size_t massive = hs_plan_massive(plan), n = simulation->system.n;
    for (size_t part = 0; part < simulation->parts; part++) {
        double *y =
            (low ? simulation->initial_low : simulation->initial) + (first_part + part) * 2 * n;
        double *own = simulation->k + (first_part + part) * simulation->system.parameters +
                      (low ? simulation->system.parameters / 2 : 0);
        memcpy(own, k, HS_GRAVITY_MASSES * sizeof *k);
        for (size_t place = 0; place < n / 3; place++) {
            const int particle =
                place < massive ? (int)place : hs_plan_particle(plan, part, (int)(place - massive));
            const size_t source = particle < 0 ? plan->bodies.count - 1 : (size_t)particle;
            own[HS_GRAVITY_MASSES + place] = k[HS_GRAVITY_MASSES + source];
            const bool parked = particle < 0 && plan->parts.apart;
            memcpy(y + 3 * place, parked ? (const double[3]){low ? 0 : HS_PARKED} : q + 3 * source,
                   3 * sizeof *y);
            memcpy(y + n + 3 * place, parked ? (const double[3]){0} : p + 3 * source,
                   3 * sizeof *y);
        }
    }
}

int hs_part_body(const hs_plan *plan, size_t part, int place)
{
    const int massive = (int)hs_plan_massive(plan);
    place = place < massive ? place : hs_plan_particle(plan, part, place - massive);
    return place < 0 ? -1 : plan->bodies.numbers[place];
}

int64_t hs_part_dof(const hs_simulation *simulation, size_t member, double dof)
{
    if (!(dof >= 0) || !simulation->plan->bodies.particles)
        return isnan(dof) ? -1 : (int64_t)dof;
    const int body = hs_part_body(simulation->plan, member % simulation->parts, (int)dof / 3);
    return body < 0 ? -1 : 3 * body;
}

static bool comes_first(const hs_simulation *simulation, double time, double other)
{
    const double start = simulation->plan->schedule.start;
    return !isnan(time) && !(fabs(other - start) <= fabs(time - start));
}

/* The first part has the bodies with mass, and where there are indicators the last has the
 * particle. */
size_t hs_part_for(const hs_simulation *simulation, hs_dataset_id id, const hs_track *track,
                   size_t whole)
{
    const size_t first = whole * simulation->parts;
    const bool unresolved = id == HS_DATA_UNRESOLVED_AT || id == HS_DATA_UNRESOLVED_DOF ||
                            id == HS_DATA_UNRESOLVED_ERROR;
    size_t chosen = id == HS_DATA_INDICATORS_LOST_AT ? first + simulation->parts - 1 : first;
    for (size_t member = first + 1;
         (unresolved || id == HS_DATA_TRUSTED_UNTIL) && member < first + simulation->parts;
         member++) {
        const hs_findings *own = hs_track_findings(track, member),
                          *best = hs_track_findings(track, chosen);
        if (unresolved ? comes_first(simulation, own->unresolved_at, best->unresolved_at)
                       : comes_first(simulation, own->trusted_until, best->trusted_until))
            chosen = member;
    }
    return chosen;
}

typedef struct fate {
    int status;
    double time;
} fate;

/* What befalls the bodies with mass is the member's fate, and no particle's own. */
static fate fate_of(const hs_simulation *simulation, const hs_track *track, size_t whole,
                    size_t particle)
{
    const hs_plan_parts parts = simulation->plan->parts;
    const size_t first = whole * parts.count, member = first + particle / parts.each + parts.apart;
    if (!parts.apart) {
        const double time = hs_track_tally(track, member)[particle % parts.each];
        return (fate){isnan(time) ? HS_GOOD : HS_NOT_FINITE, time};
    }
    const double *own = hs_track_record(track, member), *all = hs_track_record(track, first);
    const double stop = hs_stop_time(track, member);
    if (!isnan(stop) || own[HS_STATUS] <= HS_GOOD)
        return (fate){HS_GOOD, stop};
    const double start = simulation->plan->schedule.start,
                 end = all[HS_STATUS] > HS_GOOD ? all[HS_FAILED_AT] : hs_stop_time(track, first);
    const bool is_shared = fabs(own[HS_FAILED_AT] - start) >= (1 - 1e-6) * fabs(end - start);
    return is_shared ? (fate){HS_GOOD, NAN} : (fate){(int)own[HS_STATUS], own[HS_FAILED_AT]};
}

hs_value hs_simulation_body_value(const hs_simulation *simulation, hs_dataset_id id, size_t method,
                                  size_t member, size_t body)
{
    const size_t place = simulation->plan->bodies.places[body],
                 massive = hs_plan_massive(simulation->plan);
    const fate it = place < massive
                        ? (fate){HS_GOOD, NAN}
                        : fate_of(simulation, &simulation->tracks[method], member, place - massive);
    return id == HS_DATA_BODY_STATUS ? (hs_value){.integer = it.status}
                                     : (hs_value){.real = it.time};
}

hs_value hs_particles_lost(const hs_simulation *simulation, hs_dataset_id id, size_t method,
                           size_t whole)
{
    const hs_plan *plan = simulation->plan;
    int64_t count = 0, dof = -1;
    double time = NAN;
    for (size_t particle = 0; particle < plan->bodies.particles; particle++) {
        const fate it = fate_of(simulation, &simulation->tracks[method], whole, particle);
        count += it.status != HS_GOOD;
        if (it.status != HS_GOOD && comes_first(simulation, it.time, time)) {
            time = it.time;
            dof = 3 * (int64_t)plan->bodies.numbers[hs_plan_massive(plan) + particle];
        }
    }
    return id == HS_DATA_PARTICLE_LOST_AT
               ? (hs_value){.real = time}
               : (hs_value){.integer = id == HS_DATA_PARTICLES_LOST ? count : dof};
}
