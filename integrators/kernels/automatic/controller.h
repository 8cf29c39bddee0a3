/* From a judgement to the length of the next step. All ratios are kept as their log2. */
#ifndef HS_KERNELS_AUTOMATIC_CONTROLLER_H
#define HS_KERNELS_AUTOMATIC_CONTROLLER_H

#include "integrators/kernels/automatic/trial.h"

/* How much longer the step could have been, to just meet the tolerance. */
HAMSIM_INLINE real hs_slack(const hs_workspace *work, hs_judgement judgement)
{
    const hs_coefficients *method = hs_method_of(work);
    const double tolerance = work->input->grid.tolerance;
    const real allowed =
        tolerance > 0 ? hs_rough_log2(real_of(tolerance * tolerance))
                      : real_of(method->estimator == HS_BY_POLYNOMIAL ? HS_POLYNOMIAL_ROUND_OFF
                                                                      : HS_DIFFERENCE_ROUND_OFF);
    return (allowed - judgement.log_error) * (0.5 / method->error_power);
}

/* The next step aims this far below the longest that would do, so that few are rejected. */
#define HS_MARGIN 0.2

/* The ratio of the next step to one that has been accepted.
 *
 * The estimate describes the step just taken, so its trend is carried one step on (Gustafsson
 * 1994). Where it says that a far longer step would do, nothing is acting on the bodies, and they
 * may be flying toward something that cannot be seen yet. The step then grows by only 1/256 at a
 * time, and so stays that small a part of the flight so far. */
HAMSIM_INLINE real hs_ratio_after_success(const hs_workspace *work, const hs_step *step, real slack)
{

    const real trend =
        real_min(real_max(slack + *hs_head(work, HS_LEAD, 0), real_of(-0.75)), real_of(0.5));
    const real_mask blind =
        (slack >= 2) & (real_abs(step->length) >= *hs_head(work, HS_SAFE_STEP, 0));
    const real most = real_select(blind, real_of(1.44 / 256), real_of(1));
    const real log_ratio = real_min(slack + trend - HS_MARGIN, most);
    return log_ratio;
}

/* The same for one that has been rejected. */
HAMSIM_INLINE real hs_ratio_after_failure(real slack)
{
    return real_max(real_min(slack, real_of(0)) - HS_MARGIN, real_of(-3));
}

/* Holds the ratio to max_step. */
HAMSIM_INLINE real hs_limit_ratio(const hs_workspace *work, const hs_step *step, real ratio)
{
    const double most = work->input->grid.max_step;
    return most > 0 ? real_min(ratio, most * (1 - DBL_EPSILON) / real_abs(step->length)) : ratio;
}

#endif
