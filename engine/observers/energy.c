/* The energy error: how often its monitor checks it, and what it is relative to. */
#include "engine/observers/energy_scales.h"

/* To check the energy, flows must show their state, which costs a step and the corrector. These
 * counts are prime, so as not to fall in with an orbit. */
static int64_t steps_between_checks(const hs_plan_method *it, int64_t wanted)
{
    const int64_t least = !it->method->on_flows ? 1 : it->method->corrector ? 503 : 53;
    return wanted && wanted < least ? least : wanted;
}

static bool read_keys(hs_plan_reader *r, void **settings)
{
    hs_setting *output = hs_read_section(r, "output");
    const bool is_given = hs_setting_find(output, "energy_every");
    const hs_setting *setting = hs_read_key(r, output, "energy_every");
    int64_t *every = *settings = hs_plan_alloc(r, 1, sizeof *every);
    bool ok = every && hs_read_integer(r, setting, every);
    for (size_t m = 0; ok && m < r->plan->method_count; m++) {
        const hs_plan_method *it = &r->plan->methods[m];
        const int64_t used = steps_between_checks(it, *every);
        ok = used == *every ||
             hs_add_note(
                 r, is_given ? HS_WARNING : HS_NOTE, setting->location,
                 "%s checks the energy at the samples and every %d steps, not every %d, as a "
                 "check costs more than a step",
                 it->name, (int)used, (int)*every);
    }
    return ok;
}

static void equip(hs_plan *plan, const hs_plan_observer *own)
{
    for (size_t m = 0; m < plan->method_count; m++)
        plan->tracks[m].monitors.energy_every =
            steps_between_checks(&plan->methods[m], *(const int64_t *)own->settings);
}

static bool begin(hs_observation *own, hamsim_error *err)
{
    return (own->state = hs_energy_scales_find(own->all, err));
}

static void sample(const hs_observation *own, const hs_row *row)
{
    const hs_trajectories *all = own->all;
    for (size_t i = 0; row->track->plan->role == HS_METHOD_TRACK && i < row->count; i++) {
        const size_t member = row->members[i].number;
        const double scale = all->energy_scale[all->parts > 1 ? member / all->parts : member];
        row->sample.error[member] /= scale;
        if (!((row->sample.worst[member] /= scale) > HS_LOST_ENERGY_ERROR))
            continue;
        double *lost_at = &hs_track_diagnostics(row->track, member)->energy_at;
        *lost_at = isnan(*lost_at) ? all->block.time[row->number] : *lost_at;
    }
}

static hs_value value(const hs_observation *own, hs_cell cell)
{
    const hs_energy_scales *scales = own->state;
    const hs_track *track = &own->all->tracks[cell.method];
    const size_t member = cell.whole * own->all->parts;
    const hs_diagnostics *found = hs_track_diagnostics(track, member);
    const double scale = own->all->energy_scale[cell.whole], stop = hs_stop_time(track, member);
    switch (cell.id) {
    case HS_DATA_ENERGY_SCALE:
        return hs_real(scale);
    case HS_DATA_SCALE_KIND:
        return hs_integer(scales->kinds[cell.whole]);
    case HS_DATA_INVARIANT_TERMS:
        return hs_real(
            scales->invariant_terms[cell.whole * hs_spec_invariants(own->all->system.spec) +
                                    cell.component]);
    case HS_DATA_FAILURE_ERROR:
        return hs_real(found->failure_error / scale);
    default:
        if (isnan(found->energy_at) && found->failure_error > HS_LOST_ENERGY_ERROR * scale)
            return hs_real(isnan(stop) ? hs_track_record(track, member)[HS_FAILED_AT] : stop);
        return hs_real(found->energy_at);
    }
}

static bool describe(hs_warning *it, hamsim_error *err)
{
    (void)err;
    char when[48] = "";
    if (!isnan(it->time))
        snprintf(when, sizeof when, " by t = %.6g", it->time);
    return hs_warning_says(
        it,
        "the energy error has passed %g%s, so this is no longer the orbit that was asked for; "
        "use step = \"auto\" without a tolerance, a smaller step or a better method",
        HS_LOST_ENERGY_ERROR, when);
}

const hs_observer hs_energy_observer = {
    .keys = (const hs_key[]){{"output.energy_every", HS_KEY_INTEGER, HS_ALWAYS_COMPARED, "1",
                              .least = 0, (int64_t)HS_MAX_STEPS},
                             {0}},
    .computes =
        (const hs_dataset_id[]){HS_DATA_ENERGY_SCALE, HS_DATA_SCALE_KIND, HS_DATA_INVARIANT_TERMS,
                                HS_DATA_FAILURE_ERROR, HS_DATA_ENERGY_LOST_AT, 0},
    .read = read_keys,
    .equip = equip,
    .begin = begin,
    .sample = sample,
    .value = value,
    .warning = {"energy", &hs_datasets[HS_DATA_ENERGY_LOST_AT], describe},
};
