/* The numbers in `initial`. Those that are expressions wait until the parameters are known. */
#include "engine/plan/reader.h"

#include <math.h>
#include <string.h>

static double *array_of(hs_ensemble *ensemble, int n, hs_target target)
{
    if (target == HS_ELEMENT || target == HS_ENERGY)
        return target == HS_ENERGY ? &ensemble->energy : ensemble->elements;
    return ensemble->states ? ensemble->states + (target == HS_MOMENTUM ? n : 0) : NULL;
}

bool hs_take_initial_value(hs_plan_reader *r, const hs_setting *setting, hs_target target,
                           int first, int count)
{
    if (hs_is_decimal(setting->text)) {
        hs_ensemble *ensemble = r->plan->ensemble;
        double value, low;
        if (!hs_setting_parts(setting, &value, HS_IF_WIDE(r, &low), r->err))
            return false;
        for (int i = first; i < first + count; i++) {
            array_of(ensemble, r->plan->dof, target)[i] = value;
            if (hs_plan_is_wide(r->plan))
                array_of(ensemble->low, r->plan->dof, target)[i] = low;
        }
        return true;
    }
    if (r->expression_count % 256 == 0) {
        hs_value_text *more = reallocarray(r->expressions, r->expression_count + 256, sizeof *more);
        if (!more)
            return hs_fail(r->err, HAMSIM_ERROR_SYSTEM, "out of memory");
        r->expressions = more;
    }
    r->expressions[r->expression_count++] = (hs_value_text){setting->text, target, first, count};
    return true;
}

static bool refuse_not_finite(hs_plan_reader *r, double *const *arrays)
{
    for (const hs_value_text *it = r->expressions; it < r->expressions + r->expression_count;
         it++) {
        for (int i = 0; i < it->count; i++) {
            if (isfinite(arrays[it->array][it->first + i]))
                continue;
            const hs_setting *setting = hs_find_owner(r->root, it->text);
            return it->count == 1
                       ? hs_refuse_setting(setting, r->err, "%.80s is not a finite number",
                                           it->text)
                       : hs_refuse_setting(setting, r->err,
                                           "%.80s is not a finite number at i = %d", it->text, i);
        }
    }
    return hs_fail(r->err, HAMSIM_ERROR_SYSTEM, "out of memory");
}

static bool sweeps_a_parameter(const hs_plan_reader *r)
{
    const hs_setting *sweeps = hs_setting_find(hs_setting_find(r->root, "ensemble"), "sweep");
    for (size_t i = 0; sweeps && i < sweeps->count; i++) {
        const hs_setting *key = hs_setting_find(sweeps->items[i], "key");
        if (key && !strncmp(key->text, "model.", strlen("model.")))
            return true;
    }
    return false;
}

/* If the values follow a sweep, they are kept, and checked for each member instead of here. So are
 * those in double-double, which each member computes with all their digits. */
static bool compute(hs_plan_reader *r)
{
    const hs_plan *plan = r->plan;
    hs_formula_culprit culprit = NULL;
    hs_values *values = hs_values_new(r->expressions, r->expression_count, plan->model->spec,
                                      plan->dof, plan->model->formula, &culprit, r->err);
    if (!values) {
        const hs_setting *owner = culprit ? hs_find_owner(r->root, culprit) : NULL;
        return hs_blame(owner ? owner : r->state, r->err);
    }
    double *arrays[HS_MOMENTUM + 1] = {0};
    for (hs_target target = HS_PARAMETER + 1; target <= HS_MOMENTUM; target++)
        arrays[target] = array_of(plan->ensemble, plan->dof, target);
    const bool finite = hs_values_compute(values, plan->ensemble->k, arrays);
    if ((hs_values_use_parameters(values) && sweeps_a_parameter(r)) ||
        (finite && hs_plan_is_wide(plan))) {
        plan->ensemble->values = values;
        return true;
    }
    hs_values_free(values);
    return finite || refuse_not_finite(r, arrays);
}

static bool fingerprint(hs_plan_reader *r, hs_setting *setting, const double *values, size_t count)
{
    return r->plan->ensemble->values
               ? hs_fingerprint_text(r, setting)
               : hs_fingerprint_numbers(r, hs_setting_key(setting).text, values, count);
}

bool hs_read_initial_values(hs_plan_reader *r)
{
    const hs_plan *plan = r->plan;
    const hs_ensemble *ensemble = plan->ensemble;
    if ((r->energy && !hs_take_initial_value(r, r->energy, HS_ENERGY, 0, 1)) ||
        (r->expression_count && !compute(r)) ||
        (r->energy && !fingerprint(r, r->energy, &ensemble->energy, 1)))
        return false;
    if (r->state->kind != HS_GROUP || ensemble->bodies)
        return true;
    if (ensemble->states)
        return fingerprint(r, hs_setting_find(r->state, "q"), ensemble->states, plan->dof) &&
               fingerprint(r, hs_setting_find(r->state, ensemble->by_velocity ? "v" : "p"),
                           ensemble->states + plan->dof, plan->dof);
    const hamsim_parameter *elements = plan->model->spec->elements;
    for (int i = 0; i < HAMSIM_MAX_ELEMENTS && elements[i].name; i++) {
        hs_setting *setting = hs_setting_find(r->state, elements[i].name);
        if (!(ensemble->values ||
              hs_parameter_check(&elements[i], ensemble->elements[i], setting, r->err)) ||
            !fingerprint(r, setting, &ensemble->elements[i], 1))
            return false;
    }
    return true;
}
