/* When a member's fixed-point iteration ends. There is no tolerance, which would bias the energy.
 * It ends when no stage value changes by a single bit, or when for two sweeps none has changed by
 * less than ever before: the rule of Antoñana, Makazaga and Murua, "Reducing and monitoring
 * round-off error propagation for symplectic implicit Runge-Kutta schemes" (2017). */
#ifndef HS_KERNELS_CONVERGENCE_H
#define HS_KERNELS_CONVERGENCE_H

#include "integrators/kernels/lanes.h"

enum {
    /* Most steps end before this sweep, and never pay for watching their progress. */
    HS_WATCH_FROM = 6,
    HS_MAX_SWEEPS = 100,
    HS_IDLE_TO_STOP = 2,
    HS_IDLE_TO_GIVE_UP = 4,
};

/* A stalled iteration has converged if it moves by no more than this, relative to the stages. */
#define HS_ROUND_OFF 0x1p-47

/* What one sweep did to the stages. */
typedef struct hs_change {
    real_mask bits, improved;
    real largest, norm;
} hs_change;

typedef struct hs_progress {
    hs_members active, failed;
    hs_members idle[HS_IDLE_TO_GIVE_UP]; /* idle[k]: no improvement in the last k + 1 sweeps */
} hs_progress;

/* Takes `fresh` as the stages of the active members. `least` holds each value's smallest change. */
HAMSIM_INLINE void hs_accept(const hs_frame *f, int groups, int sweep, hs_members active,
                             const real *fresh, real *stages, real *least, hs_change *change)
{
    if (sweep < HS_WATCH_FROM) {
        /* An inactive member is at a fixed point, so its lanes need no protecting. */
        for (int g = 0; g < groups; g++) {
            EACH_DOF (i, f) {
                const size_t at = g * f->size + i;
                change->bits |= (real_mask)fresh[at] ^ (real_mask)stages[at];
                stages[at] = fresh[at];
            }
        }
        return;
    }
    for (int g = 0; g < groups; g++) {
        EACH_DOF (i, f) {
            const size_t at = g * f->size + i;
            const real moved = real_abs(fresh[at] - stages[at]);
            const real before = sweep == HS_WATCH_FROM ? real_of(__builtin_inf()) : least[at];
            const real_mask improved = (moved < before) & (moved > 0);
            least[at] = real_select(improved, moved, before);
            change->improved |= improved;
            change->largest = real_max(moved, change->largest);
            change->norm = real_max(real_abs(fresh[at]), change->norm);
            change->bits |= (real_mask)fresh[at] ^ (real_mask)stages[at];
            stages[at] = hs_for_members(active, fresh[at], stages[at]);
        }
    }
}

/* A stalled iteration usually hops between two roundings of a stage, and which comes first depends
 * on the side from which it arrived. Always stopping after as many hops would favour one, and the
 * energy would drift. So this evenly spread sequence, the multiples of the golden ratio, adds one
 * at times. */
HAMSIM_INLINE bool hs_coin(int64_t step)
{
    return (uint64_t)step * UINT64_C(0x9e3779b97f4a7c15) >> 63;
}

/* Retires the members that have stalled: as converged, or as failed. */
HAMSIM_INLINE void hs_retire_stalled(const hs_frame *f, int64_t step, int sweep,
                                     const hs_change *change, hs_progress *progress)
{
    const hs_members idle = progress->active & ~hs_members_with(f, change->improved);
    HS_UNROLL
    for (int k = HS_IDLE_TO_GIVE_UP - 1; k > 0; k--)
        progress->idle[k] = progress->idle[k - 1] & idle;
    progress->idle[0] = idle;
    const hs_members stalled =
        hs_coin(step) ? progress->idle[HS_IDLE_TO_STOP] : progress->idle[HS_IDLE_TO_STOP - 1];
    const hs_members hopeless =
        sweep < HS_MAX_SWEEPS ? progress->idle[HS_IDLE_TO_GIVE_UP - 1] : progress->active;
    if (!(stalled | hopeless))
        return;
    const real residual = hs_member_max(f, change->largest);
    const real norm = hs_member_max(f, change->norm);
    const hs_members converged = stalled & hs_members_with(f, residual <= HS_ROUND_OFF * norm);
    const hs_members tolerable =
        hs_members_with(f, residual <= f->lanes->tolerable_residual * norm);
    progress->failed |= hopeless & ~converged & ~tolerable;
    progress->active &= ~(converged | hopeless);
}

#endif
