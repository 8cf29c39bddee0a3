/* Noticing a step in which the expression of an event may have crossed zero, from its values and
 * rates at the two ends. integrators/stepping/crossings.c then looks into that step.
 *
 * A large system's spans are not in the form that the expressions read, so all its steps are
 * flagged. */
#ifndef HS_KERNELS_EVENTS_H
#define HS_KERNELS_EVENTS_H

#include "integrators/kernels/clock.h"
#include "integrators/kernels/event_values.h"
#include "integrators/kernels/forces.h"

#define HS_MONITORS_EVENTS(work) (HS_EVENTS && (work)->input->monitors.flagged)

/* For each vector of members: what hs_event_values gives where they stand. */
typedef struct hs_event_monitor {
    real last[HS_INTERLEAVE][3 * HS_MOST_EVENTS];
} hs_event_monitor;

HAMSIM_INLINE void hs_read_events(const hs_workspace *work, const hs_step *step, int u, real *out)
{
    HS_ARRAY(H_q, work, 1);
    HS_ARRAY(H_p, work, 2);
    const hamsim_point x =
        hs_model_arguments(work, u, hs_step_start(work, step, u), work->q, work->p);
    hs_event_values(hs_model_point(x), HS_QUADRATIC ? work->w + u * work->n : NULL, H_q, H_p, out);
}

HAMSIM_INLINE void hs_event_monitor_load(const hs_workspace *work, const hs_step *step,
                                         hs_event_monitor *monitor)
{
    if (HS_LAYOUT != HS_SPANS && HS_MONITORS_EVENTS(work))
        EACH_VECTOR (u, work)
            hs_read_events(work, step, u, monitor->last[u]);
}

HAMSIM_INLINE void hs_keep_start_of_step(const hs_workspace *work, const hs_step *step)
{
    real *before = (real *)work->input->arrays.before;
    EACH_DOF (i, work) {
        before[i] = work->q[i];
        before[work->size + i] = work->p[i];
    }
    if (HS_VARIES)
        before[2 * work->size] = step->start;
}

/* Whether the cubic through the ends runs one way (Fritsch and Carlson 1980), and either stays on
 * its side of zero or leaves it in the direction that is not wanted. */
HAMSIM_INLINE real_mask hs_passes_harmlessly(real from, real to, real first_rate, real last_rate,
                                             real length, int direction)
{
    const real mean_rate = (to - from) / length;
    const real first = first_rate / mean_rate, last = last_rate / mean_rate;
    const real_mask one_way = (first > 0) & (first <= 3) & (last > 0) & (last <= 3);
    const real_mask one_side = ((from > 0) & (to > 0)) | ((from < 0) & (to < 0));
    return one_way & (one_side | (mean_rate * (double)direction < 0));
}

/* How far the value can have moved in the step. */
HAMSIM_INLINE real hs_reach_of(const real *last, const real *now, real length)
{
    const real speed = real_abs(last[HS_EVENTS]) + real_abs(now[HS_EVENTS]);
    return real_fma(speed, real_abs(length), real_abs(*now - *last));
}

HAMSIM_INLINE real_mask hs_turns_far(const real *last, const real *now, real length)
{
    const real fastest =
        real_max(last[HS_EVENT_TURNING * HS_EVENTS], now[HS_EVENT_TURNING * HS_EVENTS]);
    return HS_EVENTS_TURN ? fastest * real_abs(length) > HS_TRUSTED_TURN : (real_mask){0};
}

/* The lanes in which some event is within reach of zero, and does not pass it harmlessly. */
HAMSIM_INLINE real_mask hs_may_have_crossed(const real *last, const real *now, real length)
{
    real_mask any = {0};
    for (int e = 0; e < HS_EVENTS; e++, last++, now++) {
        const real reach = hs_reach_of(last, now, length);
        any |= hs_turns_far(last, now, length) |
               ~((real_abs(*now) > reach) | (reach == 0) | (hs_is_nan(*last) & hs_is_nan(*now)) |
                 hs_passes_harmlessly(*last, *now, last[HS_EVENTS], now[HS_EVENTS], length,
                                      hs_event_directions[e]));
    }
    return any;
}

HAMSIM_INLINE hs_members hs_monitor_events(const hs_workspace *work, const hs_step *next,
                                           real_mask took, hs_event_monitor *monitor)
{
    if (HS_LAYOUT == HS_SPANS)
        return 1;
    const real length = HS_VARIES ? *hs_head(work, HS_LAST_STEP, 0) : real_of(next->h);
    hs_event_monitor now;
    real_mask far = ~(real_mask){0};
    EACH_VECTOR (u, work) {
        hs_read_events(work, next, u, now.last[u]);
        HS_UNROLL
        for (int e = 0; e < HS_EVENTS; e++)
            far &= (real_abs(now.last[u][e]) >
                    hs_reach_of(monitor->last[u] + e, now.last[u] + e, length)) &
                   ~hs_turns_far(monitor->last[u] + e, now.last[u] + e, length);
    }
    hs_members flagged = 0;
    if (__builtin_expect(hs_lanes_with(far) != HS_ALL_LANES, 0)) {
        __asm__ volatile("" ::
                             : "memory"); /* so that nothing is kept in registers for this branch */
        EACH_VECTOR (u, work) {
            const unsigned lanes =
                hs_lanes_with(took & hs_is_good(work, u) &
                              hs_may_have_crossed(monitor->last[u], now.last[u], length));
            flagged |= HS_LAYOUT == HS_MEMBERS ? lanes << u * HAMSIM_LANES : lanes != 0;
        }
    }
    EACH_VECTOR (u, work) {
        HS_UNROLL
        for (int i = 0; i < (2 + HS_EVENTS_TURN) * HS_EVENTS; i++)
            monitor->last[u][i] = now.last[u][i];
    }
    return flagged;
}

#endif
