/* The warnings that a result holds: at most one of each observer for each method. */
#ifndef HS_ENGINE_ANALYSIS_WARNINGS_H
#define HS_ENGINE_ANALYSIS_WARNINGS_H

#include "engine/observers/list.h"
#include "engine/observers/trajectories.h"

/* Fills one for each of hs_observers. Takes no pass over the rows. */
bool hs_warnings_read(const hs_reader *file, size_t method, hs_warning *warnings,
                      hamsim_error *err);

/* Adds that of the energy if it is missing, as from a file of release 1.0, which did not record
 * when the energy was lost. */
bool hs_warnings_add_energy(const hs_reader *file, size_t member, hs_warning *warnings,
                            hamsim_error *err);

#endif
