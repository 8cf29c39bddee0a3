#include "engine/plan/step_rule.h"

#include "integrators/analysis/structure.h"

#include <math.h>
#include <string.h>

bool hs_tolerance_check(double tolerance, hamsim_error *err)
{
    return (tolerance >= HS_MIN_TOLERANCE && tolerance <= HS_MAX_TOLERANCE) ||
           hs_refuse(err,
                     "the tolerance is relative, and must lie between %g and %g, but is %g; "
                     "without one, the steps are good to round-off",
                     HS_MIN_TOLERANCE, HS_MAX_TOLERANCE, tolerance);
}

bool hs_step_rule_scale(hs_step_rule *rule, hs_model *model, int n, const hs_method *method,
                        const char *step_scale, hs_method_traits *traits, hamsim_error *err)
{
    bool symmetric = true;
    rule->stepping = method->separable_only ? HS_REVERSIBLE : HS_TRANSFORMED;
    if (method->separable_only ? !hs_method_test_symmetric(method, &symmetric, err)
                               : !hs_method_find_traits(method, false, traits, err))
        return false;
    if (!symmetric)
        return hs_refuse(err, "a splitting method must be symmetric to follow a step scale without "
                              "drifting; use symmetrize() of it");
    rule->scaled = hs_model_with_scale(model, n, step_scale, err);
    return rule->scaled != NULL;
}

/* The scale is the rate of the transformed H's last coordinate, the time. */
double hs_step_rule_scale_at(const hs_step_rule *rule, hs_evaluation at)
{
    const hs_unit *unit = hs_program_evaluator(rule->scaled);
    const size_t n = at.n++;
    hamsim_error ignored;
    HS_AUTO_FREE double *y = hs_alloc(3 * (n + 1), sizeof *y, &ignored);
    HS_AUTO_FREE void *scratch = hs_alloc_aligned(unit->scratch_bytes(at.n), 1, &ignored);
    if (!y || !scratch)
        return NAN;
    at.q = memcpy(y, at.q, n * sizeof *y);
    at.p = memcpy(y + n + 1, at.p, n * sizeof *y);
    at.dH_dp = y + 2 * (n + 1);
    unit->evaluate(&at, scratch);
    return at.dH_dp[n];
}
