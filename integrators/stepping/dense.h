/* Dense output: the state of one member within a step. The method itself steps there, with a fixed
 * step on a copy, so the state is as accurate as the orbit, and the orbit is left as it is. */
#ifndef HS_INTEGRATORS_STEPPING_DENSE_H
#define HS_INTEGRATORS_STEPPING_DENSE_H

#include "integrators/stepping/batch.h"

/* For one thread. */
typedef struct hs_dense {
    hs_batch *batch;
    bool in_halves; /* it gets there in two steps, as when step doubling has vouched only for those
                     */
    double *record; /* of the copy, which has the model's own coordinates */

    /* The curve through a past step. A `part` of it goes from 0 to 1. */
    const hs_past_step *step;
    const double *k;
    double *state;  /* q and p at the part that was reached last */
    double reached; /* NaN if the method could not get there */
    double *miss, *room;
    hs_evaluation at; /* kept, since making one costs as much as a small force */
} hs_dense;

/* The propagator takes fixed steps of one member. */
hs_dense *hs_dense_new(const hs_propagator *propagator, bool in_halves, hamsim_error *err);
void hs_dense_free(hs_dense *dense);

/* Takes the copy from dense->record at `way.origin` through `way.step`. The batch has it as
 * `sampled`, and the return value is how far that is ahead of the batch's member. */
double hs_dense_step(hs_dense *dense, const double *k, hs_grid way, hs_diagnostics *diagnostics);

/* Turns to a past step. Its points lie on one unbroken curve from end to end, however poor the
 * method is. */
void hs_dense_follow(hs_dense *dense, const hs_past_step *step, const double *k);
void hs_dense_go_to(hs_dense *dense, double part);

/* Goes on from the part reached, by no more than hs_dense_short_way of the step. */
void hs_dense_go_on(hs_dense *dense, double way);

static inline double hs_dense_short_way(const hs_dense *dense)
{
    return dense->batch->scheme->coefficients.order > 16 ? 0x1p-13 : 0x1p-10;
}

static inline double hs_dense_time(const hs_dense *dense, double part)
{
    return part == 1 ? dense->step->end : dense->step->start + part * dense->step->length;
}

/* The events' values at a state, q and then p, that lies at this part of the step. For NULL, the
 * gradient goes into `room`. */
void hs_dense_evaluate(hs_dense *dense, const double *state, double part, double *events);

/* The rates of q and p there, by the part. They last until the next call. */
const double *hs_dense_rates(hs_dense *dense, const double *state, double part);

#endif
