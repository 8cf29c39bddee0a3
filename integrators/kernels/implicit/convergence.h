/* When a member's fixed-point iteration ends. There is no tolerance, which would bias the energy.
 * It ends when no stage value changes by a single bit, or when for two sweeps none has changed by
 * less than ever before: the rule of Antoñana, Makazaga and Murua, "Reducing and monitoring
 * round-off error propagation for symplectic implicit Runge-Kutta schemes" (2017). */
#ifndef HS_KERNELS_IMPLICIT_CONVERGENCE_H
#define HS_KERNELS_IMPLICIT_CONVERGENCE_H

#include "integrators/kernels/implicit/stages.h"

#include <float.h>

enum {
    /* Most steps end before this sweep, and never pay for watching their progress. */
    HS_WATCH_FROM = 8,
    HS_HIDE_SIDE_AT = 2,
    HS_IDLE_TO_STOP = 2,
    HS_IDLE_TO_GIVE_UP = 4,
};

/* A stalled iteration has converged if it moves by no more than this, relative to the stages. */
#define HS_ROUND_OFF 0x1p-47

/* That says little of a coordinate whose unit makes it small beside another, as a radial momentum
 * is beside an angular one. So it must also pass this in a measure that is free of units. */
#define HS_UNIT_FREE_ROUND_OFF 0x1p-42

typedef struct hs_progress {
    hs_members active, failed;
    hs_members idle[HS_IDLE_TO_GIVE_UP]; /* idle[k]: no improvement in the last k + 1 sweeps */
    real_mask changed, improved;         /* by this sweep */
} hs_progress;

/* A correction has more bits than its stage can hold. A move within those is none. Unlike a
 * tolerance in double this brings no bias, as the corrections start from rounding errors. */
HAMSIM_INLINE void hs_drop_small_moves(const hs_workspace *work, const hs_stages *x, int part)
{
    for (int g = 0; g < x->groups; g++) {
        EACH_DOF (i, work) {
            const size_t at = g * work->size + i;
            const real size =
                real_abs(x->rough->value[part][at]) + real_abs(hs_state_part(work, part)[i]);
            real *fresh = &x->fresh[part][at];
            *fresh = real_select(real_abs(*fresh - x->value[part][at]) <= 0x1p-106 * size,
                                 x->value[part][at], *fresh);
        }
    }
}

/* Takes one part's fresh stages as those of the active members. A watched sweep leaves in their
 * place how far each moved. */
HAMSIM_INLINE void hs_accept(const hs_workspace *work, const hs_stages *x, int part, int sweep,
                             hs_progress *progress)
{
    real *fresh = x->fresh[part], *value = x->value[part], *least = x->least[part];
    if (HS_REFINES(x))
        hs_drop_small_moves(work, x, part);
    if (sweep < HS_WATCH_FROM) {
        /* An inactive member is at a fixed point, so its lanes need no protecting. */
        HS_UNROLL_METHOD
        for (int g = 0; g < x->groups; g++) {
            EACH_DOF (i, work) {
                const size_t at = g * work->size + i;
                progress->changed |= (real_mask)fresh[at] ^ (real_mask)value[at];
                value[at] = fresh[at];
            }
        }
        return;
    }
    HS_UNROLL_METHOD
    for (int g = 0; g < x->groups; g++) {
        EACH_DOF (i, work) {
            const size_t at = g * work->size + i;
            const real moved = real_abs(fresh[at] - value[at]);
            const real before = sweep == HS_WATCH_FROM ? real_of(__builtin_inf()) : least[at];
            least[at] = real_min(real_select(moved == 0, before, moved), before);
            progress->improved |= (real_mask)least[at] ^ (real_mask)before;
            progress->changed |= (real_mask)fresh[at] ^ (real_mask)value[at];
            value[at] = hs_for_members(progress->active, fresh[at], value[at]);
            fresh[at] = moved;
        }
    }
}

/* Brings all values to one unit: q sqrt(mass), or else a value times its conjugate, an action. */
HAMSIM_INLINE real hs_weight(const hs_workspace *work, int i, const real *conjugate)
{
    if (!HS_QUADRATIC)
        return real_abs(*conjugate);
    return real_select(work->w[i] != 0, real_rsqrt(real_abs(work->w[i])), real_of(0));
}

/* The last sweep's largest move relative to the largest stage value, as they are or weighted. */
HAMSIM_INLINE real hs_residual(const hs_workspace *work, const hs_stages *x, bool weighted)
{
    const hs_stages *whole = HS_REFINES(x) ? x->rough : x;
    const double unit = HS_REFINES(x) ? HS_FINER : 1;
    real largest = real_of(0),
         norm = real_of(DBL_MIN / DBL_EPSILON); /* below which digits are lost */
    HS_UNROLL
    for (int part = HS_Q; part <= (HS_QUADRATIC ? HS_Q : HS_P); part++) {
        HS_UNROLL_METHOD
        for (int g = 0; g < x->groups; g++) {
            EACH_DOF (i, work) {
                const size_t at = g * work->size + i;
                const real weight =
                    weighted ? hs_weight(work, i, &whole->value[!part][at]) : real_of(1);
                largest = real_max(weight * x->fresh[part][at], largest);
                norm = real_max(unit * weight * real_abs(whole->value[part][at]), norm);
            }
        }
    }
    return hs_member_max(work, largest) / hs_member_max(work, norm);
}

/* A stalled iteration usually hops between two roundings of a stage, and which comes first depends
 * on the side from which it arrived. Always stopping after as many hops would favour one, and the
 * energy would drift. So this evenly spread sequence, the multiples of the golden ratio, adds one
 * at times. It moves on every 2^repeat_shift steps. */
HAMSIM_INLINE real_mask hs_pseudorandom_bit(const hs_workspace *work, const hs_step *step,
                                            int repeat_shift)
{
    typedef uint64_t whole __attribute__((vector_size(sizeof(real))));
    const whole number = (whole)(hs_step_number(work, step) + 0x1p52) ^ (whole)real_of(0x1p52);
    return -(real_mask)((number >> repeat_shift) * UINT64_C(0x9e3779b97f4a7c15) >> 63);
}

/* Where two roundings of a stage are both fixed points, the iteration keeps the one on the side
 * from which it arrives, and the first guess errs to the same side on every orbit. So one early
 * correction is overdone, forward or backward by that sequence, to hide that side. This costs one
 * or two sweeps. The second-order form does without: a stage acts on itself only in h^2 there,
 * which matters only at steps of a sixth of a period or more. So does a first step, whose guess is
 * too rough to be made worse, and double-double, which refines the stages. */
HAMSIM_INLINE void hs_hide_side_of_approach(const hs_workspace *work, const hs_stages *x, int part,
                                            const hs_step *step, int sweep)
{
    if (HS_QUADRATIC || HS_WIDE || sweep != HS_HIDE_SIDE_AT)
        return;
    const real either = real_select(hs_pseudorandom_bit(work, step, 1), real_of(4), real_of(-4));
    const real by = real_select(hs_step_number(work, step) != 0, either, real_of(0));
    HS_UNROLL_METHOD
    for (int g = 0; g < x->groups; g++) {
        EACH_DOF (i, work) {
            real *fresh = &x->fresh[part][g * work->size + i];
            *fresh = real_fma(by, *fresh - x->value[part][g * work->size + i], *fresh);
        }
    }
}

/* Retires the members that have stalled: as converged, or as failed. */
HAMSIM_INLINE void hs_retire_stalled(const hs_workspace *work, const hs_stages *x,
                                     const hs_step *step, int sweep, hs_progress *progress)
{
    const hs_members idle = progress->active & ~hs_members_with(work, progress->improved);
    HS_UNROLL
    for (int k = HS_IDLE_TO_GIVE_UP - 1; k > 0; k--)
        progress->idle[k] = progress->idle[k - 1] & idle;
    progress->idle[0] = idle;
    const hs_members patient = hs_members_with(work, hs_pseudorandom_bit(work, step, 0));
    const hs_members stalled =
        progress->idle[HS_IDLE_TO_STOP] | (progress->idle[HS_IDLE_TO_STOP - 1] & ~patient);
    const hs_members hopeless = sweep < work->input->iteration.max_sweeps
                                    ? progress->idle[HS_IDLE_TO_GIVE_UP - 1]
                                    : progress->active;
    if (!(stalled | hopeless))
        return;
    const real residual = hs_residual(work, x, false);
    const real_mask settled =
        (residual <= HS_ROUND_OFF) & (hs_residual(work, x, true) <= HS_UNIT_FREE_ROUND_OFF);
    const hs_members converged = stalled & hs_members_with(work, settled);
    progress->failed |= hopeless & ~converged;
    progress->active &= ~(converged | hopeless);
}

#endif
