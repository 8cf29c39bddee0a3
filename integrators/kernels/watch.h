/* What watches the steps. A watcher reads the state and writes only its own section of the record,
 * so that it cannot change a trajectory. */
#ifndef HS_KERNELS_WATCH_H
#define HS_KERNELS_WATCH_H

#include "integrators/kernels/clock.h"
#include "integrators/kernels/forces.h"
#include "integrators/kernels/resolution.h"

typedef struct hs_watchers {
    int64_t energy_every;
    real until_energy[HS_INTERLEAVE]; /* steps to each member's next check, if that is above 1 */
    hs_kicks kicks;                   /* NULL if they are not watched */
} hs_watchers;

HAMSIM_INLINE real hs_steps_to_multiple(real steps, int64_t of)
{
    for (int lane = 0; lane < HAMSIM_LANES; lane++)
        steps[lane] = (double)(of - (int64_t)steps[lane] % of);
    return steps;
}

HAMSIM_INLINE hs_watchers hs_watchers_load(const hs_workspace *work)
{
    const int64_t every = work->input->energy_every;
    hs_watchers watchers = {.energy_every = every};
    if (every > 1)
        EACH_VECTOR (u, work)
            watchers.until_energy[u] = hs_steps_to_multiple(*hs_head(work, HS_STEPS, u), every);
    if (HS_STEPPING != HS_AUTOMATIC && work->input->watched)
        watchers.kicks = hs_kicks_load(work);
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
        real H = hs_state_energy(work, u, hs_step_start(work, next, u));
        if (HS_DRIVEN)
            H += *hs_head(work, HS_P_T, u);
        real error = real_abs(H - *hs_head(work, HS_ENERGY0, u));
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

/* The loop calls this after each step, when the clock already shows the `next` one. The members
 * that `took` it are all, unless some had it rejected. Returns whether the loop must end here. */
HAMSIM_INLINE bool hs_watch(const hs_workspace *work, hs_watchers *watchers, const hs_step *next,
                            real_mask took)
{
    hs_watch_energy(work, watchers, next, took);
    if (HS_STEPPING == HS_AUTOMATIC && work->input->watched)
        hs_watch_extent(work);
    if (!watchers->kicks.last)
        return false;
    const hs_members suspects = hs_watch_kicks(work, next, &watchers->kicks);
    if (suspects && hs_leads(work))
        *work->input->suspects = suspects;
    return suspects;
}

#endif
