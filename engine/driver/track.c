#include "engine/driver/track.h"

#include "integrators/stepping/scheme_choice.h"

/* Up to this many, members one after another beat a vector that is mostly empty. */
enum { FEW_MEMBERS = 2 };

/* Every layout gives a member the same bits, but for HS_SPANS from span_from on, which is therefore
 * chosen by the size alone. */
static hs_layout layout_for(const hs_propagator *it, size_t members)
{
    const hamsim_model_spec *spec = it->system.spec;
    const hs_scheme *scheme = it->scheme;
    if (scheme->shape == HS_FLOWS)
        return members > FEW_MEMBERS ? HS_MEMBERS : HS_STAGES;
    /* Varying steps judge whole bodies, which spans would cut in two. Span functions are in double.
     */
    const bool has_spans = scheme->stepping == HS_FIXED && spec->span_dH_dq && !scheme->wide;
    if (has_spans && it->system.n >= spec->span_from)
        return HS_SPANS;
    if (members > FEW_MEMBERS)
        return HS_MEMBERS;
    if (scheme->shape == HS_IMPLICIT)
        return HS_STAGES;
    const bool exact_spans =
        has_spans && spec->span_exact_from && it->system.n >= spec->span_exact_from;
    return exact_spans && !it->monitors.events ? HS_SPANS : HS_SINGLE;
}

static bool init_propagator(hs_propagator *it, const hs_plan_track *track, hs_stepping stepping,
                            bool wide, size_t members, hamsim_error *err)
{
    const hamsim_model_spec *spec = track->model->spec;
    hs_structure structure = {hs_spec_separable(spec), spec->inverse_mass != NULL, wide};
    *it = (hs_propagator){hs_model_system(track->model, track->dof, wide),
                          .monitors = track->monitors};
    if (stepping == HS_TRANSFORMED) {
        structure = (hs_structure){0};
        it->system.n++;
        it->system.unit = hs_program_evaluator(track->scaled);
    }
    it->scheme =
        hs_scheme_new(track->method->method, track->method->traits, structure, stepping, err);
    if (!it->scheme)
        return false;
    it->layout = layout_for(it, members);
    it->record = hs_record_layout_of(it->scheme, it->system.n, &it->monitors, track->sections,
                                     HS_MAX_OBSERVERS);
    return true;
}

bool hs_track_init(hs_track *track, const hs_plan *plan, const hs_plan_track *planned,
                   size_t members, hamsim_error *err)
{
    const hs_plan_method *method = planned->method;
    const hs_plan_track bare = {.method = method, .model = planned->model, .dof = planned->dof};
    const bool wide = hs_plan_is_wide(plan);
    hs_stepper_spec *spec = &track->spec;
    *track = (hs_track){planned, .spec.grid = {plan->schedule.start, method->step,
                                               plan->schedule.start_low, method->step_low,
                                               method->rule.tolerance, method->rule.max_step}};
    spec->scale = planned->scaled ? hs_program_evaluator(planned->scaled) : NULL;
    if (!init_propagator(&spec->steps, planned, method->rule.stepping, wide, members, err) ||
        (hs_steps_vary(&spec->steps) &&
         !init_propagator(&spec->samples, &bare, HS_FIXED, wide, 1, err)) ||
        (planned->events && !init_propagator(&spec->crossings, &bare, HS_FIXED, false, 1, err)))
        return false;
    spec->crossings.system.unit = planned->events;
    for (size_t i = 0, at = spec->steps.record.observers; i < HS_MAX_OBSERVERS;
         at += planned->sections[i++].length)
        track->sections[i] = at;
    return true;
}

void hs_track_clear(hs_track *track)
{
    hs_scheme_free(track->spec.steps.scheme);
    hs_scheme_free(track->spec.samples.scheme);
    hs_scheme_free(track->spec.crossings.scheme);
}

/* For the tracks that have the model of the first. */
static bool find_kernels(hs_track *tracks, size_t count, hamsim_error *err)
{
    HS_AUTO_FREE hs_kernel_request *requests = hs_alloc(3 * count, sizeof *requests, err);
    HS_AUTO_FREE hs_propagator **askers = hs_alloc(3 * count, sizeof(hs_propagator *), err);
    hs_model *model = tracks->plan->model;
    size_t asked = 0;
    for (hs_track *track = tracks; requests && askers && track < tracks + count; track++) {
        hs_propagator *const each[] = {&track->spec.steps, &track->spec.samples,
                                       &track->spec.crossings};
        hs_program *const variants[] = {track->plan->variant, model->wide, NULL};
        for (size_t i = 0; track->plan->model == model && i < HS_COUNT(each); i++) {
            const hs_scheme *scheme = each[i]->scheme;
            if (!scheme)
                continue;
            requests[asked] = (hs_kernel_request){each[i]->layout, scheme->shape, scheme->stepping,
                                                  variants[i], .tailoring = NULL};
            askers[asked++] = each[i];
        }
    }
    if (!requests || !askers || !hs_model_kernels(model, tracks->plan->dof, requests, asked, err))
        return false;
    for (size_t i = 0; i < asked; i++)
        askers[i]->kernel = requests[i].kernel;
    return true;
}

bool hs_tracks_find_kernels(hs_track *tracks, size_t count, hamsim_error *err)
{
    for (size_t i = 0; i < count; i++)
        if (!tracks[i].spec.steps.kernel && !find_kernels(tracks + i, count - i, err))
            return false;
    return true;
}
