#include "engine/simulation/events.h"

#include <string.h>

size_t hs_event_tally_length(const hs_plan *plan)
{
    return sizeof(hs_event_tally) / sizeof(double) + plan->events.count +
           hs_past_step_length(hs_plan_part_dof(plan));
}

static hs_past_step *step_of(const hs_plan *plan, hs_event_tally *tally)
{
    return (hs_past_step *)(tally->counts + plan->events.count);
}

bool hs_is_later(const hs_schedule *schedule, double time, double other)
{
    return (schedule->end < schedule->start ? other - time : time - other) >
           hs_time_resolution(schedule->start, time);
}

/* The particle goes where the first of them is among the bodies, with its velocity for p. */
static void place_particle(const hs_simulation *simulation, size_t member, double *record)
{
    const hs_plan *plan = simulation->plan;
    const size_t massive = hs_plan_massive(plan), first = plan->bodies.numbers[massive];
    const double inertia =
        fabs(hs_member_parameters(simulation, member)[HS_GRAVITY_MASSES + massive]);
    record[HS_EVENT_BODY] = hs_part_body(plan, member % simulation->parts, (int)massive);
    for (int part = HS_Q; part <= HS_P; part++) {
        double *values = record + HS_EVENT_STATE + (size_t)part * simulation->system.n, own[3];
        for (int axis = 0; axis < 3; axis++)
            own[axis] = record[HS_EVENT_BODY] < 0
                            ? NAN
                            : values[3 * massive + axis] / (part == HS_P ? inertia : 1);
        memmove(values + 3 * (first + 1), values + 3 * first, (massive - first) * sizeof own);
        memcpy(values + 3 * first, own, sizeof own);
    }
}

/* Every part has the bodies with mass, and stops for their events; but only the first keeps those.
 */
static bool concerns(const hs_plan *plan, size_t part, int event)
{
    const int particle = plan->events.particles[event];
    return particle == HS_NO_PARTICLE ||
           (particle == HS_EVERY_PARTICLE ? part > 0 : particle == hs_plan_particle(plan, part, 0));
}

static void keep(const hs_worker *worker, size_t member, const hs_crossing *crossing)
{
    hs_simulation *simulation = worker->simulation;
    hs_event_records *kept = &simulation->crossings[worker->thread];
    const size_t n = simulation->system.n, width = hs_event_width(n);
    if (kept->count == kept->capacity) {
        const size_t capacity = 2 * kept->capacity + 1;
        double *data = reallocarray(kept->data, capacity, width * sizeof *data);
        if (!data) {
            simulation->lacks_memory = true;
            return;
        }
        *kept = (hs_event_records){data, kept->count, capacity};
    }
    double *record = kept->data + kept->count++ * width;
    const size_t whole = simulation->first_member + member / simulation->parts;
    record[HS_EVENT_NUMBER] = crossing->event;
    record[HS_EVENT_METHOD] = (double)worker->track;
    record[HS_EVENT_MEMBER] = (double)whole;
    record[HS_EVENT_BODY] = -1;
    record[HS_EVENT_TIME] = crossing->time;
    memcpy(record + HS_EVENT_STATE, crossing->state, 2 * n * sizeof *record);
    if (simulation->plan->bodies.particles)
        place_particle(simulation, member, record);
}

/* A crossing at the very time of a stop still counts. */
static void take_crossings(const hs_worker *worker, size_t member)
{
    const hs_plan *plan = worker->simulation->plan;
    const hs_track *track = &worker->simulation->tracks[worker->track];
    hs_finder *finder = track->finders[worker->batch];
    hs_event_tally *tally = hs_events_of(track, member);
    const hs_past_step *step = step_of(plan, tally);
    const double end = plan->schedule.end;
    const double last_part = (end - step->start) / step->length +
                             2 * hs_time_resolution(plan->schedule.start, end) / fabs(step->length);
    const size_t count =
        hs_finder_search(finder, step, hs_member_parameters(worker->simulation, member), last_part);
    size_t next = (size_t)tally->taken;
    for (; next < count; next++) {
        const hs_crossing *crossing = hs_finder_crossing(finder, next);
        const int event = (int)crossing->event;
        if (hs_is_later(&plan->schedule, crossing->time, end) ||
            (!isnan(tally->stopped_at) && crossing->time != tally->stopped_at))
            break;
        const size_t part = member % worker->simulation->parts;
        if (!concerns(plan, part, event))
            continue;
        if (part == 0 || plan->events.particles[event] != HS_NO_PARTICLE)
            keep(worker, member, crossing);
        tally->last_at = crossing->time;
        if (++tally->counts[event] == (double)plan->events.limits[event])
            tally->stopped_at = crossing->time;
    }
    tally->taken = (double)next;
    tally->left = isnan(tally->stopped_at) && (next < count || last_part < 1);
}

/* No row has the energy errors between the last one and a stop. */
static void note_last_error(const hs_track *track, size_t member, double worst)
{
    if (!isnan(hs_stop_time(track, member)))
        hs_track_findings(track, member)->failure_error = worst;
}

void hs_events_search(const hs_worker *worker, size_t place, size_t member)
{
    const hs_track *track = &worker->simulation->tracks[worker->track];
    hs_event_tally *tally = hs_events_of(track, member);
    if (!isnan(tally->stopped_at))
        return;
    hs_past_step *step = step_of(worker->simulation->plan, tally);
    const double worst = hs_batch_last_step(track->batches[worker->batch], place, step);
    if (step->number == tally->searched && !tally->left)
        return;
    tally->taken = step->number == tally->searched ? tally->taken : 0;
    tally->searched = step->number;
    take_crossings(worker, member);
    note_last_error(track, member, worst);
}

void hs_events_catch_up(const hs_worker *worker, size_t member)
{
    const hs_track *track = &worker->simulation->tracks[worker->track];
    if (!hs_events_of(track, member)->left)
        return;
    take_crossings(worker, member);
    note_last_error(track, member, hs_track_record(track, member)[HS_WORST]);
}

bool hs_events_hand_over(hs_simulation *simulation, const hs_sink *sink, hamsim_error *err)
{
    bool ok = !simulation->lacks_memory || hs_fail(err, HAMSIM_ERROR_SYSTEM, "out of memory");
    for (hs_event_records *it = simulation->crossings;
         it < simulation->crossings + simulation->threads; it++) {
        ok = ok && (!sink || !it->count || sink->take_events(sink->context, it, err));
        it->count = 0;
    }
    return ok;
}
