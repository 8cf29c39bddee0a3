/* Events: counting the crossings of a step, handing them on, and stopping. Their monitor is
 * integrators/kernels/events.h, and integrators/stepping/crossings.c finds them. */
#include "engine/observers/events_config.h"
#include "engine/observers/trajectories.h"
#include "integrators/stepping/crossings.h"

#include <string.h>

/* The last step that was searched may come up again: one that was only tried, or one that passes
 * the end of a run that is then extended. */
typedef struct section {
    double taken;    /* how many of its crossings count so far */
    double left;     /* 1 if it may have more */
    double counts[]; /* for each event; an hs_past_step follows */
} section;

typedef struct thread_state {
    hs_finder *finder;
    hs_event_records crossings; /* of this round */
} thread_state;

static void equip(hs_plan *plan, const hs_plan_observer *own)
{
    const hs_events *events = own->settings;
    for (hs_plan_track *it = plan->tracks; it < plan->tracks + plan->method_count; it++) {
        it->events = events->translation;
        it->monitors.events = true;
        it->monitors.may_stop |= events->may_stop;
        it->sections[own->place] = (hs_section){"crossings", 1,
                                                sizeof(section) / sizeof(double) + events->count +
                                                    hs_past_step_length(it->dof)};
    }
}

static bool begin(hs_observation *own, hamsim_error *err)
{
    const hs_events *events = own->settings;
    thread_state *each = own->state =
        hs_pool_alloc(&own->all->pool, own->all->threads, sizeof *each, err);
    for (int thread = 0; each && thread < own->all->threads; thread++)
        if (!(each[thread].finder = hs_finder_new(events->count, events->directions, err)))
            return false;
    return each;
}

static void end(hs_observation *own)
{
    for (thread_state *it = own->state; it && it < (thread_state *)own->state + own->all->threads;
         it++) {
        hs_finder_free(it->finder);
        free(it->crossings.data);
    }
}

/* The particle goes where the first of them is among the bodies, with its velocity for p. */
static void place_particle(const hs_trajectories *all, size_t member, double *record)
{
    const size_t massive = hs_plan_massive(all->plan), first = all->plan->bodies.numbers[massive];
    const double inertia = hs_inertia_of(hs_member_parameters(all, member), massive);
    record[HS_EVENT_BODY] = hs_part_body(all->plan, member % all->parts, (int)massive);
    for (int part = HS_Q; part <= HS_P; part++) {
        double *values = record + HS_EVENT_STATE + (size_t)part * all->system.n, own[3];
        for (int axis = 0; axis < 3; axis++)
            own[axis] = record[HS_EVENT_BODY] < 0
                            ? NAN
                            : values[3 * massive + axis] / (part == HS_P ? inertia : 1);
        memmove(values + 3 * (first + 1), values + 3 * first, (massive - first) * sizeof own);
        memcpy(values + 3 * first, own, sizeof own);
    }
}

static void keep(const hs_observed *it, const hs_crossing *crossing)
{
    hs_trajectories *all = it->own->all;
    hs_event_records *kept = &((thread_state *)it->own->state)[it->thread].crossings;
    const size_t n = all->system.n, width = hs_event_width(n),
                 whole = all->first_member + it->member / all->parts;
    if (kept->count == kept->capacity) {
        const size_t capacity = 2 * kept->capacity + 1;
        double *data = reallocarray(kept->data, capacity, width * sizeof *data);
        if (!data) {
            all->lacks_memory = true;
            return;
        }
        *kept = (hs_event_records){data, kept->count, capacity};
    }
    double *record = kept->data + kept->count++ * width;
    record[HS_EVENT_NUMBER] = crossing->event;
    record[HS_EVENT_METHOD] = (double)it->track->plan->number;
    record[HS_EVENT_MEMBER] = (double)whole;
    record[HS_EVENT_BODY] = -1;
    record[HS_EVENT_TIME] = crossing->time;
    memcpy(record + HS_EVENT_STATE, crossing->state, 2 * n * sizeof *record);
    if (all->plan->bodies.particles)
        place_particle(all, it->member, record);
}

static hs_past_step *last_step_of(const hs_observed *it)
{
    return (hs_past_step *)(((section *)it->section)->counts +
                            ((const hs_events *)it->own->settings)->count);
}

/* A crossing at the very time of a stop still counts. Every part has the bodies with mass, and
 * stops for their events; but only the first keeps those. */
static hs_answer take_crossings(const hs_observed *it)
{
    const hs_plan *plan = it->own->all->plan;
    const hs_events *events = it->own->settings;
    hs_finder *finder = ((thread_state *)it->own->state)[it->thread].finder;
    hs_dense *curve = hs_stepper_dense_output(it->stepper);
    section *own = it->section;
    hs_stop *stop = hs_track_stop(it->track, it->member);
    const hs_past_step *step = last_step_of(it);
    const size_t part = it->member % plan->parts.count;
    const double end = plan->schedule.end;
    const double last_part = (end - step->start) / step->length +
                             2 * hs_time_resolution(plan->schedule.start, end) / fabs(step->length);
    hs_dense_follow(curve, step, hs_member_parameters(it->own->all, it->member));
    const size_t count = hs_finder_search(finder, curve, last_part);
    size_t next = (size_t)own->taken;
    for (; next < count; next++) {
        const hs_crossing *crossing = hs_finder_crossing(finder, next);
        const int event = (int)crossing->event, about = events->particles[event];
        if (hs_is_later(&it->track->spec.grid, crossing->time, end) ||
            (!isnan(stop->time) && crossing->time != stop->time))
            break;
        if (about == HS_EVERY_PARTICLE
                ? part == 0
                : about != HS_NO_PARTICLE && about != hs_plan_particle(plan, part, 0))
            continue;
        if (part == 0 || about != HS_NO_PARTICLE)
            keep(it, crossing);
        stop->last_event = crossing->time;
        if (++own->counts[event] == (double)events->limits[event])
            stop->time = crossing->time;
    }
    own->taken = (double)next;
    own->left = isnan(stop->time) && (next < count || last_part < 1);
    return isnan(stop->time) ? HS_GO_ON : HS_STOP;
}

static hs_answer after_step(const hs_observed *it)
{
    section *own = it->section;
    hs_stop *stop = hs_track_stop(it->track, it->member);
    hs_past_step *step = last_step_of(it);
    if (!isnan(stop->time))
        return HS_GO_ON;
    hs_stepper_last_step(it->stepper, it->slot, step);
    if (step->number == stop->step && !own->left)
        return HS_GO_ON;
    own->taken = step->number == stop->step ? own->taken : 0;
    stop->step = step->number;
    return take_crossings(it);
}

/* Takes the crossings of a varying step that lay beyond the end, in case that has moved. */
static void load(const hs_observed *it)
{
    if (((section *)it->section)->left && hs_steps_vary(&it->track->spec.steps) &&
        take_crossings(it) == HS_STOP)
        hs_track_diagnostics(it->track, it->member)->failure_error =
            hs_track_record(it->track, it->member)[HS_WORST];
}

static bool end_round(hs_observation *own, bool kept, hamsim_error *err)
{
    const hs_sink sink = own->all->sink;
    bool ok = true;
    for (thread_state *it = own->state; it < (thread_state *)own->state + own->all->threads; it++) {
        ok = ok && hs_finder_check(it->finder, err) &&
             (!kept || !it->crossings.count || sink.take_events(sink.context, &it->crossings, err));
        it->crossings.count = 0;
    }
    return ok;
}

static hs_value value(const hs_observation *own, hs_cell cell)
{
    const hs_events *events = own->settings;
    const size_t parts = events->particles[cell.component] == HS_NO_PARTICLE ? 1 : own->all->parts;
    double count = 0;
    for (size_t part = 0; part < parts; part++)
        count += ((section *)hs_track_section(own, &own->all->tracks[cell.method],
                                              cell.whole * own->all->parts + part))
                     ->counts[cell.component];
    return hs_integer((int64_t)count);
}

const hs_observer hs_events_observer = {
    .keys = hs_events_keys,
    .computes = (const hs_dataset_id[]){HS_DATA_EVENT_COUNT, 0},
    .also_for = HS_FOR_END_STATES,
    .read = hs_events_read,
    .equip = equip,
    .begin = begin,
    .end = end,
    .load = load,
    .after_step = after_step,
    .end_round = end_round,
    .value = value,
};
