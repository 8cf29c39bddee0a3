/* output.verify: estimating each method's error from its distance to twins that go to round-off. */
#include "engine/observers/trajectories.h"
#include "integrators/catalogue/expression.h"
#include "integrators/stepping/bodies.h"
#include "support/threads.h"

#include <string.h>

enum { TWINS = 2, WORTH_A_THREAD = 1 << 14 }; /* the second counts values to compare */

/* A body that moves less than this share of the liveliest is in effect at rest. */
static const double STILL = 0x1p-20;

/* At round-off no run is more accurate than another, and one twin might happen to err as the method
 * does. So there are two, with steps unlike each other's and those of the default method. */
static const struct {
    const char *name;
    double tolerance;
} choices[][TWINS] = {
    {{"gauss(8)", HS_MIN_TOLERANCE}, {"gauss(7)", 0}},
    {{"gauss(16)", HS_MIN_WIDE_TOLERANCE}, {"gauss(15)", 0}}}; /* in double-double */

static bool read_keys(hs_plan_reader *r, void **settings)
{
    hs_plan *plan = r->plan;
    const hs_setting *setting = hs_read_key(r, hs_read_section(r, "output"), "verify");
    bool wanted = false;
    if (!hs_setting_flag(setting, &wanted, r->err))
        return false;
    if (!wanted)
        return true;
    const size_t most = (HS_MAX_METHODS - TWINS) / (plan->features & HS_WITH_TANGENTS ? 2 : 1);
    if (plan->method_count > most)
        return hs_refuse_setting(setting, r->err, "allows at most %zu methods", most);
    double max_step = NAN;
    for (size_t m = 0; m < plan->method_count; m++)
        max_step = plan->methods[m].rule.max_step > 0
                       ? fmin(max_step, plan->methods[m].rule.max_step)
                       : max_step;
    plan->features |= HS_WITH_VERIFICATION;
    hs_plan_method *twins = *settings = hs_plan_alloc(r, TWINS, sizeof *twins);
    for (int i = 0; twins && i < TWINS; i++) {
        const char *name = choices[hs_plan_is_wide(plan)][i].name;
        twins[i] =
            (hs_plan_method){name, hs_plan_keep(r, hs_method_parse(name, NULL, 0, r->err)),
                             .rule = {HS_AUTOMATIC, choices[hs_plan_is_wide(plan)][i].tolerance,
                                      fmax(max_step, 0), NULL},
                             .step = copysign(1, plan->schedule.end - plan->schedule.start)};
        if (!twins[i].method ||
            !hs_method_find_traits(twins[i].method, false, &twins[i].traits, r->err))
            return false;
    }
    return twins;
}

/* q and p, and in double-double then their low parts. */
static size_t state_width(const hs_plan *plan)
{
    return (hs_plan_is_wide(plan) ? 4 : 2) * (size_t)hs_plan_part_dof(plan);
}

/* Each row keeps a member's state under each method and twin, and the extent of its motion so far.
 */
static size_t kept_width(const hs_plan *plan)
{
    return (plan->method_count + TWINS + 1) * state_width(plan);
}

static void equip(hs_plan *plan, const hs_plan_observer *own)
{
    for (size_t i = 0; i < TWINS; i++)
        hs_plan_add_track(plan, HS_TWIN_TRACK, i, (hs_plan_method *)own->settings + i)
            ->monitors.arrays = i == 0 ? HS_KEEPS_EXTENT : HS_NO_ARRAYS;
    for (size_t i = 0; i < plan->track_count; i++)
        plan->tracks[i].needs_states = true;
    plan->kept_by_row += kept_width(plan);
}

static bool begin(hs_observation *own, hamsim_error *err)
{
    hs_trajectories *all = own->all;
    return (own->state = hs_pool_alloc(&all->pool, all->block_rows * all->members,
                                       kept_width(all->plan) * sizeof(double), err));
}

static double *kept(const hs_observation *own, size_t row, size_t which, size_t member)
{
    const hs_plan *plan = own->all->plan;
    return (double *)own->state + (row * own->all->members + member) * kept_width(plan) +
           which * state_width(plan);
}

static void sample(const hs_observation *own, const hs_row *row)
{
    const hs_plan *plan = own->all->plan;
    const hs_plan_track *track = row->track->plan;
    const size_t n = track->dof,
                 which = track->number + (track->role == HS_TWIN_TRACK ? plan->method_count : 0);
    const double *const arrays[] = {row->sample.q, row->sample.p, row->sample.q_low,
                                    row->sample.p_low};
    for (size_t i = 0; track->role != HS_TANGENT_TRACK && i < row->count; i++) {
        const hs_member *it = &row->members[i];
        for (size_t array = 0; array < state_width(plan) / n; array++)
            memcpy(kept(own, row->number, which, it->number) + array * n,
                   arrays[array] + hs_row_state(row, i), n * sizeof(double));
        const double *range = it->record + row->track->spec.steps.record.monitored;
        double *extent = kept(own, row->number, plan->method_count + TWINS, it->number);
        for (size_t d = 0; track->monitors.arrays == HS_KEEPS_EXTENT && d < 2 * n; d++)
            extent[d] = range[HS_HIGHEST * n + d] - range[HS_LOWEST * n + d];
    }
}

/* Infinite if the method has gone on where a twin could not, as through a collision. */
static double estimate(const hs_observation *own, size_t row, size_t method, size_t member,
                       double *difference)
{
    const hs_plan *plan = own->all->plan;
    const int n = own->all->system.n;
    const double *state = kept(own, row, method, member),
                 *extent = kept(own, row, plan->method_count + TWINS, member);
    if (isnan(state[0]))
        return NAN;
    const bool wide = hs_plan_is_wide(plan);
    double largest = wide ? HS_WIDE_EPSILON : DBL_EPSILON;
    for (size_t number = 0; number < TWINS; number++) {
        const double *twin = kept(own, row, plan->method_count + number, member);
        for (int i = 0; i < 2 * n; i++)
            difference[i] = (state[i] - twin[i]) + (wide ? state[2 * n + i] - twin[2 * n + i] : 0);
        const hs_body_errors errors = {.n = n,
                                       .body_dof = hs_spec_body_dof(own->all->system.spec, n),
                                       .error = {difference, difference + n},
                                       .motion = {extent, extent + n},
                                       .state = {twin, twin + n},
                                       .still = STILL};
        int dof;
        largest = fmax(largest, hs_worst_body(&errors, &dof));
    }
    return largest;
}

static void estimate_member(const hs_observation *own, size_t member, double *work)
{
    const hs_trajectories *all = own->all;
    for (size_t method = 0; method < all->plan->method_count; method++) {
        const hs_track *track = &all->tracks[method];
        double *trusted = &hs_track_diagnostics(track, member)->trusted_until;
        for (size_t row = 0; row < all->block.rows; row++) {
            const bool is_start = all->next_sample == 0 && row == 0 && !all->forbidden[member];
            const double error = is_start ? 0 : estimate(own, row, method, member, work);
            const double time = all->block.time[row],
                         before = row ? all->block.time[row - 1] : all->last_row_time;
            *hs_series_at(all, HS_DATA_ERROR_ESTIMATE, 0, row, method, member) = error;
            const bool over = hs_is_later(&track->spec.grid, time, hs_stop_time(track, member));
            if (is_start || (*trusted == before && (over || error <= HS_TRUSTED_ERROR)))
                *trusted = time;
        }
    }
}

static bool end_round(hs_observation *own, bool is_kept, hamsim_error *err)
{
    const hs_trajectories *all = own->all;
    const size_t values = all->block.rows * all->members * kept_width(all->plan),
                 room = 2 * (size_t)all->system.n + 8;
    const int threads = hs_threads_for(all->threads, values, WORTH_A_THREAD);
    if (!is_kept || !values)
        return true;
    HS_AUTO_FREE double *work = hs_alloc(threads * room, sizeof *work, err);
    if (!work)
        return false;
#pragma omp parallel for num_threads(threads)
    for (size_t member = 0; member < all->members; member++)
        estimate_member(own, member, work + omp_get_thread_num() * room);
    return true;
}

static hs_value value(const hs_observation *own, hs_cell cell)
{
    const hs_track *track = &own->all->tracks[cell.method];
    return hs_real(
        hs_track_diagnostics(track, hs_earliest_part(own->all, track, cell.whole, trusted_until))
            ->trusted_until);
}

const hs_observer hs_verify_observer = {
    .keys = (const hs_key[]){{"output.verify", HS_KEY_FLAG, .fallback = "false"}, {0}},
    .computes = (const hs_dataset_id[]){HS_DATA_TRUSTED_UNTIL, 0},
    .read = read_keys,
    .equip = equip,
    .begin = begin,
    .sample = sample,
    .end_round = end_round,
    .value = value,
};
