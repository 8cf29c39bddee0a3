/* One attempt at an automatic step: take it, judge it, keep or undo it, and choose the next. */
#ifndef HS_KERNELS_AUTOMATIC_ATTEMPT_H
#define HS_KERNELS_AUTOMATIC_ATTEMPT_H

#include "integrators/kernels/automatic/controller.h"
#include "integrators/kernels/automatic/difference.h"
#include "integrators/kernels/automatic/noise.h"
#include "integrators/kernels/automatic/polynomial.h"
#include "integrators/kernels/registers.h"

HAMSIM_INLINE hs_estimator hs_estimator_of(const hs_workspace *work, hs_shape shape,
                                           const hs_stages *stages)
{
    if (shape == HS_IMPLICIT && stages->has_polynomial)
        return HS_BY_POLYNOMIAL;
    return shape == HS_EXPLICIT && hs_method_of(work)->estimates ? HS_BY_EMBEDDING : HS_BY_DOUBLING;
}

HAMSIM_INLINE void hs_before_attempts(const hs_workspace *work, hs_shape shape, const hs_step *step)
{
    if (HS_HAS_EXPLICIT && shape == HS_EXPLICIT && hs_method_of(work)->estimates)
        hs_gradient_as_stage(work, hs_precise_start(work, step, 0), 0);
}

/* The state, and the work that a time-dependent H has done. */
typedef struct hs_saved_work {
    real p_t, error;
} hs_saved_work;

HAMSIM_INLINE hs_saved_work hs_save_state(const hs_workspace *work, int array)
{
    hs_copy_state(work, hs_trial(work, array), work->q);
    return (hs_saved_work){*hs_head(work, HS_P_T, 0), *hs_head(work, HS_P_T_ERROR, 0)};
}

HAMSIM_INLINE void hs_undo(const hs_workspace *work, real_mask members, hs_saved_work saved)
{
    for (size_t i = 0; i < HS_ARRAYS * work->size; i++)
        work->q[i] = real_select(members, hs_trial(work, HS_BEFORE)[i], work->q[i]);
    real *p_t = hs_head(work, HS_P_T, 0), *error = hs_head(work, HS_P_T_ERROR, 0);
    *p_t = real_select(members, saved.p_t, *p_t);
    *error = real_select(members, saved.error, *error);
}

/* The predictor's memory is always the guess for the next step. One that is not finite is dropped.
 */
HAMSIM_INLINE void hs_scale_guess(const hs_workspace *work, const hs_stages *x, real by)
{
    real *guess = (real *)work->input->members.memory;
    for (size_t i = 0; i < HS_PARTS * x->groups * work->size; i++)
        guess[i] = real_select(guess[i] * 0 == 0, by * guess[i], real_of(0));
}

/* The step, or under doubling the whole step and then its two halves. Returns the members for which
 * some part was not solved. */
HAMSIM_INLINE hs_members hs_take_trial(const hs_workspace *work, hs_shape shape, hs_stages *stages,
                                       hs_step step, hs_saved_work saved)
{
    const int parts = hs_estimator_of(work, shape, stages) == HS_BY_DOUBLING ? 3 : 1;
    hs_members unsolved = 0;
#pragma GCC unroll 1
    for (int part = 0; part < parts; part++) {
        if (part == 1) {
            hs_save_state(work, HS_DIFFERENCE);
            hs_undo(work, ~(real_mask){0}, saved);
            step.length *= 0.5;
            if (shape == HS_IMPLICIT)
                hs_scale_guess(work, stages, real_of(0.5));
        }
        if (part == 2) {
            step.start += step.length;
            step.offset = step.length;
        }
        hs_take_step(work, shape, stages, &step);
        unsolved |= shape == HS_IMPLICIT ? stages->unsolved : 0;
    }
    return unsolved;
}

typedef struct hs_second_look {
    hs_judgement judgement;
    real_mask blurred;
} hs_second_look;

/* Judges again, less the noise. Few steps need it, so it is kept out of the loop. */
static __attribute__((noinline, cold, unused)) void hs_look_again(const hs_kernel_input *input,
                                                                  const precise *start,
                                                                  const real *length,
                                                                  hs_second_look *look)
{
    const hs_team alone = {.count = 1};
    const hs_workspace work = hs_workspace_of(input, &alone, 1);
    const hs_stages x = hs_stages_in(work.scratch, 0, input->coefficients->stages, 0, 0);
    look->blurred = hs_measure_noise(&work, *length, *start);
    look->judgement = input->coefficients->estimator == HS_BY_POLYNOMIAL
                          ? hs_judge_by_polynomial(&work, &x, true)
                          : hs_judge_by_difference(&work, true);
}

/* Double-double allows steps that the clock loses, but not if they leave the state as it was too.
 */
HAMSIM_INLINE real_mask hs_is_stuck(const hs_workspace *work, real length)
{
    const real_mask too_short = hs_clock_cannot_resolve(work, length);
    if (!HS_WIDE)
        return too_short;
    real_mask idle = real_abs(length) < 0x1p-106 * real_abs(*hs_head(work, HS_ELAPSED, 0));
    for (size_t i = 0; hs_lanes_with(idle) && i < HS_ARRAYS * work->size; i++)
        idle &= work->q[i] == hs_trial(work, HS_BEFORE)[i];
    return too_short | idle;
}

/* Settles the members whose step is in `doubt`: it stands after all, or is undone, or ends them.
 * Corrects their slack, and returns those whose step does not stand. */
HAMSIM_INLINE real_mask hs_settle_doubts(const hs_workspace *work, const hs_step *step,
                                         real_mask doubt, real_mask unsolved, real *slack)
{
    const precise start = hs_precise_start(work, step, 0);
    const real length = step->length, safe = *hs_head(work, HS_SAFE_STEP, 0);
    hs_second_look look;
    hs_look_again(work->input, &start, &length, &look);
    const real_mask not_finite = hs_is_not_finite(work);
    real second = hs_slack(work, look.judgement);
    second = real_select(look.judgement.missed | unsolved, real_min(second, real_of(-1)), second);
    second = real_select(not_finite | hs_is_nan(second), real_of(-3), second);
    /* From rest, a force such as t^9 is as hard on every scale. So a first step is let through in
     * the end. */
    const real_mask vanishing =
        (hs_step_number(work, step) == 0) & (real_abs(length) < 0x1p-60 * HS_FINER * safe);
    second = real_select(vanishing & ~not_finite, real_max(second, real_of(0)), second);
    *slack = real_select(doubt, second, *slack);

    const real_mask collided = doubt & look.blurred & (real_abs(length) < 0x1p-10 * safe);
    const real_mask stuck = doubt & hs_is_stuck(work, length);
    hs_fail_members(work, stuck & not_finite, HS_NOT_FINITE);
    hs_fail_members(work, stuck | collided, HS_STEP_COLLAPSED);
    *hs_head(work, HS_EVALUATIONS, 0) += real_select(doubt, real_of(2 + HS_DRIVEN), real_of(0));
    return (doubt & (second < 0)) | stuck | collided;
}

/* Returns the members that took the step. A unit that lacks a shape leaves some values unread.
 * NOLINTBEGIN(clang-analyzer-deadcode.DeadStores) */
HS_LONG_INLINE real_mask hs_attempt_step(const hs_workspace *work, hs_shape shape,
                                         hs_stages *stages, hs_step *step)
{
    const hs_estimator estimator = hs_estimator_of(work, shape, stages);
    real *next = hs_head(work, HS_NEXT_STEP, 0), *safe = hs_head(work, HS_SAFE_STEP, 0);
    step->length = *next;
    const hs_saved_work saved = hs_save_state(work, HS_BEFORE);
    const hs_members unsolved = hs_take_trial(work, shape, stages, *step, saved);

    real elapsed = *hs_head(work, HS_ELAPSED, 0);
    elapsed += step->length + *hs_head(work, HS_ELAPSED_ERROR, 0); /* as the clock will have it */
    const precise end = HS_WIDE ? hs_precise_time(work, step, 0, precise_spread(1, 0))
                                : precise_from(work->input->grid.origin + elapsed);
    hs_judgement judgement;
    if (HS_HAS_IMPLICIT && estimator == HS_BY_POLYNOMIAL) {
        HS_UNROLL
        for (int part = HS_FIRST_PART; part <= HS_P; part++)
            hs_fit_polynomial(work, stages, part);
        hs_compare_ends(work, stages, step, end);
        judgement = hs_judge_by_polynomial(work, stages, false);
    } else {
        if (HS_HAS_EXPLICIT && estimator == HS_BY_EMBEDDING)
            hs_find_embedded_differences(work, step, end);
        else
            hs_find_doubling_difference(work);
        judgement = hs_judge_by_difference(work, false);
    }

    real slack = hs_slack(work, judgement), from = real_of(1);
    real_mask took = hs_is_good(work, 0);
    const real_mask doubt = took & (~(slack >= 0) | judgement.missed | hs_lanes_of(unsolved) |
                                    hs_is_stuck(work, step->length));
    const bool in_doubt = __builtin_expect(hs_lanes_with(doubt) != 0, 0);
    if (in_doubt)
        took &= ~hs_settle_doubts(work, step, doubt, hs_lanes_of(unsolved), &slack);
    real *lead = hs_head(work, HS_LEAD, 0), log_ratio = hs_ratio_after_success(work, step, slack);
    if (in_doubt) {
        hs_undo(work, ~took, saved);
        log_ratio = real_select(took, log_ratio, hs_ratio_after_failure(slack));
        from = real_select(took, from, -from);
    }
    *lead = log_ratio + real_select(took, -slack, *lead);
    const real ratio = hs_limit_ratio(work, step, hs_rough_exp2(log_ratio));
    *next = ratio * step->length;
    *safe = real_select(took, real_max(0x1p-10 * real_abs(step->length), *safe), *safe);

    if (HS_HAS_IMPLICIT && estimator == HS_BY_POLYNOMIAL) {
        hs_guess_from_polynomial(work, stages, from, ratio);
        if (in_doubt)
            hs_scale_guess(work, stages,
                           real_select(hs_lanes_of(unsolved), real_of(0), real_of(1)));
    } else if (HS_HAS_EXPLICIT && estimator == HS_BY_EMBEDDING) {
        hs_pass_gradient_on(work, took);
    } else if (shape == HS_IMPLICIT) {
        hs_scale_guess(work, stages, real_select(hs_lanes_of(unsolved), real_of(0), 2 * ratio));
    }
    hs_clock_move(work, step, took, step->length);
    return took;
}
/* NOLINTEND(clang-analyzer-deadcode.DeadStores) */

#endif
