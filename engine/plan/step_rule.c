#include "engine/plan/step_rule.h"

#include "integrators/analysis/structure.h"

#include <math.h>
#include <string.h>

bool hs_tolerance_check(double tolerance, bool wide, hamsim_error *err)
{
    const double least = wide ? HS_MIN_WIDE_TOLERANCE : HS_MIN_TOLERANCE;
    return (tolerance >= least && tolerance <= HS_MAX_TOLERANCE) ||
           hs_refuse(err,
                     "the tolerance is relative, and must lie between %g and %g, but is %g; "
                     "without one, the steps are good to round-off",
                     least, HS_MAX_TOLERANCE, tolerance);
}

bool hs_flows_check(const hs_model *model, const hs_method *method, bool steps_vary,
                    hamsim_error *err)
{
    if (method->on_flows && !model->spec->own.has_flows)
        return hs_refuse(err,
                         "the Wisdom-Holman and SABA methods need a dominant centre of gravity, as "
                         "the models nbody and kepler have; %s is symplectic for this H",
                         hs_spec_separable(model->spec) ? "blanes_moan4" : "gauss(2)");
    return !method->on_flows || !steps_vary ||
           hs_refuse(err, "the Wisdom-Holman and SABA methods need a fixed step, such as a "
                          "twentieth of the shortest period; gauss(8) takes steps that vary");
}

bool hs_flows_check_start(const hs_model *model, const hs_method *method, int n, const double *k,
                          const double *q, const hs_body_names *names, const int *numbers,
                          hamsim_error *err)
{
    double share = 0;
    const size_t place = method->on_flows && hs_model_gravity(model) == HS_MUTUAL_GRAVITY
                             ? hs_most_disturbed(n / 3, k, q, &share)
                             : 0;
    return share <= HS_LARGEST_DISTURBANCE ||
           hs_refuse(err,
                     "the Wisdom-Holman and SABA methods need a dominant centre, about which the "
                     "bodies are listed outward, but the other forces on %s are %.2g times that of "
                     "the centre; use gauss(8) with step = \"auto\"",
                     hs_body_label(names, numbers ? (size_t)numbers[place] : place).text, share);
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
