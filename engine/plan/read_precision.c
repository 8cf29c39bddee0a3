/* `precision`, and what double-double asks of the rest of a config. */
#include "engine/plan/reader.h"

#include "integrators/methods/tableau.h"

#include <inttypes.h>
#include <math.h>

bool hs_refuse_wide(hs_plan_reader *r, hs_location where, const char *what, const char *why)
{
    return hs_refuse_at(where, r->err, "%s cannot be used with precision = \"double-double\": %s",
                        what, why);
}

bool hs_read_precision(hs_plan_reader *r)
{
    static const char *const words[] = {"double", "double-double"};
    hs_plan *plan = r->plan;
    const hs_setting *setting = hs_setting_find(r->root, "precision");
    size_t wide = 0;
    if (setting && !hs_read_choice(setting, "precision", words, HS_COUNT(words), &wide, r->err))
        return false;
    if (!wide)
        return true;
    if (!plan->model->is_builtin && !plan->model->formula)
        return hs_refuse_wide(r, r->model->location, "a model in C",
                              "it computes in double; give its H as model.hamiltonian");
    plan->features |= HS_WITH_LOW_PARTS;
    plan->schedule.wide = true;
    plan->ensemble->low = hs_alloc(1, sizeof *plan->ensemble->low, r->err);
    return plan->ensemble->low && hs_add_fact(r, "precision", "%s", words[wide]);
}

static bool check_method(hs_plan_reader *r, const hs_setting *group, const hs_plan_method *method)
{
    if (method->method->on_flows)
        return hs_refuse_wide(r, group->location, method->name,
                              "its Kepler solver works in double; use gauss(16)");
    const double precision = (double)method->method->precision;
    return precision < 10 * HS_COMPUTED_PRECISION ||
           hs_add_warning(r, group->location,
                          "%s: its coefficients are known to about %.0f digits, so its errors may "
                          "stop falling near 1e-%.0f",
                          method->name, floor(0.5 - log10(precision)),
                          floor(0.5 - log10(precision)));
}

static uint64_t hash_numbers(uint64_t hash, const double *numbers, size_t count)
{
    for (size_t i = 0; numbers && i < count; i++)
        hash = hs_hash(hash, &(double){numbers[i] + 0.0}, sizeof(double)); /* -0 + 0 is +0 */
    return hash;
}

/* The other facts have the numbers as doubles. */
static bool add_low_parts_fact(hs_plan_reader *r)
{
    const hs_plan *plan = r->plan;
    const hs_ensemble *given = plan->ensemble, *low = given->low;
    uint64_t hash = hash_numbers(HS_HASH_START, low->k, plan->parameter_values);
    hash = hash_numbers(hash, low->elements, HAMSIM_MAX_ELEMENTS);
    hash = hash_numbers(hash, low->states, given->rows * 2 * plan->dof);
    hash = hash_numbers(hash, (const double[]){low->energy, plan->schedule.start_low}, 2);
    for (size_t body = 0; low->bodies && (body == 0 || body < plan->bodies.count); body++)
        hash = hash_numbers(hash, low->bodies[body].fields, HS_FIELDS);
    for (const hs_sweep *it = given->sweeps; it < given->sweeps + plan->swept_count; it++)
        hash = hash_numbers(hash, it->low, it->is_range ? 2 : it->count);
    for (size_t m = 0; m < plan->method_count; m++)
        hash = hash_numbers(hash, &plan->methods[m].step_low, 1);
    return hs_add_fact(r, "some number, beyond its 16th digit,", "hashed as %016" PRIx64, hash);
}

bool hs_widen_methods(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    if (!hs_plan_is_wide(plan))
        return true;
    for (size_t m = 0; m < plan->method_count; m++)
        if (!check_method(r, hs_setting_find(r->root, "methods")->items[m], &plan->methods[m]))
            return false;
    if (!hs_model_widen(plan->model, hs_plan_part_dof(plan), r->err))
        return hs_blame(hs_setting_find(r->root, "precision"), r->err);
    for (size_t m = 0; m < plan->method_count; m++)
        plan->methods[m].rule.wide = plan->model->wide;
    return add_low_parts_fact(r);
}
