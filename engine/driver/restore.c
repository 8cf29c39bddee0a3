/* Going on from records that have been restored. */
#include "engine/driver/state.h"

#include "support/text.h"

void hs_simulation_add_seconds(hs_simulation *simulation, size_t track, double seconds)
{
    simulation->workloads[track].seconds += seconds;
}

/* How far a track has gone, beyond what can still be sampled. */
typedef struct frontier {
    double time;
    int64_t steps; /* if they are fixed */
} frontier;

/* A member whose steps vary can be sampled anywhere within its last one. */
static frontier frontier_of(const hs_trajectories *all, const hs_track *track)
{
    const hs_stepper_spec *spec = &track->spec;
    double furthest = 0, steps = -1;
    for (size_t member = 0; member < all->members; member++) {
        double *record = hs_track_record(track, member);
        if (record[HS_STATUS] != HS_GOOD)
            continue;
        steps = fmax(steps, record[HS_STEPS]);
        furthest = fmax(furthest, fabs(hs_elapsed(spec, record)) * (1 - 4 * DBL_EPSILON) -
                                      fabs(hs_last_step(spec, record)));
    }
    return (frontier){spec->grid.origin + (hs_steps_vary(&spec->steps)
                                               ? copysign(furthest, spec->grid.step)
                                               : steps * spec->grid.step),
                      (int64_t)steps};
}

static bool is_passed(const hs_simulation *simulation, const frontier *frontiers, int64_t sample)
{
    const hs_trajectories *all = &simulation->all;
    const double time = hs_schedule_time(&all->plan->schedule, sample);
    for (size_t m = 0; m < all->plan->track_count; m++) {
        const hs_grid *grid = &all->tracks[m].spec.grid;
        const bool varies = hs_steps_vary(&all->tracks[m].spec.steps);
        if ((time - (varies ? frontiers[m].time : grid->origin)) * grid->step < 0 ||
            (!varies && hs_position_of(grid->origin, grid->step, time).steps < frontiers[m].steps))
            return true;
    }
    return false;
}

/* A crossing that has been handed on cannot be taken back. */
static bool check_crossings(const hs_trajectories *all, hamsim_error *err)
{
    const double end = all->plan->schedule.end;
    for (const hs_track *track = all->tracks; track < all->tracks + all->plan->track_count;
         track++) {
        for (size_t member = 0; track->spec.steps.record.stop && member < all->members; member++) {
            const double time = hs_track_stop(track, member)->last_event;
            if (hs_is_later(&track->spec.grid, time, end))
                return hs_refuse(err, "time.end is %s, but the run has an event at %s",
                                 hs_number_text(end).text, hs_number_text(time).text);
        }
    }
    return true;
}

bool hs_simulation_resume(hs_simulation *simulation, double last_row_time, hamsim_error *err)
{
    hs_trajectories *all = &simulation->all;
    const hs_schedule *schedule = &all->plan->schedule;
    const double direction = schedule->end < schedule->start ? -1 : 1;
    double reached = last_row_time;
    frontier frontiers[HS_MAX_METHODS];
    for (size_t m = 0; m < all->plan->track_count; m++) {
        frontiers[m] = frontier_of(all, &all->tracks[m]);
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
    all->next_sample = low;
    all->last_row_time = last_row_time;
    simulation->time = reached;
    return check_crossings(all, err);
}
