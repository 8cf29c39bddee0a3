#include "integrators/stepping/dense.h"

#include <math.h>
#include <string.h>

hs_dense *hs_dense_new(const hs_propagator *propagator, bool in_halves, hamsim_error *err)
{
    const size_t values = 2 * (size_t)propagator->system.n;
    hs_dense *self = hs_alloc(1, sizeof *self, err);
    if (!self || !(self->batch = hs_batch_new(propagator, err)) ||
        !(self->record = hs_alloc(propagator->record.length + 4 * values, sizeof(double), err))) {
        hs_dense_free(self);
        return NULL;
    }
    self->in_halves = in_halves;
    self->at = (hs_evaluation){propagator->system.n, .host = propagator->system.host};
    self->state = self->record + HS_HEAD;
    self->miss = self->record + propagator->record.length;
    self->room = self->miss + values;
    return self;
}

void hs_dense_free(hs_dense *dense)
{
    if (!dense)
        return;
    hs_batch_free(dense->batch);
    free(dense->record);
    free(dense);
}

double hs_dense_step(hs_dense *dense, const double *k, hs_grid way, hs_diagnostics *diagnostics)
{
    hs_batch *batch = dense->batch;
    const int steps = dense->in_halves && way.step != 0 ? 2 : 1;
    const double length = way.step / steps, low = way.step_low / steps;
    way.step = steps == 2 ? length : 1; /* which keeps the coefficients that the batch has scaled */
    way.step_low = steps == 2 ? low : 0;
    hs_batch_set_grid(batch, &way);
    hs_batch_assign(batch, 0, k, diagnostics);
    hs_batch_put(batch, 0, dense->record);
    hs_batch_prepare(batch);
    hs_batch_advance(batch, steps - 1);
    hs_batch_step_copy(batch, ~0U, 1, length, low);
    return length;
}

void hs_dense_follow(hs_dense *dense, const hs_past_step *step, const double *k)
{
    dense->step = step;
    dense->k = k;
    dense->miss[0] = NAN;
}

static size_t state_values(const hs_dense *self)
{
    return 2 * (size_t)self->batch->arena.n;
}

static void step_from_start(hs_dense *self, double part)
{
    const hs_batch *batch = self->batch;
    memset(self->record, 0, batch->arena.record->length * sizeof(double));
    memcpy(self->state, self->step->states, state_values(self) * sizeof(double));
    hs_dense_step(self, self->k, (hs_grid){self->step->start, .step = part * self->step->length},
                  NULL);
    hs_arena_get(&batch->arena, batch->sampled->carried, 0, self->record);
    self->reached = self->record[HS_STATUS] == HS_GOOD ? part : NAN;
}

/* Two halves are not the step that was taken, so what they miss its end by is spread over it. */
void hs_dense_go_to(hs_dense *dense, double part)
{
    const size_t values = state_values(dense);
    const double *end = dense->step->states + values;
    if (part == 1) {
        memcpy(dense->state, end, values * sizeof *end);
        dense->reached = 1;
        return;
    }
    if (dense->in_halves && isnan(dense->miss[0])) {
        step_from_start(dense, 1);
        for (size_t i = 0; i < values; i++)
            dense->miss[i] = isnan(dense->reached) ? 0 : end[i] - dense->state[i];
    }
    step_from_start(dense, part);
    for (size_t i = 0; dense->in_halves && i < values; i++)
        dense->state[i] += part * dense->miss[i];
}

void hs_dense_evaluate(hs_dense *dense, const double *state, double part, double *events)
{
    hs_evaluation *at = &dense->at;
    at->k = dense->k;
    at->q = state;
    at->p = state + at->n;
    at->t = hs_dense_time(dense, part);
    at->events = events;
    at->dH_dp = events ? NULL : dense->room;
    at->dH_dq = events ? NULL : dense->room + at->n;
    dense->batch->evaluator->system.unit->evaluate(at, dense->batch->evaluator->scratch);
}

const double *hs_dense_rates(hs_dense *dense, const double *state, double part)
{
    const size_t n = dense->at.n;
    hs_dense_evaluate(dense, state, part, NULL);
    for (size_t i = 0; i < 2 * n; i++)
        dense->room[i] *= i < n ? dense->step->length : -dense->step->length;
    return dense->room;
}

/* The classical Runge-Kutta step is at round-off over a short way, and much cheaper to set up. */
void hs_dense_go_on(hs_dense *dense, double way)
{
    static const double nodes[] = {0, 0.5, 0.5, 1, 0}, weights[] = {1, 2, 2, 1};
    const size_t values = state_values(dense);
    double *state = dense->state, *stage = dense->room + values, *sum = stage + values;
    for (int j = 0; j < 4; j++) {
        const double *rates =
            hs_dense_rates(dense, j ? stage : state, dense->reached + nodes[j] * way);
        for (size_t i = 0; i < values; i++) {
            sum[i] = (j ? sum[i] : 0) + weights[j] * rates[i];
            stage[i] = state[i] + nodes[j + 1] * way * rates[i];
        }
    }
    for (size_t i = 0; i < values; i++)
        state[i] += way / 6 * sum[i];
    dense->reached += way;
}
