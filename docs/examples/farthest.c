/* output.farthest = R: how far q[0] gets from 0, with a warning once that is beyond R. */
#include "engine/observers/trajectories.h"

static const hs_dataset datasets[] = {
    {"farthest", HS_BY_METHOD | HS_BY_MEMBER, .description = "the largest |q[0]| after any step"},
    {"farthest.time", HS_BY_METHOD | HS_BY_MEMBER,
     .description = "when it passed the limit, or NaN"},
    {0}};

typedef struct section {
    double farthest, passed_at;
} section;

static bool read_keys(hs_plan_reader *r, void **limit)
{
    const hs_setting *setting = hs_setting_find(hs_read_section(r, "output"), "farthest");
    return !setting || ((*limit = hs_plan_alloc(r, 1, sizeof(double))) &&
                        hs_setting_number(setting, *limit, r->err));
}

static void equip(hs_plan *plan, const hs_plan_observer *own)
{
    for (size_t m = 0; m < plan->method_count; m++)
        plan->tracks[m].sections[own->place] = (hs_section){"farthest", 1, 2};
}

static bool start(const hs_observed *it, double *state)
{
    *(section *)it->section = (section){fabs(state[0]), NAN};
    return true;
}

static hs_answer after_step(const hs_observed *it)
{
    section *own = it->section;
    double *record = hs_stepper_record(it->stepper, it->slot);
    own->farthest = fmax(own->farthest, fabs(record[HS_HEAD]));
    if (own->farthest > *(const double *)it->own->settings && isnan(own->passed_at))
        own->passed_at = it->track->spec.grid.origin + hs_elapsed(&it->track->spec, record);
    return HS_GO_ON;
}

static hs_value value(const hs_observation *own, hs_cell cell)
{
    const section *it =
        hs_track_section(own, &own->all->tracks[cell.method], cell.whole * own->all->parts);
    return hs_real(cell.number == 0 ? it->farthest : it->passed_at);
}

static bool describe(hs_warning *it, hamsim_error *err)
{
    (void)err;
    return hs_warning_says(it, "q[0] has passed output.farthest by t = %.6g", it->time);
}

const hs_observer hs_farthest_observer = {
    .keys = (const hs_key[]){{"output.farthest", .type = HS_KEY_NUMBER}, {0}},
    .datasets = datasets,
    .read = read_keys,
    .equip = equip,
    .start = start,
    .after_step = after_step,
    .every_step = true,
    .value = value,
    .warning = {"farthest", &datasets[1], describe},
};
