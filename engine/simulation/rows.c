/* Computing the datasets that have rows. */
#include "engine/simulation/state.h"

#include <math.h>
#include <string.h>

/* Where the first member goes in a series; NULL if the result lacks it, as it does for a twin. */
static double *cell(const hs_simulation *simulation, hs_row_part part, hs_dataset_id id, int number)
{
    if (simulation->column_of[id] < 0 || part.method >= simulation->plan->method_count)
        return NULL;
    const int c = simulation->column_of[id] + number;
    const size_t trajectory =
        (part.row * simulation->plan->method_count + part.method) * simulation->members +
        part.first;
    return simulation->filling.data[c] + trajectory * simulation->columns.items[c].width;
}

static double *work_of(const hs_simulation *simulation, hs_row_part part)
{
    return simulation->work + part.thread * simulation->work_doubles;
}

hs_sample hs_row_begin(const hs_simulation *simulation, hs_row_part part)
{
    const size_t n = simulation->system.n;
    hs_sample out = {.q = cell(simulation, part, HS_DATA_Q, 0),
                     .p = cell(simulation, part, HS_DATA_P, 0),
                     .energy = cell(simulation, part, HS_DATA_ENERGY, 0),
                     .error = cell(simulation, part, HS_DATA_ENERGY_ERROR, 0),
                     .worst = cell(simulation, part, HS_DATA_ENERGY_ERROR_MAX, 0)};
    for (int i = 0; i < hs_spec_invariants(simulation->system.spec); i++)
        out.invariants[i] = cell(simulation, part, HS_DATA_INVARIANT, i);
    if (!out.q && (simulation->plan->features & (HS_WITH_EXACT_SOLUTION | HS_WITH_VERIFICATION))) {
        out.q = work_of(simulation, part) + 2 * n;
        out.p = out.q + part.count * n;
    }
    return out;
}

/* The same place in the next row. A state that is kept only in a thread's room stays there. */
void hs_row_next(const hs_simulation *simulation, hs_sample *sample)
{
    const size_t trajectories = simulation->plan->method_count * simulation->members;
    const int first_invariant = simulation->column_of[HS_DATA_INVARIANT];
    if (simulation->column_of[HS_DATA_Q] >= 0) {
        sample->q += trajectories * simulation->system.n;
        sample->p += trajectories * simulation->system.n;
    }
    sample->energy += trajectories;
    sample->error += trajectories;
    sample->worst += trajectories;
    for (int i = 0; i < HAMSIM_MAX_INVARIANTS && sample->invariants[i]; i++)
        sample->invariants[i] +=
            trajectories * simulation->columns.items[first_invariant + i].width;
}

/* `exact` is room for a state. */
static double global_error(const hs_simulation *simulation, size_t member, long double elapsed,
                           const double *q, const double *p, double *exact)
{
    const int n = simulation->system.n;
    long double sum = 0; /* for its range */
    memcpy(exact, simulation->initial + member * 2 * n, sizeof *exact * 2 * n);
    const double *k = hs_member_parameters(simulation, member);
    if (isnan(q[0]) ||
        (elapsed != 0 && !simulation->system.spec->exact(n, k, elapsed, exact, exact + n)))
        return NAN;
    for (int d = 0; d < n; d++) {
        const long double dq = q[d] - exact[d], dp = p[d] - exact[n + d];
        sum += dq * dq + dp * dp;
    }
    return (double)sqrtl(sum);
}

static double step_size(const hs_track *track, size_t member)
{
    const hs_stepper *stepper = track->stepper;
    return stepper->side ? hs_stepper_pace(stepper, hs_track_record(track, member), HS_LAST_STEP)
                         : track->grid.step;
}

void hs_row_finish(const hs_simulation *simulation, hs_row_part part, const hs_sample *sample,
                   long double elapsed)
{
    const size_t n = simulation->system.n;
    double *distance = cell(simulation, part, HS_DATA_GLOBAL_ERROR, 0);
    double *step = cell(simulation, part, HS_DATA_STEP_SIZE, 0);
    for (size_t i = 0; i < part.count; i++) {
        const size_t member = part.first + i;
        if (simulation->plan->features & HS_WITH_VERIFICATION)
            hs_verification_keep(simulation, part.row, part.method, member, sample->q + i * n,
                                 sample->p + i * n);
        if (part.method >= simulation->plan->method_count)
            continue;
        sample->error[i] /= simulation->energy_scale[member];
        sample->worst[i] /= simulation->energy_scale[member];
        double *lost_at = &hs_track_findings(&simulation->tracks[part.method], member)->energy_at;
        if (sample->worst[i] > HS_LOST_ENERGY_ERROR && isnan(*lost_at))
            *lost_at = simulation->filling.time[part.row];
        if (distance)
            distance[i] = global_error(simulation, member, elapsed, sample->q + i * n,
                                       sample->p + i * n, work_of(simulation, part));
        if (step)
            step[i] = isnan(sample->energy[i])
                          ? NAN
                          : step_size(&simulation->tracks[part.method], member);
    }
}
