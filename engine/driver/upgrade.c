#include "engine/driver/upgrade.h"

#include "integrators/stepping/tailoring.h"
#include "support/threads.h"

#include <string.h>

/* Looking in the cache takes a millisecond. Compiling takes a second or two, and saves about half
 * of the time with a built-in model, and more with a formula. */
static const double SECONDS_TO_LOOK = 0.004, SECONDS_TO_JUDGE = 0.05, SECONDS_WORTH_COMPILING = 2.5;

/* Below this, samples cost too little to be worth a kernel of their own. */
static const double MANY_SAMPLES_PER_STEP = 0.02;

/* A unit that one propagator or several are to get. */
typedef struct hs_upgrade {
    struct hs_upgrade *next;
    hs_build *build;
    bool was_started;
} hs_upgrade;

static bool tailoring_is(const char *choice)
{
    const char *given = getenv("HAMSIM_TAILOR");
    return given && !strcmp(given, choice);
}

static bool gains_from_tailoring(const hs_propagator *it)
{
    const hs_scheme *scheme = it->scheme;
    const bool is_fixed_ensemble = it->layout == HS_MEMBERS && scheme->stepping == HS_FIXED;
    /* Interleaved splittings have no zeros to drop, and unrolled they spill more. */
    const bool interleaved_splitting =
        scheme->shape == HS_SPLITTING && is_fixed_ensemble && HS_VECTORS_FOR(it->system.n) > 1;
    /* Nor has the full matrix of a fixed implicit step, which over members makes too much code. */
    const bool large_matrix =
        is_fixed_ensemble && scheme->shape == HS_IMPLICIT && scheme->coefficients.stages >= 8;
    return it->layout != HS_SPANS && !scheme->wide && scheme->shape != HS_FLOWS &&
           !interleaved_splitting && !large_matrix &&
           scheme->coefficients.stages <= HS_MOST_TAILORED_STAGES;
}

/* NULL if the propagator has nothing to gain, or memory has run out. */
static hs_upgrade *find_upgrade(hs_upgrades *self, const hs_track *track, const hs_propagator *it,
                                hs_track_progress progress)
{
    hamsim_error ignored;
    const hs_plan_track *plan = track->plan;
    if (!it->scheme || !hs_model_gains_from_compiling(plan->model, hs_kind_of_kernel(it)))
        return NULL;
    HS_AUTO_FREE char *tailoring =
        it == &track->spec.steps && gains_from_tailoring(it)
            ? hs_tailoring_text(&it->system, it->scheme, progress.k, progress.members, &ignored)
            : NULL;
    const hs_linkage *linkage =
        it == &track->spec.samples ? &plan->model->linkage : &track->linkage;
    hs_build *build = hs_build_new(
        hs_model_source(plan->model, linkage, plan->dof, hs_kind_of_kernel(it), tailoring),
        &ignored);
    hs_upgrade **link = &self->list;
    while (build && *link && hs_build_key((*link)->build) != hs_build_key(build))
        link = &(*link)->next;
    if (build && !*link && (*link = hs_alloc(1, sizeof **link, &ignored))) {
        hs_build_load_cached((*link)->build = build);
        return *link;
    }
    hs_build_free(build);
    return build ? *link : NULL;
}

static void give_up(hs_upgrades *self, bool missing, const hamsim_error *err)
{
    if (!self->has_failed && missing)
        hs_note(self->notes, HS_NOTE, "this run would be faster with a compiler: %s", err->message);
    else if (!self->has_failed)
        hs_note(self->notes, HS_WARNING, "the run goes on with the slower general kernels: %s",
                err->message);
    self->has_failed = true;
}

/* Returns how many compilers are still at work. */
static int poll_all(hs_upgrades *self, bool wait)
{
    hamsim_error err;
    int running = 0;
    for (const hs_upgrade *it = self->list; it; it = it->next) {
        if (!hs_build_poll(it->build, wait, &err))
            give_up(self, false, &err);
        running += hs_build_is_running(it->build);
    }
    return running;
}

static bool adopt(hs_propagator *it, const hs_unit *unit)
{
    const hs_kernel *kernel = unit ? unit->kernels[it->scheme->shape] : NULL;
    if (!kernel || kernel == it->kernel)
        return false;
    it->kernel = kernel;
    it->vectors = kernel->vectors;
    it->system.unit = unit->evaluate ? unit : it->system.unit;
    return true;
}

bool hs_upgrade_track(hs_upgrades *upgrades, hs_track *track, hs_track_progress progress)
{
    const bool always = tailoring_is("always");
    if (!always && (progress.seconds < SECONDS_TO_LOOK || tailoring_is("never")))
        return false;
    hs_propagator *const each[] = {&track->spec.steps, &track->spec.crossings,
                                   &track->spec.samples};
    for (size_t i = 0; !track->has_looked && i < HS_COUNT(each); i++)
        track->upgrades[i] = find_upgrade(upgrades, track, each[i], progress);
    track->has_looked = true;
    const bool pays = always || (progress.seconds > SECONDS_TO_JUDGE &&
                                 progress.seconds_left > SECONDS_WORTH_COMPILING);
    for (size_t i = 0; pays && !upgrades->has_failed && i < HS_COUNT(each); i++) {
        hs_upgrade *it = track->upgrades[i];
        const bool is_idle =
            each[i] == &track->spec.samples && progress.samples_per_step < MANY_SAMPLES_PER_STEP;
        if (!it || it->was_started || hs_build_unit(it->build) ||
            (!always && (is_idle || poll_all(upgrades, false) > hs_cores())))
            continue;
        hamsim_error err;
        bool missing;
        it->was_started = true;
        if (!hs_build_start(it->build, &missing, &err))
            give_up(upgrades, missing, &err);
    }
    poll_all(upgrades, always);
    bool changed = false;
    for (size_t i = 0; i < HS_COUNT(each); i++)
        changed |= track->upgrades[i] && adopt(each[i], hs_build_unit(track->upgrades[i]->build));
    return changed;
}

void hs_upgrades_clear(hs_upgrades *upgrades)
{
    for (hs_upgrade *it; (it = upgrades->list); free(it)) {
        upgrades->list = it->next;
        hs_build_free(it->build);
    }
}
