/* What both kinds of task do for one member, whatever its track watches. */
#ifndef HS_ENGINE_SIMULATION_MEMBER_H
#define HS_ENGINE_SIMULATION_MEMBER_H

#include "engine/simulation/state.h"

/* Deals with the step for which it was flagged. */
void hs_member_attend(const hs_worker *worker, size_t place, size_t member);

/* As hs_row_begin and hs_row_finish. With tangent vectors, its record must be up to date. */
hs_sample hs_member_begin_row(const hs_simulation *simulation, hs_row_part part);
void hs_member_finish_row(const hs_simulation *simulation, hs_row_part part,
                          const hs_sample *sample, long double elapsed);

#endif
