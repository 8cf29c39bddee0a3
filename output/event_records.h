/* Crossings of events on their way to a result, each as a record of doubles. */
#ifndef HS_OUTPUT_EVENT_RECORDS_H
#define HS_OUTPUT_EVENT_RECORDS_H

#include "support/error.h"

/* The member is numbered within the whole ensemble. The body is the number of a test particle, or
 * -1. The state is q and then p. */
enum {
    HS_EVENT_NUMBER,
    HS_EVENT_BODY,
    HS_EVENT_METHOD,
    HS_EVENT_MEMBER,
    HS_EVENT_TIME,
    HS_EVENT_STATE
};

static inline size_t hs_event_width(size_t dof)
{
    return HS_EVENT_STATE + 2 * dof;
}

typedef struct hs_event_records {
    double *data;
    size_t count, capacity;
} hs_event_records;

/* Gets consecutive records, which it may change. */
typedef struct hs_event_visitor {
    bool (*visit)(void *context, double *records, size_t count, hamsim_error *err);
    void *context;
} hs_event_visitor;

/* How many records make so many doubles; at least one. */
static inline size_t hs_events_that_fit(size_t doubles, size_t dof)
{
    return doubles > hs_event_width(dof) ? doubles / hs_event_width(dof) : 1;
}

#endif
