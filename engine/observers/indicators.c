/* The indicators of chaos, from a track of tangent vectors for each method. Their monitor is
 * integrators/kernels/tangents.h, and integrators/stepping/tangents.c does their algebra. */
#include "engine/observers/trajectories.h"
#include "integrators/stepping/first_step.h"
#include "integrators/stepping/tangent_metric.h"

#include <string.h>

/* The words are in the order of their datasets, which follow each other. */
static const hs_key keys[] = {{"indicators", HS_KEY_VALUES, HS_COMPARED_AS_READ,
                               .words = {"lyapunov", "megno", "sali", "spectrum", "symplecticity"}},
                              {0}};
enum { INDICATORS = 5 };

typedef struct settings {
    hs_tangents tangents;
    hs_model *model; /* with its variational equations */
} settings;

static bool read_list(hs_plan_reader *r, hs_setting *list, unsigned *wanted)
{
    HS_AUTO_FREE hs_setting **leaves = hs_setting_leaves(list, r->err);
    for (size_t i = 0, choice; leaves && leaves[i]; i++) {
        if (!hs_read_choice(r, leaves[i], &choice))
            return false;
        *wanted |= hs_datasets[HS_DATA_LYAPUNOV + choice].needs;
    }
    hs_text text = {0};
    for (int i = 0; i < INDICATORS; i++)
        if (*wanted & hs_datasets[HS_DATA_LYAPUNOV + i].needs)
            hs_text_printf(&text, "%s%s", text.length ? ", " : "", keys->words[i]);
    HS_AUTO_FREE char *names = hs_text_finish(&text, r->err);
    return leaves && names && (!*wanted || hs_fingerprint_add(r, "indicators", "%s", names));
}

static bool read_keys(hs_plan_reader *r, void **found)
{
    hs_plan *plan = r->plan;
    hs_setting *list = hs_setting_find(r->root, "indicators");
    unsigned wanted = 0;
    if (list && !read_list(r, list, &wanted))
        return false;
    if (!wanted)
        return true;
    const bool spectrum = wanted & HS_WITH_SPECTRUM;
    const int n = hs_plan_part_dof(plan),
              most = spectrum ? HS_MAX_SPECTRUM_DOF : HS_MAX_INDICATOR_DOF;
    settings *own = *found = hs_plan_alloc(r, 1, sizeof *own);
    if (!own || !hs_use(r, NULL, HS_USES_INDICATORS, list))
        return false;
    if (n > most)
        return hs_refuse_setting(list, r->err,
                                 "the limit %sis %d degrees of freedom, and the model has %d",
                                 spectrum ? "for a spectrum " : "", most, n);
    if (2 * plan->method_count > HS_MAX_METHODS)
        return hs_refuse_setting(list, r->err, "allows at most %d methods", HS_MAX_METHODS / 2);
    plan->features |= wanted | HS_WITH_TANGENTS;
    plan->widths[HS_DATA_SPECTRUM] = 2 * (size_t)n;
    own->tangents = (hs_tangents){.n = n,
                                  .basis = spectrum                ? 2 * n
                                           : wanted & HS_WITH_SALI ? 2
                                                                   : 1,
                                  .partner = wanted & HS_WITH_SYMPLECTICITY,
                                  .by_differences = !hs_model_has_second_derivatives(plan->model)};
    own->model = hs_model_with_tangents(plan->model, n, hs_tangents_count(&own->tangents),
                                        wanted & HS_WITH_MEGNO, r->err);
    if (!own->model)
        return hs_blame(list, r->err);
    return !own->tangents.by_differences ||
           hs_add_warning(r, list->location,
                          "the model has no hessian_times, so the indicators use differences of "
                          "its gradient, which are good to about 1e-9");
}

static void equip(hs_plan *plan, const hs_plan_observer *observer)
{
    const settings *own = observer->settings;
    for (size_t m = 0; m < plan->method_count; m++) {
        hs_plan_track *it = hs_plan_add_track(plan, HS_TANGENT_TRACK, m, &plan->methods[m]);
        it->model = own->model;
        it->dof = hs_tangents_dof(&own->tangents);
        it->monitors.arrays = HS_KEEPS_TANGENTS;
        it->monitors.tangent_bar = hs_tangents_bar(&own->tangents);
        it->needs_states = true;
        it->sections[observer->place] =
            (hs_section){"stretching", 1, hs_tangents_section_length(&own->tangents)};
    }
}

/* The first of several parts has no particle, and no indicators. */
static bool start(const hs_observed *it, double *state)
{
    const hs_trajectories *all = it->own->all;
    const settings *own = it->own->settings;
    const hs_stepper_spec *spec = &it->track->spec;
    const size_t n = own->tangents.n, dof = it->track->plan->dof;
    const size_t member = it->member + (all->parts > 1 && it->member % all->parts == 0);
    double *record = hs_track_record(it->track, it->member),
           *weights = record + spec->steps.record.monitored;
    hamsim_error ignored;
    HS_AUTO_FREE hs_evaluator *plain =
        hs_evaluator_new(&all->system, HS_FIRST_STEP_WORK * n, &ignored);
    HS_AUTO_FREE hs_evaluator *with_tangents =
        hs_model_evaluator_new(own->model, (int)dof, HS_METRIC_WORK * dof, &ignored);
    if (!plain || !with_tangents)
        return false;
    const double *q = all->initial + member * 2 * n;
    const hs_evaluation at = {.k = hs_member_parameters(all, member), q, q + n, spec->grid.origin};
    hs_tangent_metric(&(hs_metric_task){&own->tangents, plain, with_tangents, at, spec->grid.step},
                      weights);
    memcpy(state, q, n * sizeof *q);
    memcpy(state + dof, q + n, n * sizeof *q);
    hs_tangents_start(&own->tangents, weights, state, it->section);
    record[HS_STATUS] = member == it->member ? HS_GOOD : HS_STOPPED;
    return true;
}

/* Each thread's room for a copy of a section. */
static size_t room_of(const hs_observation *own)
{
    return hs_tangents_section_length(&((const settings *)own->settings)->tangents) + 8;
}

static bool begin(hs_observation *own, hamsim_error *err)
{
    return (own->state = hs_pool_alloc(&own->all->pool, own->all->threads,
                                       room_of(own) * sizeof(double), err));
}

static hs_answer after_step(const hs_observed *it)
{
    const settings *own = it->own->settings;
    const hs_stepper_spec *spec = &it->track->spec;
    double *record = hs_stepper_record(it->stepper, it->slot);
    if (!hs_tangents_renormalise(&own->tangents, &spec->steps, record, it->section)) {
        record[HS_STATUS] = HS_NOT_FINITE;
        record[HS_FAILED_AT] = spec->grid.origin + hs_elapsed(spec, record);
    }
    return HS_STATE_CHANGED;
}

static void blank(const hs_trajectories *all, size_t row, size_t method, size_t member)
{
    for (hs_dataset_id id = HS_DATA_LYAPUNOV; id < HS_DATA_LYAPUNOV + INDICATORS; id++) {
        double *values = hs_series_at(all, id, 0, row, method, member);
        for (size_t i = 0; values && i < all->columns.items[all->column_of[id]].width; i++)
            values[i] = NAN;
    }
}

static void sample(const hs_observation *own, const hs_row *row)
{
    const hs_track *track = row->track;
    for (size_t i = 0; track->plan->role == HS_TANGENT_TRACK && i < row->count; i++) {
        const size_t member = row->members[i].number;
        double *record = hs_stepper_record(row->stepper, row->first_slot + i), *out[INDICATORS];
        const hs_tangent_sample taken = {
            row->sample.q + hs_row_state(row, i), row->sample.p + hs_row_state(row, i),
            (double *)own->state + row->thread * room_of(own), fabs((double)row->elapsed),
            fabs(hs_elapsed(&track->spec, record))};
        for (int j = 0; j < INDICATORS; j++)
            out[j] = hs_series_at(own->all, HS_DATA_LYAPUNOV + j, 0, row->number,
                                  track->plan->number, member);
        if (isnan(taken.q[0]))
            blank(own->all, row->number, track->plan->number, member);
        else
            hs_tangents_read(&((const settings *)own->settings)->tangents, &track->spec.steps,
                             record, hs_track_section(own, track, member), taken,
                             &(hs_indicators){out[0], out[1], out[2], out[3], out[4]});
    }
}

/* A member that has ended has no indicators. */
static bool end_round(hs_observation *own, bool kept, hamsim_error *err)
{
    const hs_trajectories *all = own->all;
    (void)err;
    for (size_t row = 0; kept && row < all->block.rows; row++)
        for (size_t method = 0; method < all->plan->method_count; method++)
            for (size_t member = 0; member < all->members; member++)
                if (isnan(*hs_series_at(all, HS_DATA_ENERGY, 0, row, method, member)))
                    blank(all, row, method, member);
    return true;
}

/* When the vectors were lost although the member went on. Its last part has the particle. */
static hs_value value(const hs_observation *own, hs_cell cell)
{
    const size_t member = (cell.whole + 1) * own->all->parts - 1;
    const hs_track *orbit = &own->all->tracks[cell.method], *vectors = orbit;
    while (vectors->plan->role != HS_TANGENT_TRACK || vectors->plan->number != cell.method)
        vectors++;
    const double *record = hs_track_record(vectors, member);
    const double time = record[HS_FAILED_AT], stop = hs_stop_time(orbit, member);
    const bool went_on = isnan(stop) ? hs_track_record(orbit, member)[HS_STATUS] == HS_GOOD
                                     : hs_is_later(&orbit->spec.grid, stop, time);
    return hs_real(went_on && record[HS_STATUS] > HS_GOOD ? time : NAN);
}

static bool describe(hs_warning *it, hamsim_error *err)
{
    (void)err;
    return hs_warning_says(
        it,
        "the tangent vectors are lost at t = %.6g, as in a very close encounter or where H "
        "has no second derivative, so the indicators are NaN from there, and their means "
        "leave this member out",
        it->time);
}

const hs_observer hs_indicators_observer = {
    .keys = keys,
    .computes = (const hs_dataset_id[]){HS_DATA_INDICATORS_LOST_AT, 0},
    .read = read_keys,
    .equip = equip,
    .start = start,
    .begin = begin,
    .after_step = after_step,
    .sample = sample,
    .end_round = end_round,
    .value = value,
    .warning = {"indicators", &hs_datasets[HS_DATA_INDICATORS_LOST_AT], describe},
};
