/* Integrates a range of a plan's members with all its methods, on several threads. Does no I/O.
 *
 * Work goes in rounds of about 50 ms. Between rounds, every member is in its record, with its own
 * clock, and no row is half made. So the state can be saved without regard to lanes or threads. */
#ifndef HS_ENGINE_SIMULATION_SIMULATION_H
#define HS_ENGINE_SIMULATION_SIMULATION_H

#include "engine/plan/plan.h"
#include "integrators/stepping/sections.h"
#include "output/event_records.h"

#include <signal.h>

typedef struct hs_simulation hs_simulation;

/* About how much memory a simulation of this many members takes. */
double hs_simulation_bytes(const hs_plan *plan, size_t members);

/* How much more it takes, at most, once steps need Newton's method. */
double hs_simulation_newton_bytes(const hs_plan *plan, size_t members);

/* `members` may be 0, and then the rows hold times alone. `threads` 0 is the default. */
hs_simulation *hs_simulation_new(const hs_plan *plan, size_t first_member, size_t members,
                                 int threads, hamsim_error *err);
void hs_simulation_free(hs_simulation *simulation);

/* Receives every row once, in order, on the thread that called hs_simulation_round or _drain. */
typedef struct hs_sink {
    bool (*take)(void *context, const hs_block *block, hamsim_error *err);
    void *context;
    /* Gets each round's crossings at its end, a member's in their order. For a plan with events. */
    bool (*take_events)(void *context, const hs_event_records *records, hamsim_error *err);
} hs_sink;

/* One round, which makes no sample past `last_sample`. Meanwhile the sink gets the rows of the
 * round before. If *stop (which may be NULL) turns nonzero, the round ends soon, or is undone.
 * Fails only if the sink does, or memory runs out; the simulation must then not be saved. */
bool hs_simulation_round(hs_simulation *simulation, int64_t last_sample, hs_sink sink,
                         const volatile sig_atomic_t *stop, hamsim_error *err);

/* Gives the sink the rows that it has not had yet. */
bool hs_simulation_drain(hs_simulation *simulation, hs_sink sink, hamsim_error *err);

/* The next sample of the schedule to be made: schedule.samples + 1 when the run is over. */
int64_t hs_simulation_next_sample(const hs_simulation *simulation);

const hs_plan *hs_simulation_plan(const hs_simulation *simulation);

/* The time that the run has reached. */
double hs_simulation_time(const hs_simulation *simulation);

/* The value of a dataset without rows, but not of a swept key. Members are counted from the
 * simulation's first, and totals are over its members. An axis that the dataset lacks is ignored.
 */
hs_value hs_simulation_value(const hs_simulation *simulation, hs_dataset_id id, size_t method,
                             size_t member);

/* How often a member has crossed an event. */
double hs_simulation_event_count(const hs_simulation *simulation, size_t method, size_t member,
                                 int event);

/* Likewise, the value of a dataset by method, member and body. */
hs_value hs_simulation_body_value(const hs_simulation *simulation, hs_dataset_id id, size_t method,
                                  size_t member, size_t body);

/* A value for each invariant. */
const double *hs_simulation_invariant_terms(const hs_simulation *simulation, size_t member);

/* Between rounds and after a drain, the records and the members' energy scales are all that there
 * is to save. To restore, fill in those of a new simulation, and call hs_simulation_resume. */
double *hs_simulation_energy_scales(const hs_simulation *simulation);
hs_sections hs_simulation_sections(const hs_simulation *simulation, size_t method);
double *hs_simulation_record(const hs_simulation *simulation, size_t method, size_t member);
void hs_simulation_add_seconds(hs_simulation *simulation, size_t method, double seconds);

/* Goes on with the first sample of the plan's schedule that is later than `last_row_time` and that
 * no member has stepped past. Refuses a schedule that ends before the restored state. */
bool hs_simulation_resume(hs_simulation *simulation, double last_row_time, hamsim_error *err);

#endif
