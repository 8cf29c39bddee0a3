/* Noticing a step that may not have resolved the motion. Total energy cannot, for a light body.
 *
 * The kick of a step is its change in a momentum. A step is suspect if some kick differs from the
 * one before by more than it ever has, and by much. That takes only a few operations a step, and
 * compares like with like. integrators/stepping/examination.c then finds out for certain. */
#ifndef HS_KERNELS_RESOLUTION_H
#define HS_KERNELS_RESOLUTION_H

#include "integrators/kernels/clock.h"

/* The momenta one and two steps ago. The two arrays swap their roles, which saves a store. */
typedef struct hs_kicks {
    real *last, *earlier;
} hs_kicks;

HAMSIM_INLINE real *hs_monitored(const hs_workspace *work, int array)
{
    return (real *)work->input->members.monitored + array * work->size;
}

HAMSIM_INLINE hs_kicks hs_kicks_load(const hs_workspace *work)
{
    const hs_kicks kicks = {(real *)work->input->arrays.momenta, hs_monitored(work, HS_P_BEFORE)};
    EACH_DOF (i, work) {
        kicks.last[i] = work->p[i];
        kicks.earlier[i] = real_select(hs_is_nan(kicks.earlier[i]), work->p[i], kicks.earlier[i]);
    }
    return kicks;
}

HAMSIM_INLINE void hs_kicks_store(const hs_workspace *work, hs_kicks kicks)
{
    if (kicks.earlier != hs_monitored(work, HS_P_BEFORE))
        EACH_DOF (i, work)
            hs_monitored(work, HS_P_BEFORE)[i] = kicks.earlier[i];
}

HAMSIM_INLINE real hs_change_in_kick(const hs_workspace *work, hs_kicks kicks, int i)
{
    return real_abs(real_fma(real_of(-2), kicks.last[i], work->p[i]) + kicks.earlier[i]);
}

/* Raises the bar where the change has passed it, and returns the members for which it is also
 * large. A first kick follows none, and says nothing of how kicks change. */
HAMSIM_INLINE hs_members hs_raise_bar(const hs_workspace *work, const hs_step *next, hs_kicks kicks,
                                      int i)
{
    const int u = HS_INTERLEAVE > 1 ? i / work->n : 0;
    const real kick = work->p[i] - kicks.last[i], last_kick = kicks.last[i] - kicks.earlier[i];
    const real change = hs_change_in_kick(work, kicks, i);
    real *bar = hs_monitored(work, HS_KICK_BAR) + i;
    const real_mask over = change > *bar;
    *bar = real_select(over & (last_kick != 0), 1.25 * change, *bar);
    const real steps =
        HS_VARIES ? *hs_head(work, HS_STEPS, u) : next->before[u] + (double)next->since;
    const unsigned lanes = hs_lanes_with(
        over & (change > 0.25 * real_max(real_abs(kick), real_abs(last_kick))) &
        (change > 0x1p-8 * real_abs(work->p[i])) & hs_is_good(work, u) &
        (steps + (double)HS_EXAMINATION_CREDIT >= *hs_head(work, HS_EXAMINATION_DUE, u)));
    return HS_LAYOUT == HS_MEMBERS ? lanes << u * HAMSIM_LANES : lanes != 0;
}

/* Returns the suspects. A small system's bars are all tested at once. */
HAMSIM_INLINE hs_members hs_monitor_kicks(const hs_workspace *work, const hs_step *next,
                                          hs_kicks *monitor)
{
    const hs_kicks kicks = *monitor;
    const real *bars = hs_monitored(work, HS_KICK_BAR);
    hs_members suspects = 0;
    unsigned calm = HS_ALL_LANES;
    if (HS_SMALL)
        EACH_DOF (i, work)
            calm = hs_lanes_not_above(calm, hs_change_in_kick(work, kicks, i), bars[i]);
    if (__builtin_expect(calm != HS_ALL_LANES, 0)) {
        __asm__ volatile("" ::
                             : "memory"); /* so that nothing is kept in registers for this branch */
        EACH_DOF (i, work)
            suspects |= hs_raise_bar(work, next, kicks, i);
    }
    EACH_DOF (i, work) {
        if (!HS_SMALL &&
            __builtin_expect(hs_lanes_not_above(HS_ALL_LANES, hs_change_in_kick(work, kicks, i),
                                                bars[i]) != HS_ALL_LANES,
                             0))
            suspects |= hs_raise_bar(work, next, kicks, i);
        kicks.earlier[i] = work->p[i];
    }
    *monitor = (hs_kicks){kicks.earlier, kicks.last};
    if (HS_LAYOUT == HS_SPANS && work->team->count > 1)
        return hs_member_max(work, real_of(suspects))[0] != 0;
    return suspects;
}

#endif
