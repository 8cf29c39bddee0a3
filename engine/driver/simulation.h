/* Integrates a range of a plan's members with all its methods, on several threads. Does no I/O.
 *
 * Work goes in rounds of about 50 ms. Between rounds, every member is in its record, with its own
 * clock, and no row is half made. So the state can be saved without regard to lanes or threads. */
#ifndef HS_ENGINE_DRIVER_SIMULATION_H
#define HS_ENGINE_DRIVER_SIMULATION_H

#include "engine/observers/trajectories.h"

#include <signal.h>

typedef struct hs_simulation hs_simulation;

/* About how much memory a simulation of this many members takes; and how much more at most, once
 * steps need Newton's method. */
typedef struct hs_memory_needs {
    double bytes, newton_bytes;
} hs_memory_needs;

hs_memory_needs hs_simulation_memory(const hs_plan *plan, size_t members);

/* There may be no members, and then the rows hold times alone. `threads` 0 is the default. */
hs_simulation *hs_simulation_new(const hs_plan *plan, hs_range members, int threads, hs_notes notes,
                                 hamsim_error *err);
void hs_simulation_free(hs_simulation *simulation);

/* One round, which makes no sample past `last_sample`. Meanwhile the sink gets the rows of the
 * round before. If *stop (which may be NULL) turns nonzero, the round ends soon, or is undone.
 * Fails only if the sink does, or memory runs out; the simulation must then not be saved. */
bool hs_simulation_round(hs_simulation *simulation, int64_t last_sample, hs_sink sink,
                         const volatile sig_atomic_t *stop, hamsim_error *err);

/* Gives the sink the rows that it has not had yet. */
bool hs_simulation_drain(hs_simulation *simulation, hs_sink sink, hamsim_error *err);

/* Its plan, records and energy scales; and its next sample, which is schedule.samples + 1 when the
 * run is over. */
const hs_trajectories *hs_simulation_trajectories(const hs_simulation *simulation);

/* The time that the run has reached. */
double hs_simulation_time(const hs_simulation *simulation);

/* Of a dataset without rows. Members are counted from the simulation's first, and totals are over
 * its members. The cell's `number` is the column's. */
hs_value hs_simulation_value(const hs_simulation *simulation, hs_cell cell);

/* Between rounds and after a drain, the records and the members' energy scales are all that there
 * is to save. To restore, fill in those of a new simulation, and call hs_simulation_resume. */
void hs_simulation_add_seconds(hs_simulation *simulation, size_t track, double seconds);

/* Goes on with the first sample of the plan's schedule that is later than `last_row_time` and that
 * no member has stepped past. Refuses a schedule that ends before the restored state. */
bool hs_simulation_resume(hs_simulation *simulation, double last_row_time, hamsim_error *err);

#endif
