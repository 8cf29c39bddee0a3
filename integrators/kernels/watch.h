/* What watches the steps. A watcher reads the state and writes only its own section of the record,
 * so that it cannot change a trajectory. */
#ifndef HS_KERNELS_WATCH_H
#define HS_KERNELS_WATCH_H

#include "integrators/kernels/clock.h"
#include "integrators/kernels/forces.h"
#include "integrators/kernels/resolution.h"

/* In the other shapes, q and p are always up to date. */
#if HS_ON_FLOWS
#include "integrators/kernels/flows.h"
#else
#define hs_show_state(work) (void)(work)
#define hs_watch_pushes(work, next) 0U
#endif

#ifdef HS_EVENTS
#include "integrators/kernels/events.h"
#endif

/* The tangent vectors have the watchers' arrays to themselves. */
#ifdef HS_TANGENTS
#include "integrators/kernels/tangents.h"
#define HS_WATCHES_STEPS(work) false
#else
#define HS_WATCHES_STEPS(work) ((work)->input->watched != NULL)
#endif

typedef struct hs_watchers {
    int64_t energy_every;
    real until_energy[HS_INTERLEAVE]; /* steps to each member's next check, if that is above 1 */
    hs_kicks kicks;                   /* NULL if they are not watched */
#ifdef HS_EVENTS
    hs_event_watch events;
#endif
} hs_watchers;

HAMSIM_INLINE real hs_steps_to_multiple(real steps, int64_t of)
{
    for (int lane = 0; lane < HAMSIM_LANES; lane++)
        steps[lane] = (double)(of - (int64_t)steps[lane] % of);
    return steps;
}

HAMSIM_INLINE hs_watchers hs_watchers_load(const hs_workspace *work,
                                           __attribute__((unused)) const hs_step *step)
{
    const int64_t every = work->input->energy_every;
    hs_watchers watchers = {.energy_every = every};
    if (every > 1)
        EACH_VECTOR (u, work)
            watchers.until_energy[u] = hs_steps_to_multiple(*hs_head(work, HS_STEPS, u), every);
    if (HS_STEPPING != HS_AUTOMATIC && !HS_ON_FLOWS && HS_WATCHES_STEPS(work))
        watchers.kicks = hs_kicks_load(work);
#ifdef HS_EVENTS
    hs_event_watch_load(work, step, &watchers.events);
#endif
    return watchers;
}

HAMSIM_INLINE void hs_watchers_store(const hs_workspace *work, const hs_watchers *watchers)
{
    if (watchers->kicks.last)
        hs_kicks_store(work, watchers->kicks);
}

/* Checks the energy of the members whose count of steps is a multiple of energy_every. */
HAMSIM_INLINE void hs_watch_energy(const hs_workspace *work, hs_watchers *watchers,
                                   const hs_step *next, real_mask took)
{
    if (watchers->energy_every == 0)
        return;
    EACH_VECTOR (u, work) {
        real *until = &watchers->until_energy[u];
        const bool some_only = watchers->energy_every > 1;
        if (some_only && !hs_lanes_with((*until -= real_select(took, real_of(1), real_of(0))) == 0))
            continue;
        hs_show_state(work);
        real error = real_abs(hs_energy_error(work, u, hs_precise_start(work, next, u)));
        if (some_only) {
            error = real_select(*until == 0, error, real_of(0));
            *until = real_select(*until == 0, real_of((double)watchers->energy_every), *until);
        }
        if (HS_VARIES)
            error = real_select(took, error, real_of(0));
        real *worst = hs_head(work, HS_WORST, u);
        if (hs_leads(work))
            *worst = real_max(error, *worst);
    }
}

HAMSIM_INLINE void hs_watch_extent(const hs_workspace *work)
{
    real *lowest = hs_watched(work, HS_LOWEST), *highest = hs_watched(work, HS_HIGHEST);
    for (size_t i = 0; i < 2 * work->size; i++) {
        lowest[i] = real_min(work->q[i], lowest[i]);
        highest[i] = real_max(work->q[i], highest[i]);
    }
}

/* The loop calls this before each step. */
HAMSIM_INLINE void hs_watch_start(const hs_workspace *work, const hs_step *step)
{
#ifdef HS_EVENTS
    if (work->input->flagged)
        hs_keep_start_of_step(work, step);
#else
    (void)work, (void)step;
#endif
}

/* Whether the events or the tangent vectors need attention outside the kernel. */
HAMSIM_INLINE bool hs_flag_members(const hs_workspace *work, hs_watchers *watchers,
                                   const hs_step *next, real_mask took)
{
    (void)watchers, (void)next, (void)took;
    hs_members flagged = 0;
    if (HS_ON_FLOWS && work->input->flagged)
        hs_show_state(work);
#if defined(HS_EVENTS)
    flagged = work->input->flagged ? hs_watch_events(work, next, took, &watchers->events) : 0;
#elif defined(HS_TANGENTS)
    flagged = work->input->flagged ? hs_watch_tangents(work, next, took) : 0;
#endif
    if (flagged && hs_leads(work))
        *work->input->flagged = flagged;
    return flagged;
}

/* The loop calls this after each step, when the clock already shows the `next` one. The members
 * that `took` it are all, unless some had it rejected. Returns whether the loop must end here. */
HS_LONG_INLINE bool hs_watch(const hs_workspace *work, hs_watchers *watchers, const hs_step *next,
                             real_mask took)
{
    hs_watch_energy(work, watchers, next, took);
    if (HS_STEPPING == HS_AUTOMATIC && HS_WATCHES_STEPS(work))
        hs_watch_extent(work);
    const bool flagged = hs_flag_members(work, watchers, next, took);
    if (!HS_ON_FLOWS && !watchers->kicks.last)
        return flagged;
    const hs_members suspects =
        HS_ON_FLOWS ? hs_watch_pushes(work, next) : hs_watch_kicks(work, next, &watchers->kicks);
    if (suspects && hs_leads(work))
        *work->input->suspects = suspects;
    return suspects || flagged;
}

#endif
