/* The check that a step resolves the motion. Its monitor is integrators/kernels/resolution.h, and
 * integrators/stepping/examination.c settles the steps that it suspects. */
#include "engine/observers/trajectories.h"

static bool read_keys(hs_plan_reader *r, void **settings)
{
    return (*settings = hs_plan_alloc(r, 1, sizeof(bool))) &&
           hs_setting_flag(hs_read_key(r, hs_read_section(r, "output"), "check_steps"), *settings,
                           r->err);
}

/* Automatic steps check themselves. */
static void equip(hs_plan *plan, const hs_plan_observer *own)
{
    for (size_t m = 0; *(const bool *)own->settings && m < plan->method_count; m++)
        if (plan->methods[m].rule.stepping != HS_AUTOMATIC)
            plan->tracks[m].monitors.arrays = HS_KEEPS_KICKS;
}

static hs_value value(const hs_observation *own, hs_cell cell)
{
    const hs_track *track = &own->all->tracks[cell.method];
    const size_t member = hs_earliest_part(own->all, track, cell.whole, unresolved_at);
    const hs_diagnostics *found = hs_track_diagnostics(track, member);
    if (cell.id == HS_DATA_UNRESOLVED_DOF)
        return hs_integer(hs_result_dof(own->all, member, found->unresolved_dof));
    return hs_real(cell.id == HS_DATA_UNRESOLVED_AT ? found->unresolved_at
                                                    : found->unresolved_error);
}

static bool describe(hs_warning *it, hamsim_error *err)
{
    double dof, error, step;
    if (!hs_warning_value(it, HS_DATA_UNRESOLVED_DOF, &dof, err) ||
        !hs_warning_value(it, HS_DATA_UNRESOLVED_ERROR, &error, err) ||
        !hs_reader_doubles(it->file, "step", (hs_range){it->method, 1}, &step, err))
        return false;
    const bool has_bodies = hs_reader_find(it->file, HS_DATA_V) && it->file->variables.bodies.count;
    char remedy[96] = "a smaller step, or a step_scale that is smaller there";
    if (!isnan(step))
        snprintf(remedy, sizeof remedy, "%sa step well below %.3g",
                 has_bodies ? "" : "a step_scale, or ", fabs(step) / 2);
    return hs_warning_says(
        it,
        "the step does not resolve %s at t = %.6g, where it errs by %.2g%%, so what follows "
        "may be wrong whatever the energy says; use step = \"auto\", or %s",
        hs_body_name_of(it->file, (int)dof).text, it->time, fmin(100 * error, 99), remedy);
}

const hs_observer hs_step_check_observer = {
    .keys =
        (const hs_key[]){{"output.check_steps", HS_KEY_FLAG, HS_NOT_COMPARED, .fallback = "true"},
                         {0}},
    .computes = (const hs_dataset_id[]){HS_DATA_UNRESOLVED_AT, HS_DATA_UNRESOLVED_DOF,
                                        HS_DATA_UNRESOLVED_ERROR, 0},
    .read = read_keys,
    .equip = equip,
    .value = value,
    .warning = {"unresolved", &hs_datasets[HS_DATA_UNRESOLVED_AT], describe},
};
