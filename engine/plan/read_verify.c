/* output.verify, and the twins that it adds to the methods. */
#include "engine/plan/reader.h"
#include "integrators/catalogue/expression.h"

#include <math.h>

/* At round-off no run is more accurate than another, and one twin might happen to err as the method
 * does. So there are two, with steps unlike each other's and those of the default method. */
static const struct {
    const char *name;
    double tolerance;
} twins[][HS_TWINS] = {
    {{"gauss(8)", HS_MIN_TOLERANCE}, {"gauss(7)", 0}},
    {{"gauss(16)", HS_MIN_WIDE_TOLERANCE}, {"gauss(15)", 0}}}; /* in double-double */

static bool add_twin(hs_plan_reader *r, int number, double max_step)
{
    hs_plan *plan = r->plan;
    hs_plan_method *twin = &plan->methods[plan->method_count + number];
    *twin = (hs_plan_method){.rule = {.stepping = HS_AUTOMATIC,
                                      .tolerance = twins[hs_plan_is_wide(plan)][number].tolerance,
                                      .max_step = max_step,
                                      .wide = plan->model->wide,
                                      .keeps_extent = number == 0},
                             .step = copysign(1, plan->schedule.end - plan->schedule.start)};
    twin->method = hs_method_parse(twins[hs_plan_is_wide(plan)][number].name, NULL, 0, r->err);
    return twin->method && hs_method_find_traits(twin->method, false, &twin->traits, r->err);
}

bool hs_read_verify(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    const hs_setting *setting;
    if (!hs_read_output_flag(r, "verify", &setting))
        return false;
    if (!setting)
        return true;
    if (hs_plan_tracks(plan) + HS_TWINS > HS_MAX_METHODS)
        return hs_refuse_setting(setting, r->err, "allows at most %d methods",
                                 (HS_MAX_METHODS - HS_TWINS) /
                                     (hs_plan_tangent_tracks(plan) ? 2 : 1));
    double max_step = 0;
    for (size_t m = 0; m < plan->method_count; m++)
        if (plan->methods[m].rule.max_step > 0 &&
            !(max_step > 0 && max_step < plan->methods[m].rule.max_step))
            max_step = plan->methods[m].rule.max_step;
    plan->features |= HS_WITH_VERIFICATION;
    for (int number = 0; number < HS_TWINS; number++)
        if (!add_twin(r, number, max_step))
            return false;
    return hs_add_fact(r, "output.verify", "true");
}
