/* The tracks with tangent vectors (integrators/stepping/tangents.h), and the series that they give.
 */
#ifndef HS_ENGINE_SIMULATION_INDICATORS_H
#define HS_ENGINE_SIMULATION_INDICATORS_H

#include "engine/simulation/state.h"

/* The doubles of hs_simulation.work that a thread needs for them. */
size_t hs_indicators_work(const hs_plan *plan);

/* What a member's tangent tracks start from. It lies in the first thread's work. */
typedef struct hs_tangent_start {
    double *state, *weights, *tally;
} hs_tangent_start;

/* `scratch` is for the evaluator of the plan's tangent model. */
hs_tangent_start hs_indicators_start(const hs_simulation *simulation, size_t member, void *scratch);

/* Puts the weights and the tally into a first record. */
void hs_indicators_complete_record(const hs_track *track, size_t member, int dof,
                                   hs_tangent_start start);

/* Deals with a member that was flagged. */
void hs_indicators_renormalise(const hs_worker *worker, size_t place, size_t member);

/* As hs_row_begin and hs_row_finish, for one member, whose record must be up to date. */
hs_sample hs_indicators_begin_row(const hs_simulation *simulation, hs_row_part part);
void hs_indicators_finish_row(const hs_simulation *simulation, hs_row_part part,
                              const hs_sample *sample, double elapsed);

/* Once the round has made all its rows: a member that has ended has no indicators. */
void hs_indicators_blank_ended(const hs_simulation *simulation);

#endif
