/* What becomes of the crossings that a step has: counting them, handing them on, and stopping. */
#ifndef HS_ENGINE_SIMULATION_EVENTS_H
#define HS_ENGINE_SIMULATION_EVENTS_H

#include "engine/simulation/state.h"

#include <math.h>

/* In the record of a track with events. */
typedef struct hs_event_tally {
    double stopped_at, last_at; /* NaN until there is a stop, or a crossing */
    /* The last step that was searched may come up again: one that was looked ahead at, or one that
     * passes the end of a run that is then extended. */
    double searched, taken; /* its number, and how many of its crossings count so far */
    double left;            /* 1 if it may have more */
    double counts[];        /* for each event; an hs_past_step follows */
} hs_event_tally;

size_t hs_event_tally_length(const hs_plan *plan);

static inline hs_event_tally *hs_events_of(const hs_track *track, size_t member)
{
    return (hs_event_tally *)hs_track_tally(track, member);
}

/* NaN for a member that no event has stopped. */
static inline double hs_stop_time(const hs_track *track, size_t member)
{
    return hs_track_has(track, HS_FLAGS_EVENTS) ? hs_events_of(track, member)->stopped_at : NAN;
}

/* Whether a time of a run is later than another by more than rounding. */
bool hs_is_later(const hs_schedule *schedule, double time, double other);

/* Deals with the step for which a member was flagged. */
void hs_events_search(const hs_worker *worker, size_t place, size_t member);

/* Takes the crossings of a member's last step that lay beyond the end, if that has moved. */
void hs_events_catch_up(const hs_worker *worker, size_t member);

/* Gives the round's crossings to the sink, unless it is NULL, and forgets them. */
bool hs_events_hand_over(hs_simulation *simulation, const hs_sink *sink, hamsim_error *err);

#endif
