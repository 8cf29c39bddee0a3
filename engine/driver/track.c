#include "engine/driver/track.h"

#include "integrators/stepping/scheme_choice.h"

/* Up to this many, members one after another beat a vector that is mostly empty. */
enum { FEW_MEMBERS = 2 };

/* The interpreter is fastest on four vectors, if those fit the cache and leave work for every
 * thread. */
enum { MOST_BATCHED_DOF = 128, FEWEST_BATCHED_MEMBERS = 128 };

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

static bool init_propagator(hs_propagator *it, const hs_plan_track *track,
                            const hs_linkage *linkage, hs_stepping stepping, bool wide,
                            size_t members, hamsim_error *err)
{
    const hamsim_model_spec *spec = track->model->spec;
    hs_structure structure = {hs_spec_separable(spec), spec->inverse_mass != NULL, wide};
    *it = (hs_propagator){hs_model_system(track->model, linkage, track->dof, wide),
                          .monitors = track->monitors};
    if (stepping == HS_TRANSFORMED) {
        structure = (hs_structure){0};
        it->system = hs_model_transformed(track->model, linkage, track->dof);
    }
    it->scheme =
        hs_scheme_new(track->method->method, track->method->traits, structure, stepping, err);
    if (!it->scheme)
        return false;
    it->layout = layout_for(it, members);
    it->record = hs_record_layout_of(it->scheme, it->system.n, &it->monitors, track->sections,
                                     HS_MAX_OBSERVERS);
    if (!(it->kernel = hs_model_kernel(track->model, hs_kind_of_kernel(it), err)))
        return false;
    const bool in_batches = linkage->formula && !linkage->tangents.count &&
                            it->system.n <= MOST_BATCHED_DOF && members >= FEWEST_BATCHED_MEMBERS;
    it->vectors =
        in_batches || it->kernel->vectors == 1 ? it->kernel->vectors : HS_VECTORS_FOR(it->system.n);
    while (it->vectors > 1 && (size_t)it->kernel->lanes * (it->vectors - 1) >= members)
        it->vectors--;
    return true;
}

bool hs_track_init(hs_track *track, const hs_plan *plan, const hs_plan_track *planned,
                   size_t members, hamsim_error *err)
{
    const hs_plan_method *method = planned->method;
    const hs_plan_track bare = {.method = method, .model = planned->model, .dof = planned->dof};
    const bool wide = hs_plan_is_wide(plan);
    hs_stepper_spec *spec = &track->spec;
    *track =
        (hs_track){planned, planned->model->linkage,
                   .spec.grid = {plan->schedule.start, method->step, plan->schedule.start_low,
                                 method->step_low, method->rule.tolerance, method->rule.max_step}};
    const hs_linkage *linkage = &track->linkage;
    track->linkage.scale = method->rule.scale;
    track->linkage.events = planned->events;
    spec->transformed = hs_model_transformed(planned->model, linkage, planned->dof);
    if (!init_propagator(&spec->steps, planned, linkage, method->rule.stepping, wide, members,
                         err) ||
        (hs_steps_vary(&spec->steps) &&
         !init_propagator(&spec->samples, &bare, linkage, HS_FIXED, wide, 1, err)) ||
        (planned->events &&
         !init_propagator(&spec->crossings, &bare, linkage, HS_FIXED, false, 1, err)))
        return false;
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
