/* Estimating each method's error from its distance to the twins (engine/plan/read_verify.c). */
#include "engine/simulation/events.h"

#include "integrators/stepping/bodies.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A body that moves less than this share of the liveliest is in effect at rest. */
static const double STILL = 0x1p-20;

enum { WORTH_A_THREAD = 1 << 14 }; /* values to compare */

/* q and p, and in double-double then their low parts. */
static size_t state_width(const hs_plan *plan)
{
    return (hs_plan_is_wide(plan) ? 4 : 2) * (size_t)hs_plan_part_dof(plan);
}

/* The state on each track, and then the extent of the motion so far. */
size_t hs_verification_width(const hs_plan *plan)
{
    const bool verifies = plan->features & HS_WITH_VERIFICATION;
    return verifies ? (hs_plan_tracks(plan) + 1) * state_width(plan) : 0;
}

static double *kept(const hs_simulation *self, size_t row, size_t track, size_t member)
{
    return self->compared + (row * self->members + member) * hs_verification_width(self->plan) +
           track * state_width(self->plan);
}

void hs_verification_keep(const hs_simulation *simulation, size_t row, size_t track, size_t member,
                          const hs_sample *sample, size_t place)
{
    const size_t n = simulation->system.n;
    double *state = kept(simulation, row, track, member);
    const double *const arrays[] = {sample->q, sample->p, sample->q_low, sample->p_low};
    for (size_t i = 0; i < (hs_plan_is_wide(simulation->plan) ? 4 : 2); i++)
        memcpy(state + i * n, arrays[i] + place * n, n * sizeof *state);
    const hs_stepper *stepper = &simulation->steppers[track];
    if (!stepper->rule.keeps_extent)
        return;
    const double *range =
        hs_stepper_watched(stepper, hs_track_record(&simulation->tracks[track], member));
    double *extent = kept(simulation, row, hs_plan_tracks(simulation->plan), member);
    for (size_t i = 0; i < 2 * n; i++)
        extent[i] = range[HS_HIGHEST * n + i] - range[HS_LOWEST * n + i];
}

/* Infinite if the method has gone on where a twin could not, as through a collision. */
static double estimate(const hs_simulation *self, size_t row, size_t method, size_t member,
                       double *difference)
{
    const int n = self->system.n;
    const size_t tracks = hs_plan_tracks(self->plan);
    const double *state = kept(self, row, method, member),
                 *extent = kept(self, row, tracks, member);
    if (isnan(state[0]))
        return NAN;
    const bool wide = hs_plan_is_wide(self->plan);
    double largest = wide ? HS_WIDE_EPSILON : DBL_EPSILON;
    for (size_t track = tracks - HS_TWINS; track < tracks; track++) {
        const double *twin = kept(self, row, track, member);
        for (int i = 0; i < 2 * n; i++)
            difference[i] = (state[i] - twin[i]) + (wide ? state[2 * n + i] - twin[2 * n + i] : 0);
        const hs_body_errors errors = {.n = n,
                                       .body_dof = hs_spec_body_dof(self->system.spec, n),
                                       .error = {difference, difference + n},
                                       .motion = {extent, extent + n},
                                       .state = {twin, twin + n},
                                       .still = STILL};
        int dof;
        largest = fmax(largest, hs_worst_body(&errors, &dof));
    }
    return largest;
}

static void estimate_member(const hs_simulation *self, size_t member, int thread)
{
    double *work = self->work + thread * self->work_doubles;
    const hs_block *block = &self->filling;
    const size_t methods = self->plan->method_count;
    double *column = block->data[self->column_of[HS_DATA_ERROR_ESTIMATE]];
    for (size_t method = 0; method < methods; method++) {
        double *trusted = &hs_track_findings(&self->tracks[method], member)->trusted_until;
        for (size_t row = 0; row < block->rows; row++) {
            const bool is_start = self->next_sample == 0 && row == 0 && !self->forbidden[member];
            const double error = is_start ? 0 : estimate(self, row, method, member, work);
            const double before = row ? block->time[row - 1] : self->last_row_time;
            column[(row * methods + method) * self->members + member] = error;
            const bool over = hs_is_later(&self->plan->schedule, block->time[row],
                                          hs_stop_time(&self->tracks[method], member));
            if (is_start || (*trusted == before && (over || error <= HS_TRUSTED_ERROR)))
                *trusted = block->time[row];
        }
    }
}

void hs_verification_estimate(hs_simulation *simulation)
{
    const size_t rows = simulation->filling.rows;
    const size_t values = rows * simulation->members * hs_verification_width(simulation->plan);
    if (!values)
        return;
#pragma omp parallel for num_threads(hs_threads_for(simulation->threads, values, WORTH_A_THREAD))
    for (size_t member = 0; member < simulation->members; member++)
        estimate_member(simulation, member, omp_get_thread_num());
    simulation->last_row_time = simulation->filling.time[rows - 1];
}
