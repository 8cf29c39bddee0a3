/* The distance from a model's exact solution. */
#include "engine/observers/trajectories.h"

#include <string.h>

static bool read_keys(hs_plan_reader *r, void **settings)
{
    bool wanted = false;
    if (!hs_setting_flag(hs_read_key(r, hs_read_section(r, "output"), "global_error"), &wanted,
                         r->err))
        return false;
    if (!wanted || !r->plan->model->spec->exact)
        return true;
    r->plan->features |= HS_WITH_EXACT_SOLUTION;
    return (*settings = hs_plan_alloc(r, 1, 1));
}

static void equip(hs_plan *plan, const hs_plan_observer *own)
{
    (void)own;
    for (size_t m = 0; m < plan->method_count; m++)
        plan->tracks[m].needs_states = true;
}

/* For each thread: a state and its parameters, in binary128 if need be, on cache lines of its own.
 */
static size_t room_of(const hs_trajectories *all)
{
    return (hs_plan_is_wide(all->plan) ? 4 * (size_t)all->system.n + all->system.parameters
                                       : 2 * (size_t)all->system.n) /
               2 * 2 +
           8;
}

static bool begin(hs_observation *own, hamsim_error *err)
{
    return (own->state = hs_pool_alloc(&own->all->pool, own->all->threads,
                                       room_of(own->all) * sizeof(double), err));
}

static double distance(const hs_trajectories *all, const hs_row *row, size_t i, double *exact)
{
    const int n = all->system.n;
    const double *q = row->sample.q + hs_row_state(row, i),
                 *p = row->sample.p + hs_row_state(row, i);
    long double sum = 0; /* for its range */
    memcpy(exact, all->initial + row->members[i].number * 2 * n, sizeof *exact * 2 * n);
    if (isnan(q[0]) ||
        (row->elapsed != 0 &&
         !all->system.spec->exact(n, row->members[i].k, row->elapsed, exact, exact + n)))
        return NAN;
    for (int d = 0; d < n; d++) {
        const long double dq = q[d] - exact[d], dp = p[d] - exact[n + d];
        sum += dq * dq + dp * dp;
    }
    return (double)sqrtl(sum);
}

static double wide_distance(const hs_trajectories *all, const hs_row *row, size_t i, hs_quad *exact)
{
    const hs_schedule *schedule = &all->plan->schedule;
    const hs_sample *sample = &row->sample;
    const size_t n = all->system.n, values = all->system.parameters / 2,
                 first = row->members[i].number * 2 * n;
    hs_quad *k = exact + 2 * n, sum = 0;
    for (size_t j = 0; j < 2 * n; j++)
        exact[j] = hs_joined(all->initial[first + j], all->initial_low[first + j]);
    for (size_t j = 0; j < values; j++)
        k[j] = hs_joined(row->members[i].k[j], row->members[i].k[values + j]);
    const hs_quad elapsed =
        hs_joined(all->block.time[row->number], all->block.time_low[row->number]) -
        hs_joined(schedule->start, schedule->start_low);
    if (isnan(sample->q[hs_row_state(row, i)]) ||
        (elapsed != 0 &&
         !all->plan->model->exact.solution_binary128((int)n, k, elapsed, exact, exact + n)))
        return NAN;
    for (size_t d = 0, at = hs_row_state(row, i); d < n; d++, at++) {
        const hs_quad dq = hs_joined(sample->q[at], sample->q_low[at]) - exact[d];
        const hs_quad dp = hs_joined(sample->p[at], sample->p_low[at]) - exact[n + d];
        sum += dq * dq + dp * dp;
    }
    return (double)sqrtq(sum);
}

static void sample(const hs_observation *own, const hs_row *row)
{
    const hs_trajectories *all = own->all;
    if (row->track->plan->role != HS_METHOD_TRACK)
        return;
    void *room = (double *)own->state + row->thread * room_of(all);
    double *out =
        hs_series_at(all, HS_DATA_GLOBAL_ERROR, 0, row->number, row->track->plan->number, 0);
    for (size_t i = 0; i < row->count; i++)
        out[row->members[i].number] = hs_plan_is_wide(all->plan) ? wide_distance(all, row, i, room)
                                                                 : distance(all, row, i, room);
}

const hs_observer hs_global_error_observer = {
    .keys =
        (const hs_key[]){
            {"output.global_error", HS_KEY_FLAG, HS_ALWAYS_COMPARED, .fallback = "true"}, {0}},
    .also_for = HS_FOR_END_STATES,
    .read = read_keys,
    .equip = equip,
    .begin = begin,
    .sample = sample,
};
