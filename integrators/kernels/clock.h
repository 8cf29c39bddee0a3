/* Where each member of a batch stands in time, and the step that it is about to take. */
#ifndef HS_KERNELS_CLOCK_H
#define HS_KERNELS_CLOCK_H

#include "integrators/kernels/members.h"

#define HS_VARIES (HS_STEPPING != HS_FIXED)

/* Whether the method itself sees steps of different lengths. */
#define HS_OWN_LENGTHS (HS_STEPPING == HS_AUTOMATIC || HS_STEPPING == HS_REVERSIBLE)

typedef struct hs_step {
    double h; /* for all the members, unless they have their own lengths */
    real
        before[HS_INTERLEAVE]; /* the steps that each member had taken when the kernel was called */
    int64_t since;             /* the turns of the loop since then */
    real start, length;        /* of a varying step; such a kernel has one vector */
    real offset;               /* of the start from the clock, in the second half of a trial */
} hs_step;

/* Never a running sum. */
HAMSIM_INLINE real hs_grid_time(const hs_workspace *work, real steps)
{
    return work->input->grid.origin + steps * work->input->grid.step;
}

HAMSIM_INLINE hs_step hs_clock_load(const hs_workspace *work)
{
    hs_step step = {.h = work->input->step};
    EACH_VECTOR (u, work)
        step.before[u] = *hs_head(work, HS_STEPS, u);
    if (HS_VARIES)
        step.start = work->input->grid.origin + *hs_head(work, HS_ELAPSED, 0);
    return step;
}

/* The clock of a member that has failed stands still. */
HAMSIM_INLINE void hs_clock_store(const hs_workspace *work, const hs_step *step)
{
    if (HS_VARIES || work->input->aside || !hs_leads(work))
        return;
    EACH_VECTOR (u, work)
        *hs_head(work, HS_STEPS, u) +=
            real_select(hs_is_good(work, u), real_of((double)step->since), real_of(0));
}

/* Moves the clocks of the members that `took` a varying step of this duration. */
HAMSIM_INLINE void hs_clock_move(const hs_workspace *work, hs_step *step, real_mask took,
                                 real duration)
{
    real *elapsed = hs_head(work, HS_ELAPSED, 0), *error = hs_head(work, HS_ELAPSED_ERROR, 0);
    real *last = hs_head(work, HS_LAST_STEP, 0), sum = *elapsed, lost = *error;
    hs_add_term(&sum, &lost, precise_from(duration));
    *elapsed = real_select(took, sum, *elapsed);
    *error = real_select(took, lost, *error);
    *last = real_select(took, duration, *last);
    *hs_head(work, HS_STEPS, 0) += real_select(took, real_of(1), real_of(0));
    step->start = work->input->grid.origin + *elapsed;
}

/* The members whose clocks have reached their targets. input->step gives the direction. */
HAMSIM_INLINE real_mask hs_clock_has_arrived(const hs_workspace *work)
{
    const real beyond = *hs_head(work, HS_ELAPSED, 0) - *(real *)work->input->arrays.target;
    return (beyond + *hs_head(work, HS_ELAPSED_ERROR, 0)) *
               __builtin_copysign(1, work->input->step) >=
           0;
}

/* The members for which a step of this duration is too short to go on with. The compensated clock
 * has about 104 bits, so this leaves it 24 to spare. In double-double, a jump in the force takes
 * still shorter steps, whose loss to the clock is only a rounding. */
HAMSIM_INLINE real_mask hs_clock_cannot_resolve(const hs_workspace *work, real duration)
{
    const real span =
        real_max(real_abs(*hs_head(work, HS_ELAPSED, 0)), *hs_head(work, HS_SAFE_STEP, 0));
    return ~(duration * __builtin_copysign(1, work->input->step) > 0x1p-80 * HS_FINER * span);
}

/* Ends these members, if they are still going, at the time where they stand. */
HAMSIM_INLINE void hs_fail_members(const hs_workspace *work, real_mask members, int status)
{
    members &= hs_is_good(work, 0);
    real *failed_at = hs_head(work, HS_FAILED_AT, 0), *recorded = hs_head(work, HS_STATUS, 0);
    *failed_at =
        real_select(members, work->input->grid.origin + *hs_head(work, HS_ELAPSED, 0), *failed_at);
    *recorded = real_select(members, real_of(status), *recorded);
}

/* When the step starts, for vector u. */
HAMSIM_INLINE real hs_step_start(const hs_workspace *work, const hs_step *step, int u)
{
    return HS_VARIES ? step->start : hs_grid_time(work, step->before[u] + (double)step->since);
}

HAMSIM_INLINE real hs_step_length(const hs_step *step)
{
    return HS_OWN_LENGTHS ? step->length : real_of(step->h);
}

/* The time at this fraction of the step. A transformed H has that among its coordinates. */
HAMSIM_INLINE real hs_time_within(const hs_workspace *work, const hs_step *step, int u,
                                  real fraction)
{
    const real start = hs_step_start(work, step, u);
    return HS_PLAIN ? start + fraction * hs_step_length(step) : start;
}

HAMSIM_INLINE precise hs_precise_length(const hs_workspace *work, const hs_step *step)
{
    (void)work;
    return precise_of(hs_step_length(step), real_of(HS_OWN_LENGTHS ? 0 : work->input->step_low));
}

/* hs_step_start in the precision of the step. Double-double spares a model that never reads it. */
HAMSIM_INLINE precise hs_precise_start(const hs_workspace *work, const hs_step *step, int u)
{
#if HS_WIDE
    const hs_kernel_input *input = work->input;
    const wide origin = wide_of(input->grid.origin, input->grid.origin_low);
    if (!HS_DRIVEN)
        return PRECISE_ZERO;
    if (!HS_VARIES)
        return wide_fma(wide_from(step->before[u] + (double)step->since),
                        wide_of(input->grid.step, input->grid.step_low), origin);
    const wide elapsed = {*hs_head(work, HS_ELAPSED, 0), *hs_head(work, HS_ELAPSED_ERROR, 0)};
    return wide_add(wide_add(elapsed, wide_from(step->offset)), origin);
#else
    return hs_step_start(work, step, u);
#endif
}

/* hs_time_within, likewise. */
HAMSIM_INLINE precise hs_precise_time(const hs_workspace *work, const hs_step *step, int u,
                                      precise fraction)
{
    const precise start = hs_precise_start(work, step, u);
    return HS_PLAIN && (HS_DRIVEN || !HS_WIDE)
               ? precise_add(start, precise_times(fraction, hs_precise_length(work, step)))
               : start;
}

/* The time of a stage, for every vector. */
HAMSIM_INLINE void hs_stage_times(const hs_workspace *work, const hs_step *step, int stage,
                                  precise *t)
{
    const hs_coefficients *method = hs_method_of(work);
    EACH_VECTOR (u, work)
        t[u] =
            hs_precise_time(work, step, u, precise_spread(method->c[stage], method->low.c[stage]));
}

/* How many steps came before this one. For a kernel with one vector. */
HAMSIM_INLINE real hs_step_number(const hs_workspace *work, const hs_step *step)
{
    if (HS_VARIES)
        return *hs_head(work, HS_STEPS, 0);
    return work->input->aside ? real_of(0) : step->before[0] + (double)step->since;
}

/* (value + remainder) by, rounded once. Without the remainder, every step would err the same way.
 */
HAMSIM_INLINE real hs_scale_exactly(real value, real remainder, real by)
{
#ifdef HAMSIM_FUSES_
    return real_fma(value, by, remainder * by);
#else
    return value * by + (hs_product_error(value, by, value * by) + remainder * by);
#endif
}

HAMSIM_INLINE real hs_scaled_remainder(const hs_workspace *work, int k)
{
    return real_of(work->input->scaled[hs_method_of(work)->remainders + k]);
}

/* Entry k of the coefficients that carry the step, or its square. */
HAMSIM_INLINE precise hs_scaled(const hs_workspace *work, const hs_step *step, int k, bool squared)
{
    const real value = real_of(work->input->scaled[k]);
    if (!HS_OWN_LENGTHS)
        return precise_of(value, hs_scaled_remainder(work, k));
    const precise h = precise_from(step->length), by = squared ? precise_times(h, h) : h;
    if (HS_WIDE)
        return precise_times(precise_of(value, hs_scaled_remainder(work, k)), by);
    return precise_from(hs_scale_exactly(value, hs_scaled_remainder(work, k), precise_lead(by)));
}

#endif
