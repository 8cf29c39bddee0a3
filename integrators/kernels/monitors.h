/* The monitors: the halves of observers (engine/observers/) that run in the lanes after each step.
 * One reads the state and writes only its own section of the record, so it cannot change a
 * trajectory. */
#ifndef HS_KERNELS_MONITORS_H
#define HS_KERNELS_MONITORS_H

#include "integrators/kernels/clock.h"
#include "integrators/kernels/forces.h"
#include "integrators/kernels/resolution.h"

/* In the other shapes, q and p are always up to date. */
#if HS_ON_FLOWS
#include "integrators/kernels/flows.h"
#else
#define hs_show_state(work) (void)(work)
#define hs_monitor_pushes(work, next) 0U
#endif

#ifdef HS_EVENTS
#include "integrators/kernels/events.h"
#endif

/* The tangent vectors have the monitors' arrays to themselves. */
#ifdef HS_TANGENTS
#include "integrators/kernels/tangents.h"
#define HS_MONITORS_STEPS(work) (!HS_TANGENTS && (work)->input->members.monitored != NULL)
#else
#define HS_MONITORS_STEPS(work) ((work)->input->members.monitored != NULL)
#endif

typedef struct hs_monitor_state {
    int64_t energy_every;
    real until_energy[HS_INTERLEAVE]; /* steps to each member's next check, if that is above 1 */
    hs_kicks kicks;                   /* NULL if they are not monitored */
#ifdef HS_EVENTS
    hs_event_monitor events;
#endif
} hs_monitor_state;

HAMSIM_INLINE real hs_steps_to_multiple(real steps, int64_t of)
{
    for (int lane = 0; lane < HAMSIM_LANES; lane++)
        steps[lane] = (double)(of - (int64_t)steps[lane] % of);
    return steps;
}

HAMSIM_INLINE void hs_monitor_state_load(const hs_workspace *work, hs_monitor_state *monitors,
                                         __attribute__((unused)) const hs_step *step)
{
    const int64_t every = work->input->monitors.energy_every;
    if (!HS_GENERAL) /* whose room for events is long */
        *monitors = (hs_monitor_state){0};
    monitors->energy_every = every;
    monitors->kicks = (hs_kicks){0};
    if (every > 1)
        EACH_VECTOR (u, work)
            monitors->until_energy[u] = hs_steps_to_multiple(*hs_head(work, HS_STEPS, u), every);
    if (HS_STEPPING != HS_AUTOMATIC && !HS_ON_FLOWS && HS_MONITORS_STEPS(work))
        monitors->kicks = hs_kicks_load(work);
#ifdef HS_EVENTS
    hs_event_monitor_load(work, step, &monitors->events);
#endif
}

HAMSIM_INLINE void hs_monitor_state_store(const hs_workspace *work,
                                          const hs_monitor_state *monitors)
{
    if (monitors->kicks.last)
        hs_kicks_store(work, monitors->kicks);
}

/* Checks the energy of the members whose count of steps is a multiple of energy_every. */
HAMSIM_INLINE void hs_monitor_energy(const hs_workspace *work, hs_monitor_state *monitors,
                                     const hs_step *next, real_mask took)
{
    if (monitors->energy_every == 0)
        return;
    __attribute__((unused)) real times[HS_INTERLEAVE], energies[HS_INTERLEAVE];
    if (HS_GENERAL)
        EACH_VECTOR (u, work)
            times[u] = hs_step_start(work, next, u);
    const bool known =
        monitors->energy_every == 1 &&
        hs_interpret_batch(work, HS_FN_ENERGY, times, work->q, work->p, energies, NULL);
    EACH_VECTOR (u, work) {
        real *until = &monitors->until_energy[u];
        const bool some_only = monitors->energy_every > 1;
        if (some_only && !hs_lanes_with((*until -= real_select(took, real_of(1), real_of(0))) == 0))
            continue;
        hs_show_state(work);
        real error = real_abs(known ? hs_error_of_energy(work, u, energies[u])
                                    : hs_energy_error(work, u, hs_precise_start(work, next, u)));
        if (some_only) {
            error = real_select(*until == 0, error, real_of(0));
            *until = real_select(*until == 0, real_of((double)monitors->energy_every), *until);
        }
        if (HS_VARIES)
            error = real_select(took, error, real_of(0));
        real *worst = hs_head(work, HS_WORST, u);
        if (hs_leads(work))
            *worst = real_max(error, *worst);
    }
}

HAMSIM_INLINE void hs_monitor_extent(const hs_workspace *work)
{
    real *lowest = hs_monitored(work, HS_LOWEST), *highest = hs_monitored(work, HS_HIGHEST);
    for (size_t i = 0; i < 2 * work->size; i++) {
        lowest[i] = real_min(work->q[i], lowest[i]);
        highest[i] = real_max(work->q[i], highest[i]);
    }
}

/* The loop calls this before each step. */
HAMSIM_INLINE void hs_monitor_start(const hs_workspace *work, const hs_step *step)
{
#ifdef HS_EVENTS
    if (HS_MONITORS_EVENTS(work))
        hs_keep_start_of_step(work, step);
#else
    (void)work, (void)step;
#endif
}

/* Whether the events or the tangent vectors need attention outside the kernel. */
HAMSIM_INLINE bool hs_flag_members(const hs_workspace *work, hs_monitor_state *monitors,
                                   const hs_step *next, real_mask took)
{
    (void)monitors, (void)next, (void)took;
    hs_members flagged = 0;
    if (HS_ON_FLOWS && work->input->monitors.flagged)
        hs_show_state(work);
#ifdef HS_EVENTS
    if (HS_MONITORS_EVENTS(work))
        flagged = hs_monitor_events(work, next, took, &monitors->events);
#endif
#ifdef HS_TANGENTS
    if (HS_TANGENTS && work->input->monitors.flagged)
        flagged = hs_monitor_tangents(work, next, took);
#endif
    if (flagged && hs_leads(work))
        *work->input->monitors.flagged = flagged;
    return flagged;
}

/* The loop calls this after each step, when the clock already shows the `next` one. The members
 * that `took` it are all, unless some had it rejected. Returns whether the loop must end here. */
HS_LONG_INLINE bool hs_monitor(const hs_workspace *work, hs_monitor_state *monitors,
                               const hs_step *next, real_mask took)
{
    hs_monitor_energy(work, monitors, next, took);
    if (HS_STEPPING == HS_AUTOMATIC && HS_MONITORS_STEPS(work))
        hs_monitor_extent(work);
    const bool flagged = hs_flag_members(work, monitors, next, took);
    if (!HS_ON_FLOWS && !monitors->kicks.last)
        return flagged;
    const hs_members suspects = HS_ON_FLOWS ? hs_monitor_pushes(work, next)
                                            : hs_monitor_kicks(work, next, &monitors->kicks);
    if (suspects && hs_leads(work))
        *work->input->monitors.suspects = suspects;
    return suspects || flagged;
}

#endif
