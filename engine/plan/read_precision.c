/* `precision`, and what double-double asks of the rest of a config. */
#include "engine/plan/reader.h"

#include "integrators/methods/tableau.h"

#include <inttypes.h>
#include <math.h>

bool hs_read_precision(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    const hs_setting *setting = hs_read_key(r, r->root, "precision");
    size_t wide = 0;
    if (!hs_read_choice(r, setting, &wide))
        return false;
    if (!wide)
        return true;
    plan->features |= HS_WITH_LOW_PARTS;
    plan->schedule.wide = true;
    return hs_use(r, NULL, HS_USES_DOUBLE_DOUBLE, setting) &&
           (plan->ensemble->low = hs_alloc(1, sizeof *plan->ensemble->low, r->err));
}

static bool check_method(hs_plan_reader *r, const hs_setting *group, const hs_plan_method *method)
{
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

/* The other entries have the numbers as doubles. */
static bool fingerprint_low_parts(hs_plan_reader *r)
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
    return hs_fingerprint_add(r, "some number, beyond its 16th digit,", "hashed as %016" PRIx64,
                              hash);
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
    return fingerprint_low_parts(r);
}
