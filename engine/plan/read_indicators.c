/* The `indicators` list, and the tangent vectors that it needs. */
#include "engine/plan/reader.h"

static const char *const names[] = {"lyapunov", "megno", "sali", "spectrum", "symplecticity"};
static const unsigned features[HS_COUNT(names)] = {HS_WITH_LYAPUNOV, HS_WITH_MEGNO, HS_WITH_SALI,
                                                   HS_WITH_SPECTRUM, HS_WITH_SYMPLECTICITY};

static bool read_list(hs_plan_reader *r, hs_setting *list, unsigned *wanted)
{
    HS_AUTO_FREE hs_setting **leaves = hs_setting_leaves(list, r->err);
    for (size_t i = 0, choice; leaves && leaves[i]; i++) {
        if (!hs_read_choice(leaves[i], "indicator", names, HS_COUNT(names), &choice, r->err))
            return false;
        *wanted |= features[choice];
    }
    return leaves != NULL;
}

static bool add_fact(hs_plan_reader *r, unsigned wanted)
{
    hs_text text = {0};
    for (size_t i = 0; i < HS_COUNT(names); i++)
        if (wanted & features[i])
            hs_text_printf(&text, "%s%s", text.length ? ", " : "", names[i]);
    HS_AUTO_FREE char *list = hs_text_finish(&text, r->err);
    return list && hs_add_fact(r, "indicators", "%s", list);
}

static bool compile(hs_plan *plan, hamsim_error *err)
{
    plan->tangent_model = hs_model_with_tangents(plan->model, hs_plan_part_dof(plan),
                                                 hs_tangents_count(&plan->tangents),
                                                 plan->features & HS_WITH_MEGNO, err);
    if (!plan->tangent_model)
        return false;
    for (hs_plan_method *it = plan->methods; it < plan->methods + plan->method_count; it++)
        if (it->rule.scaled && !(it->scaled_tangents = hs_model_variant(
                                     plan->tangent_model, hs_tangents_dof(&plan->tangents),
                                     hs_program_source_of(it->rule.scaled).scale, NULL, err)))
            return false;
    return true;
}

bool hs_read_indicators(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    hs_setting *list = hs_setting_find(r->root, "indicators");
    unsigned wanted = 0;
    if (list && !read_list(r, list, &wanted))
        return false;
    if (!wanted)
        return true;
    if (hs_plan_is_wide(plan))
        return hs_refuse_wide(r, list->location, "indicators",
                              "the tangent vectors follow an orbit of their own, in double");
    if (plan->bodies.particles > 1)
        return hs_refuse_setting(list, r->err,
                                 "describe one orbit, but there are %zu test particles; give one, "
                                 "and sweep its elements",
                                 plan->bodies.particles);
    const bool spectrum = wanted & HS_WITH_SPECTRUM;
    const int most = spectrum ? HS_MAX_SPECTRUM_DOF : HS_MAX_INDICATOR_DOF;
    if (hs_plan_part_dof(plan) > most)
        return hs_refuse_setting(list, r->err,
                                 "the limit %sis %d degrees of freedom, and the model has %d",
                                 spectrum ? "for a spectrum " : "", most, hs_plan_part_dof(plan));
    if (2 * plan->method_count > HS_MAX_METHODS)
        return hs_refuse_setting(list, r->err, "allows at most %d methods", HS_MAX_METHODS / 2);
    plan->features |= wanted | HS_WITH_TANGENTS;
    plan->tangents = (hs_tangents){.n = hs_plan_part_dof(plan),
                                   .basis = spectrum                ? 2 * hs_plan_part_dof(plan)
                                            : wanted & HS_WITH_SALI ? 2
                                                                    : 1,
                                   .partner = wanted & HS_WITH_SYMPLECTICITY,
                                   .by_differences = !hs_model_has_second_derivatives(plan->model)};
    if (!compile(plan, r->err))
        return hs_blame(list, r->err);
    return add_fact(r, wanted) &&
           (!plan->tangents.by_differences ||
            hs_add_warning(r, list->location,
                           "the model has no hessian_times, so the indicators use differences of "
                           "its gradient, which are good to about 1e-9"));
}
