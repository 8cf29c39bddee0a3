/* Computing the datasets that have rows. */
#include "engine/simulation/events.h"

#include <math.h>
#include <string.h>

static double *cell_in(const hs_simulation *simulation, hs_row_part part, size_t column)
{
    const size_t trajectory =
        (part.row * simulation->plan->method_count + part.method) * simulation->members +
        part.first;
    return simulation->filling.data[column] + trajectory * simulation->columns.items[column].width;
}

double *hs_row_cell(const hs_simulation *simulation, hs_row_part part, hs_dataset_id id, int number)
{
    if (simulation->column_of[id] < 0 || part.method >= simulation->plan->method_count)
        return NULL;
    return cell_in(simulation, part, simulation->column_of[id] + number);
}

void hs_row_blank(const hs_simulation *simulation, hs_row_part part, size_t column)
{
    double *values = cell_in(simulation, part, column);
    for (size_t i = 0; i < simulation->columns.items[column].width; i++)
        values[i] = NAN;
}

static double *work_of(const hs_simulation *simulation, hs_row_part part)
{
    return simulation->work + part.thread * simulation->work_doubles;
}

/* The work begins with so much room for an exact solution. */
static size_t exact_room(const hs_simulation *simulation)
{
    const size_t state = 2 * (size_t)simulation->system.n;
    return hs_plan_is_wide(simulation->plan) ? 2 * state + simulation->system.parameters : state;
}

hs_sample hs_row_begin(const hs_simulation *simulation, hs_row_part part)
{
    const size_t n = simulation->system.n;
    hs_sample out = {.q = hs_row_cell(simulation, part, HS_DATA_Q, 0),
                     .p = hs_row_cell(simulation, part, HS_DATA_P, 0),
                     .energy = hs_row_cell(simulation, part, HS_DATA_ENERGY, 0),
                     .error = hs_row_cell(simulation, part, HS_DATA_ENERGY_ERROR, 0),
                     .worst = hs_row_cell(simulation, part, HS_DATA_ENERGY_ERROR_MAX, 0)};
    for (int i = 0; i < hs_spec_invariants(simulation->system.spec); i++)
        out.invariants[i] = hs_row_cell(simulation, part, HS_DATA_INVARIANT, i);
    out.q_low = hs_row_cell(simulation, part, HS_DATA_Q_LOW, 0);
    out.p_low = hs_row_cell(simulation, part, HS_DATA_P_LOW, 0);
    out.invariants_low = hs_row_cell(simulation, part, HS_DATA_INVARIANT_LOW, 0);
    if (!out.q && (simulation->plan->features & (HS_WITH_EXACT_SOLUTION | HS_WITH_VERIFICATION))) {
        out.q = work_of(simulation, part) + exact_room(simulation);
        out.p = out.q + part.count * n;
        if (hs_plan_is_wide(simulation->plan)) {
            out.q_low = out.p + part.count * n;
            out.p_low = out.q_low + part.count * n;
        }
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
    if (simulation->column_of[HS_DATA_Q_LOW] >= 0) {
        sample->q_low += trajectories * simulation->system.n;
        sample->p_low += trajectories * simulation->system.n;
    }
    if (sample->invariants_low)
        sample->invariants_low +=
            trajectories *
            simulation->columns.items[simulation->column_of[HS_DATA_INVARIANT_LOW]].width;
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

/* The same in double-double, for one of a sample's members. */
static double wide_global_error(const hs_simulation *simulation, hs_row_part part, size_t place,
                                const hs_sample *sample)
{
    const size_t n = simulation->system.n, values = simulation->system.parameters / 2,
                 member = part.first + place;
    const double *k = hs_member_parameters(simulation, member);
    hs_quad *exact = (hs_quad *)work_of(simulation, part), *exact_k = exact + 2 * n, sum = 0;
    for (size_t i = 0; i < 2 * n; i++)
        exact[i] = hs_joined(simulation->initial[member * 2 * n + i],
                             simulation->initial_low[member * 2 * n + i]);
    for (size_t i = 0; i < values; i++)
        exact_k[i] = hs_joined(k[i], k[values + i]);
    const hs_quad elapsed = hs_row_elapsed(simulation, part.row);
    if (isnan(sample->q[place * n]) ||
        (elapsed != 0 && !simulation->plan->model->exact.solution_binary128(
                             (int)n, exact_k, elapsed, exact, exact + n)))
        return NAN;
    for (size_t d = 0, at = place * n; d < n; d++, at++) {
        const hs_quad dq = hs_joined(sample->q[at], sample->q_low[at]) - exact[d];
        const hs_quad dp = hs_joined(sample->p[at], sample->p_low[at]) - exact[n + d];
        sum += dq * dq + dp * dp;
    }
    return (double)sqrtq(sum);
}

static double step_size(const hs_track *track, size_t member)
{
    const hs_stepper *stepper = track->stepper;
    return stepper->side ? hs_stepper_pace(stepper, hs_track_record(track, member), HS_LAST_STEP)
                         : track->grid.step;
}

/* A member with fixed steps may not have taken the step in which it stops, but only looked ahead.
 * Its indicators are another thread's to write. */
static void blank_after_stop(const hs_simulation *simulation, hs_row_part part,
                             const hs_sample *sample)
{
    const double stop = hs_stop_time(&simulation->tracks[part.method], part.first);
    if (!hs_is_later(&simulation->plan->schedule, simulation->filling.time[part.row], stop))
        return;
    for (size_t c = 0; c < simulation->columns.count; c++)
        if (hs_column_is_series(&simulation->columns.items[c]) &&
            !(simulation->columns.items[c].dataset->needs & HS_WITH_INDICATORS))
            hs_row_blank(simulation, part, c);
    if (sample->q)
        sample->q[0] = NAN;
}

void hs_row_finish(const hs_simulation *simulation, hs_row_part part, const hs_sample *sample,
                   long double elapsed)
{
    const size_t n = simulation->system.n;
    double *distance = hs_row_cell(simulation, part, HS_DATA_GLOBAL_ERROR, 0);
    double *step = hs_row_cell(simulation, part, HS_DATA_STEP_SIZE, 0);
    if (simulation->plan->events.may_stop) /* and members are sampled one at a time */
        blank_after_stop(simulation, part, sample);
    for (size_t i = 0; i < part.count; i++) {
        const size_t member = part.first + i;
        if (simulation->plan->features & HS_WITH_VERIFICATION)
            hs_verification_keep(simulation, part.row, part.method, member, sample, i);
        if (part.method >= simulation->plan->method_count)
            continue;
        sample->error[i] /= simulation->energy_scale[member / simulation->parts];
        sample->worst[i] /= simulation->energy_scale[member / simulation->parts];
        double *lost_at = &hs_track_findings(&simulation->tracks[part.method], member)->energy_at;
        if (sample->worst[i] > HS_LOST_ENERGY_ERROR && isnan(*lost_at))
            *lost_at = simulation->filling.time[part.row];
        if (distance && hs_plan_is_wide(simulation->plan))
            distance[i] = wide_global_error(simulation, part, i, sample);
        else if (distance)
            distance[i] = global_error(simulation, member, elapsed, sample->q + i * n,
                                       sample->p + i * n, work_of(simulation, part));
        if (step)
            step[i] = isnan(sample->energy[i])
                          ? NAN
                          : step_size(&simulation->tracks[part.method], member);
    }
}
