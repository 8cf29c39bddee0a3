/* The events of a result. They come into it when it is complete, from a log (event_log.h). */
#ifndef HS_OUTPUT_EVENTS_H
#define HS_OUTPUT_EVENTS_H

#include "output/event_records.h"
#include "output/writer.h"

#include <signal.h>

/* The number of the event with this name, or of the first for NULL. Refuses any other name, and a
 * result that does not hold its events yet. */
bool hs_events_find(const hs_reader *reader, const char *name, int *event, hamsim_error *err);

/* The degrees of freedom of the states that they hold; 0 after a failure. */
size_t hs_events_dof(const hs_reader *reader, hamsim_error *err);

/* Goes through an event's crossings in their order, in bounded memory. */
bool hs_events_scan(const hs_reader *reader, int event, hs_event_visitor visitor,
                    hamsim_error *err);

typedef struct hs_fold {
    const char *log;
    size_t dof;
    const hs_schema *schema;           /* of the whole that the writer writes */
    hs_writer *writer;                 /* of a draft, whose events.count must agree with the log */
    const volatile sig_atomic_t *stop; /* may be NULL; the fold fails soon after it is nonzero */
} hs_fold;

/* Sorts the log into the result. Takes memory for each trajectory, but none for each crossing. */
bool hs_events_fold(const hs_fold *fold, hamsim_error *err);

#endif
