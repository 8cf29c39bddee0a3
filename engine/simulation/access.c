/* Reading a simulation between rounds, saving it and restoring it. */
#include "engine/simulation/events.h"

#include "support/text.h"

#include <float.h>
#include <math.h>
#include <string.h>

int64_t hs_simulation_next_sample(const hs_simulation *simulation)
{
    return simulation->next_sample;
}

const hs_plan *hs_simulation_plan(const hs_simulation *simulation)
{
    return simulation->plan;
}

double hs_simulation_time(const hs_simulation *simulation)
{
    return simulation->time;
}

const double *hs_simulation_invariant_terms(const hs_simulation *simulation, size_t member)
{
    return simulation->invariant_terms + member * hs_spec_invariants(simulation->system.spec);
}

double hs_simulation_event_count(const hs_simulation *simulation, size_t method, size_t member,
                                 int event)
{
    const size_t parts =
        simulation->plan->events.particles[event] == HS_NO_PARTICLE ? 1 : simulation->parts;
    double count = 0;
    for (size_t part = 0; part < parts; part++)
        count += hs_events_of(&simulation->tracks[method], member * simulation->parts + part)
                     ->counts[event];
    return count;
}

double *hs_simulation_energy_scales(const hs_simulation *simulation)
{
    return simulation->energy_scale;
}

hs_sections hs_simulation_sections(const hs_simulation *simulation, size_t method)
{
    const hs_stepper *stepper = &simulation->steppers[method];
    hs_sections sections = hs_sections_of(stepper->scheme, stepper->system.n);
    if (simulation->parts > 1)
        sections.items[sections.count++] =
            (hs_section){"other parts", 1, (simulation->parts - 1) * stepper->record_length};
    return sections;
}

double *hs_simulation_record(const hs_simulation *simulation, size_t method, size_t member)
{
    return hs_track_record(&simulation->tracks[method], member * simulation->parts);
}

void hs_simulation_add_seconds(hs_simulation *simulation, size_t method, double seconds)
{
    simulation->tracks[method].seconds += seconds;
}

/* How far a method has gone, beyond what can still be sampled. */
typedef struct frontier {
    double time;
    int64_t steps; /* if they are fixed */
} frontier;

/* A member whose steps vary can be sampled anywhere within its last one. */
static frontier frontier_of(const hs_simulation *simulation, const hs_track *track)
{
    const hs_stepper *stepper = track->stepper;
    if (!stepper->side) {
        const int64_t steps = hs_track_steps(track, 0, simulation->members);
        return (frontier){track->grid.origin + (double)steps * track->grid.step, steps};
    }
    double furthest = 0;
    for (size_t member = 0; member < simulation->members; member++) {
        const double *record = hs_track_record(track, member);
        const double elapsed = fabs(hs_stepper_pace(stepper, record, HS_ELAPSED));
        if (record[HS_STATUS] == HS_GOOD)
            furthest = fmax(furthest, elapsed * (1 - 4 * DBL_EPSILON) -
                                          fabs(hs_stepper_pace(stepper, record, HS_LAST_STEP)));
    }
    return (frontier){track->grid.origin + copysign(furthest, track->grid.step), 0};
}

static bool is_passed(const hs_simulation *simulation, const frontier *frontiers, int64_t sample)
{
    const double time = hs_schedule_time(&simulation->plan->schedule, sample);
    for (size_t m = 0; m < hs_plan_tracks(simulation->plan); m++) {
        const hs_grid *grid = &simulation->tracks[m].grid;
        const bool varies = simulation->steppers[m].side;
        if ((time - (varies ? frontiers[m].time : grid->origin)) * grid->step < 0 ||
            (!varies && hs_position_of(grid->origin, grid->step, time).steps < frontiers[m].steps))
            return true;
    }
    return false;
}

/* A crossing that has been handed on cannot be taken back. */
static bool check_crossings(const hs_simulation *simulation, hamsim_error *err)
{
    const hs_plan *plan = simulation->plan;
    for (size_t m = 0; plan->events.count && m < plan->method_count; m++) {
        for (size_t member = 0; member < simulation->members; member++) {
            const double time = hs_events_of(&simulation->tracks[m], member)->last_at;
            if (hs_is_later(&plan->schedule, time, plan->schedule.end))
                return hs_refuse(err, "time.end is %s, but the run has an event at %s",
                                 hs_number_text(plan->schedule.end).text,
                                 hs_number_text(time).text);
        }
    }
    return true;
}

bool hs_simulation_resume(hs_simulation *simulation, double last_row_time, hamsim_error *err)
{
    const hs_schedule *schedule = &simulation->plan->schedule;
    const double direction = schedule->end < schedule->start ? -1 : 1;
    double reached = last_row_time;
    frontier frontiers[HS_MAX_METHODS];
    for (size_t m = 0; m < hs_plan_tracks(simulation->plan); m++) {
        frontiers[m] = frontier_of(simulation, &simulation->tracks[m]);
        const double time = frontiers[m].time;
        reached = direction * time > direction * reached ? time : reached;
    }
    const hs_schedule so_far = {.start = schedule->start, .end = last_row_time, .samples = 1};
    const bool ends_before_last_row =
        last_row_time != schedule->start && hs_schedule_after(&so_far, schedule->end) <= 1;
    if (is_passed(simulation, frontiers, schedule->samples) || ends_before_last_row)
        return hs_refuse(err, "time.end is %s, but the run has already reached %s",
                         hs_number_text(schedule->end).text, hs_number_text(reached).text);
    int64_t low = hs_schedule_after(schedule, last_row_time), high = schedule->samples;
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (is_passed(simulation, frontiers, middle))
            low = middle + 1;
        else
            high = middle;
    }
    simulation->next_sample = low;
    simulation->last_row_time = last_row_time;
    simulation->time = reached;
    return check_crossings(simulation, err);
}
