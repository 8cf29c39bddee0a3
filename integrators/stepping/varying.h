/* A batch whose steps vary. Its members come and go one at a time, each toward a target of its own.
 *
 * No step is ever cut short to land on a time. A member goes on until it has passed its target, and
 * is then sampled by a step back from a copy, so that no trajectory depends on its samples. */
#ifndef HS_INTEGRATORS_STEPPING_VARYING_H
#define HS_INTEGRATORS_STEPPING_VARYING_H

#include "integrators/stepping/batch.h"

/* Leaves every place in the batch vacant. */
void hs_batch_empty(hs_batch *batch, const hs_grid *grid);

/* `k` must stay where it is. */
void hs_batch_put(hs_batch *batch, size_t place, const double *record, const double *k);

void hs_batch_vacate(hs_batch *batch, size_t place);

/* Sets a member's target, and takes over its record's HS_WORST, which a sample resets. */
void hs_batch_aim(hs_batch *batch, size_t place, double time, const double *record);

/* Makes at most so many attempts, and none after some member is due or flagged. No member may be
 * due already. */
void hs_batch_pursue(hs_batch *batch, int64_t most);

/* Whether a member has failed or has reached its target. */
bool hs_batch_is_due(const hs_batch *batch, size_t place);

/* The same of a record, whose pace begins at `pace`. */
bool hs_record_is_due(const double *record, size_t pace, const hs_grid *grid, double time);

#endif
