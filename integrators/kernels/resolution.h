/* Noticing a step that may not have resolved the motion. Total energy cannot, for a light body.
 *
 * The kick of a step is its change in a momentum. A step is suspect if some kick differs from the
 * one before by more than it ever has, and by much. That takes only a few operations a step, and
 * compares like with like. integrators/stepping/examination.c then finds out for certain. */
#ifndef HS_KERNELS_RESOLUTION_H
#define HS_KERNELS_RESOLUTION_H

#include "integrators/kernels/clock.h"

/* Raises the bar where `change` has passed it, and returns the lanes in which it is also large. A
 * first kick follows none, and says nothing of how kicks change. */
HAMSIM_INLINE real_mask hs_is_abrupt(real change, real kick, real last_kick, real p, real *bar)
{
    const real_mask over = change > *bar;
    *bar = real_select(over & (last_kick != 0), 1.25 * change, *bar);
    return over & (change > 0.25 * real_max(real_abs(kick), real_abs(last_kick))) &
           (change > 0x1p-8 * real_abs(p));
}

/* `before` holds the momenta before the step, and gets those after it. Returns the suspects. */
HAMSIM_INLINE hs_members hs_watch_kicks(const hs_workspace *work, const hs_step *next,
                                        real *watched, real *before)
{
    real *kicks = watched + HS_KICK * work->size, *bars = watched + HS_KICK_BAR * work->size;
    hs_members suspects = 0;
    EACH_DOF (i, work) {
        const real p = work->p[i], kick = p - before[i], last_kick = kicks[i];
        const real change = real_abs(kick - last_kick);
        before[i] = p;
        kicks[i] = kick;
        if (__builtin_expect(!hs_lanes_above(change, bars[i]), 1))
            continue;
        const int u = HS_INTERLEAVE > 1 ? i / work->n : 0;
        const real steps =
            HS_VARIES ? *hs_head(work, HS_STEPS, u) : next->before[u] + (double)next->since;
        const real due = *hs_head(work, HS_EXAMINATION_DUE, u);
        const unsigned lanes =
            hs_lanes_with(hs_is_abrupt(change, kick, last_kick, p, &bars[i]) & hs_is_good(work, u) &
                          (steps + (double)HS_EXAMINATION_CREDIT >= due));
        suspects |= HS_LAYOUT == HS_MEMBERS ? lanes << u * HAMSIM_LANES : lanes != 0;
    }
    if (HS_LAYOUT == HS_SPANS && work->team->count > 1)
        return hs_member_max(work, real_of(suspects))[0] != 0;
    return suspects;
}

#endif
