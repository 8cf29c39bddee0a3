/* The side file of a run with events: their records, in the order in which they were found. */
#ifndef HS_OUTPUT_EVENT_LOG_H
#define HS_OUTPUT_EVENT_LOG_H

#include "output/event_records.h"

typedef struct hs_event_log hs_event_log;

enum { HS_KEEP_ALL_EVENTS = -1 };

/* Opens or creates a log to append to, and drops what follows its first `keep` records. Refuses one
 * that has fewer. */
hs_event_log *hs_event_log_open(const char *path, size_t dof, long long keep, hamsim_error *err);

/* `HS_AUTO_EVENT_LOG hs_event_log *log = ...;` is closed when it goes out of scope. */
#define HS_AUTO_EVENT_LOG __attribute__((cleanup(hs_event_log_close)))
void hs_event_log_close(hs_event_log **log);

bool hs_event_log_append(hs_event_log *log, const double *records, size_t count, hamsim_error *err);

/* Makes what was appended survive a power cut. */
bool hs_event_log_sync(hs_event_log *log, hamsim_error *err);

bool hs_event_log_scan(const char *path, size_t dof, hs_event_visitor visitor, hamsim_error *err);

#endif
