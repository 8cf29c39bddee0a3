#include "engine/simulation/sampler.h"

#include "integrators/stepping/first_step.h"

#include <math.h>
#include <string.h>

struct hs_sampler {
    const hs_stepper *stepper;
    hs_batch *batch;
    double *copy, *work;
    void *scratch; /* the evaluator's */
};

hs_sampler *hs_sampler_new(const hs_stepper *stepper, hamsim_error *err)
{
    const hs_stepper *side = stepper->side;
    const int n = side->system.n;
    hs_sampler *self = hs_alloc(1, sizeof *self, err);
    if (self && (self->batch = hs_stepper_new_batch(side, err)) &&
        (self->copy = hs_alloc(side->record_length + 5 * (size_t)n, sizeof(double), err)) &&
        (self->scratch = hs_alloc_aligned(side->system.evaluator->scratch_bytes(n), 1, err))) {
        self->stepper = stepper;
        self->work = self->copy + side->record_length;
        return self;
    }
    hs_sampler_free(self);
    return NULL;
}

void hs_sampler_free(hs_sampler *sampler)
{
    if (!sampler)
        return;
    hs_batch_free(sampler->batch);
    free(sampler->copy);
    free(sampler->scratch);
    free(sampler);
}

bool hs_sampler_check(const hs_sampler *sampler, hamsim_error *err)
{
    return hs_batch_check(sampler->batch, err);
}

/* The head, and the degrees of freedom that both records have. */
static void copy_state(const double *from, size_t from_n, double *to, size_t to_n)
{
    memcpy(to, from, HS_HEAD * sizeof *to);
    for (size_t array = 0; array < HS_ARRAYS; array++)
        memcpy(to + HS_HEAD + array * to_n, from + HS_HEAD + array * from_n,
               (from_n < to_n ? from_n : to_n) * sizeof *to);
}

/* The momentum that a transformed H has for the time. It holds p_t - H0. */
static double *time_momentum(const hs_stepper *stepper, double *record, size_t array)
{
    return &record[HS_HEAD + (array + 1) * stepper->system.n - 1];
}

double hs_sampler_start(hs_sampler *sampler, const hs_grid *grid, double span, const double *k,
                        const double *q, const double *p, const double *low, double *record)
{
    const hs_stepper *stepper = sampler->stepper, *side = stepper->side;
    hs_stepper_first_record(side, q, p, low, sampler->copy);
    hs_batch_load(sampler->batch, grid, 1, sampler->copy, k);
    hs_batch_start(sampler->batch);
    hs_batch_store(sampler->batch, sampler->copy);
    const double energy = sampler->copy[HS_ENERGY0];
    hs_stepper_blank_record(stepper, record);
    copy_state(sampler->copy, side->system.n, record, stepper->system.n);
    if (stepper->rule.stepping == HS_TRANSFORMED) {
        *time_momentum(stepper, record, HS_P) = 0 - energy;
        record[HS_ENERGY0] = 0;
    }

    const size_t n = stepper->system.n;
    for (size_t i = 0; stepper->rule.keeps_extent && i < HS_EXTENT_ARRAYS * n; i++)
        hs_stepper_watched(stepper, record)[i] = record[HS_HEAD + i % (2 * n)];

    double *pace = record + stepper->pace - HS_HEAD;
    if (stepper->rule.stepping == HS_AUTOMATIC) {
        const double step = hs_first_step(&side->system, k, grid->origin, q, p, span, sampler->work,
                                          sampler->scratch);
        pace[HS_NEXT_STEP] = pace[HS_LAST_STEP] = grid->max_step > 0 && fabs(step) > grid->max_step
                                                      ? copysign(grid->max_step, step)
                                                      : step;
    } else {
        const hs_evaluation at = {.n = side->system.n,
                                  .host = side->system.host,
                                  .k = k,
                                  .q = q,
                                  .p = p,
                                  .t = grid->origin};
        pace[HS_LAST_STEP] = grid->step * hs_step_rule_scale_at(&stepper->rule, at);
    }
    pace[HS_SAFE_STEP] = fabs(pace[HS_LAST_STEP]);
    return energy;
}

void hs_sampler_take(hs_sampler *sampler, const hs_grid *grid, double time, double time_low,
                     bool last, const double *k, double *record, const hs_sample *out)
{
    const hs_stepper *stepper = sampler->stepper;
    double *copy = sampler->copy;
    memset(copy, 0, stepper->side->record_length * sizeof *copy);
    copy_state(record, stepper->system.n, copy, stepper->side->system.n);
    copy[HS_STEPS] = 0;
    if (stepper->rule.stepping == HS_TRANSFORMED) {
        copy[HS_P_T] = *time_momentum(stepper, record, HS_P);
        copy[HS_P_T_ERROR] = *time_momentum(stepper, record, HS_P_ERROR);
    }

    /* Doubling has vouched only for half steps, so the way back is taken in two. */
    const double elapsed = hs_stepper_pace(stepper, record, HS_ELAPSED);
    const double error = hs_stepper_pace(stepper, record, HS_ELAPSED_ERROR);
    hs_grid aside = {.origin = grid->origin + elapsed};
    double rest = (double)(((long double)time - grid->origin - elapsed) - error), rest_low = 0;
    if (stepper->rule.wide) {
        const hs_quad now = hs_joined(grid->origin, grid->origin_low) + hs_joined(elapsed, error);
        const hs_quad back = hs_joined(time, time_low) - now;
        aside.origin_low = hs_rest_of(now, aside.origin);
        rest = (double)back;
        rest_low = hs_low_part(back);
    }
    const bool halves = rest != 0 && stepper->rule.stepping == HS_AUTOMATIC &&
                        stepper->scheme->coefficients.estimator == HS_BY_DOUBLING;
    aside.step = halves ? rest /= 2 : 1;
    aside.step_low = halves ? rest_low /= 2 : 0;
    hs_batch_load(sampler->batch, &aside, 1, copy, k);
    if (last)
        hs_batch_report_to(sampler->batch, 0, hs_findings_of(record, stepper->record_length));
    if (halves)
        hs_batch_advance(sampler->batch, 1);
    hs_batch_sample(sampler->batch, rest, rest_low, last, out);
    record[HS_WORST] = 0;
    if (last && record[HS_STATUS] == HS_GOOD) {
        hs_batch_store(sampler->batch, copy);
        record[HS_STATUS] = copy[HS_STATUS];
        record[HS_FAILED_AT] = copy[HS_STATUS] == HS_GOOD ? 0 : time;
    }
}
