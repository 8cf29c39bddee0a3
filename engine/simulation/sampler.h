/* The way into and out of a record whose steps vary. Both go through a copy with fixed steps, which
 * has the model's own coordinates even where the record has those of a transformed H. */
#ifndef HS_ENGINE_SIMULATION_SAMPLER_H
#define HS_ENGINE_SIMULATION_SAMPLER_H

#include "engine/simulation/stepper.h"

/* For one thread. */
typedef struct hs_sampler hs_sampler;

/* The stepper must outlive it. */
hs_sampler *hs_sampler_new(const hs_stepper *stepper, hamsim_error *err);
void hs_sampler_free(hs_sampler *sampler);

/* As hs_batch_check. */
bool hs_sampler_check(const hs_sampler *sampler, hamsim_error *err);

/* Makes the first record, from (q, p) at the grid's origin, for a run of about this span. Returns
 * H. */
double hs_sampler_start(hs_sampler *sampler, const hs_grid *grid, double span, const double *k,
                        const double *q, const double *p, const double *low, double *record);

/* Samples a record at a time within its last step, and resets its HS_WORST. If the step back fails,
 * the sample alone is NaN, but at the `last` sample the member fails too. */
void hs_sampler_take(hs_sampler *sampler, const hs_grid *grid, double time, double time_low,
                     bool last, const double *k, double *record, const hs_sample *out);

#endif
