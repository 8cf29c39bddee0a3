/* Judging a step by its difference from a less accurate one: an embedded formula's, or one whole
 * step beside two halves. */
#ifndef HS_KERNELS_AUTOMATIC_DIFFERENCE_H
#define HS_KERNELS_AUTOMATIC_DIFFERENCE_H

#include "integrators/kernels/automatic/trial.h"

/* The gradient at the state, as one more stage of an explicit method. */
HAMSIM_INLINE void hs_gradient_as_stage(const hs_workspace *work, precise t, int stage)
{
    HS_PRECISE_ARRAY(q, work, 1);
    HS_PRECISE_ARRAY(p, work, 2);
    const size_t at = stage * work->size;
    hs_precise_field(work, t, hs_state_values(work, HS_Q, q), hs_state_values(work, HS_P, p),
                     hs_explicit_gradients(work, HS_Q) + at,
                     hs_explicit_gradients(work, HS_P) + at);
}

HAMSIM_INLINE void hs_find_embedded_differences(const hs_workspace *work, const hs_step *step,
                                                precise end)
{
    const hs_coefficients *method = hs_method_of(work);
    __attribute__((unused)) const precise *H_q = hs_explicit_gradients(work, HS_Q),
                                          *H_p = hs_explicit_gradients(work, HS_P);
    hs_gradient_as_stage(work, end, method->stages);
    for (int estimate = 0; estimate < method->estimates; estimate++) {
        HS_PRECISE_ARRAY(dq, work, 1);
        HS_PRECISE_ARRAY(dp, work, 2);
        EACH_DOF (i, work)
            dq[i] = dp[i] = PRECISE_ZERO;
        const int row = 2 * (method->stages + 1 + estimate);
        hs_add_row(work, step, row, HS_QUADRATIC ? H_q : H_p, dq);
        hs_add_row(work, step, row + 1, H_q, dp);
        EACH_DOF (i, work) {
            hs_trial(work, HS_DIFFERENCE + 2 * estimate + HS_Q)[i] =
                HS_QUADRATIC ? work->w[i] * precise_lead(dq[i]) : precise_lead(dq[i]);
            hs_trial(work, HS_DIFFERENCE + 2 * estimate + HS_P)[i] = precise_lead(dp[i]);
        }
    }
}

/* The gradient at the end of a step that was taken is the first stage of the next. */
HAMSIM_INLINE void hs_pass_gradient_on(const hs_workspace *work, real_mask took)
{
    const size_t last = hs_method_of(work)->stages * work->size;
    for (int by = HS_Q; by <= (HS_QUADRATIC ? HS_Q : HS_P); by++) {
        precise *gradient = hs_explicit_gradients(work, by);
        EACH_DOF (i, work)
            gradient[i] = precise_select(took, gradient[last + i], gradient[i]);
    }
}

/* HS_DIFFERENCE holds the state after the whole step. The halves' error is 2^order - 1 times
 * smaller than the difference. Double-double rounds the whole state in each step, and not only the
 * increment, so there no tolerance asks for a difference below 16 such roundings.
 * Without a tolerance, the share is at most 2^-11. */
HAMSIM_INLINE void hs_find_doubling_difference(const hs_workspace *work)
{
    double share = 1 / (__builtin_ldexp(1, hs_method_of(work)->order) - 1);
    if (HS_WIDE) {
        const double tolerance =
            work->input->grid.tolerance > 0 ? work->input->grid.tolerance : 0x1p-113;
        share = __builtin_fmin(share, tolerance / 0x1p-102);
    }
    real *whole = hs_trial(work, HS_DIFFERENCE);
    const real *halves = work->q;
    for (size_t i = 0; i < 2 * work->size; i++) {
        const size_t error = 2 * work->size + i;
        whole[i] = share * ((whole[i] - halves[i]) + (whole[error] - halves[error]));
    }
}

/* With a second estimate of lower order, the two combine as in DOP853 (Hairer, Norsett and Wanner,
 * Solving Ordinary Differential Equations I, section II.10). */
HAMSIM_INLINE hs_judgement hs_judge_by_difference(const hs_workspace *work, bool less_noise)
{
    real largest = real_of(0);
    EACH_BODY (body, work) {
        HS_UNROLL
        for (int part = HS_Q; part <= HS_P; part++) {
            real error = hs_body_square(work, hs_trial(work, HS_DIFFERENCE + part), body);
            if (less_noise)
                error =
                    real_max(real_of(0),
                             error - hs_body_square(work, hs_trial(work, HS_NOISE + part), body));
            if (hs_method_of(work)->estimates == 2) {
                const real rough =
                    hs_body_square(work, hs_trial(work, HS_DIFFERENCE + 2 + part), body);
                error *= error / (real_fma(real_of(0.01), rough, error) + DBL_MIN);
            }
            error /= hs_error_scale(work, part, body, hs_body_change(work, part, body));
            largest = real_max(real_select(hs_is_nan(error), real_of(DBL_MAX), error), largest);
        }
    }
    return (hs_judgement){.log_error = hs_rough_log2(largest)};
}

#endif
