/* The `model` section: which model, and the values of its parameters. */
#include "engine/plan/reader.h"

#include <stdio.h>
#include <string.h>

size_t hs_parameter_names(const hamsim_parameter *list, size_t most, const char **names)
{
    size_t count = 0;
    for (; count < most && list[count].name; count++)
        names[count] = list[count].name;
    return count;
}

bool hs_parameter_check(const hamsim_parameter *parameter, double value, const hs_setting *where,
                        hamsim_error *err)
{
    const char *rule = hs_parameter_rule(parameter, value);
    const bool is_massless =
        value == 0 && parameter->flags & HAMSIM_PER_BODY && !strcmp(parameter->name, "masses");
    return !rule ||
           hs_refuse_setting(
               where, err, "must %s, but is %s%s", rule, hs_number_text(value).text,
               is_massless
                   ? "; a massless body has no momentum, so it needs initial.v or initial.bodies"
                   : "");
}

static hs_formula_definition *read_definitions(hs_plan_reader *r, const char *name, size_t *count)
{
    const hs_setting *group = hs_setting_find(r->model, name);
    *count = group ? group->count : 0;
    hs_formula_definition *list = hs_alloc(*count, sizeof *list, r->err);
    for (size_t i = 0; list && i < *count; i++)
        list[i] = (hs_formula_definition){group->items[i]->name, group->items[i]->text};
    return list;
}

const hs_setting *hs_find_owner(const hs_setting *setting, const char *text)
{
    const hs_setting *owner = setting->name == text || setting->text == text ? setting : NULL;
    for (size_t i = 0; !owner && i < setting->count; i++)
        owner = hs_find_owner(setting->items[i], text);
    return owner;
}

static bool compile_formula(hs_plan_reader *r, hs_setting *coordinates, hs_setting *momenta)
{
    const hs_setting *hamiltonian = hs_setting_find(r->model, "hamiltonian");
    hs_formula formula = {.hamiltonian = hamiltonian->text,
                          .coordinate_count = hs_setting_leaf_count(coordinates),
                          .parameter_count = r->parameters->count};
    HS_AUTO_FREE const char **q = hs_setting_texts(coordinates, r->err);
    HS_AUTO_FREE const char **p = hs_setting_texts(momenta, r->err);
    HS_AUTO_FREE const char **k = hs_alloc(formula.parameter_count, sizeof *k, r->err);
    HS_AUTO_FREE hs_formula_definition *definitions =
        read_definitions(r, "definitions", &formula.definition_count);
    HS_AUTO_FREE hs_formula_definition *invariants =
        read_definitions(r, "invariants", &formula.invariant_count);
    HS_AUTO_FREE hs_formula_definition *sizes = read_definitions(r, "sizes", &formula.size_count);
    HS_AUTO_FREE int *lengths = hs_alloc(formula.parameter_count, sizeof *lengths, r->err);
    if (!q || !p || !k || !definitions || !invariants || !sizes || !lengths)
        return false;
    for (size_t i = 0; i < formula.parameter_count; i++) {
        const hs_setting *parameter = r->parameters->items[i];
        k[i] = parameter->name;
        if (parameter->kind == HS_LIST && !(lengths[i] = (int)hs_setting_leaf_count(parameter)))
            return hs_refuse_setting(parameter, r->err, "must not be empty");
    }
    formula.parameter_lengths = lengths;
    formula.sizes = sizes;
    formula.coordinates = q;
    formula.momenta = p;
    formula.parameters = k;
    formula.definitions = definitions;
    formula.invariants = invariants;
    hs_formula_culprit culprit = NULL;
    r->plan->model = hs_model_from_formula(&formula, r->request->isa, &culprit, r->err);
    const hs_setting *owner = culprit ? hs_find_owner(r->model, culprit) : NULL;
    return r->plan->model || hs_blame(owner ? owner : hamiltonian, r->err);
}

static bool read_formula(hs_plan_reader *r)
{
    hs_setting *coordinates = hs_read_key(r, r->model, "coordinates");
    hs_setting *momenta = hs_read_key(r, r->model, "momenta");
    r->parameters = hs_setting_default(r->model, "parameters", NULL, r->err);
    if (!coordinates || !momenta || !r->parameters)
        return false;
    if (!hs_keys_check_names(r->config, r->model, NULL, 0, r->err)) {
        const size_t used = strlen(r->err->message);
        snprintf(r->err->message + used, sizeof r->err->message - used,
                 " (a formula's parameters are declared in model.parameters)");
        return false;
    }
    if (hs_setting_leaf_count(coordinates) != hs_setting_leaf_count(momenta))
        return hs_refuse_at(momenta->location, r->err,
                            "model.coordinates has %zu names, but model.momenta has %zu",
                            hs_setting_leaf_count(coordinates), hs_setting_leaf_count(momenta));
    return compile_formula(r, coordinates, momenta);
}

static const struct {
    const char *key;
    hs_model *(*make)(const char *text, hs_isa isa, hamsim_error *err);
} makers[] = {
    {"name", hs_model_builtin},
    {"source", hs_model_from_source},
    {"library", hs_model_from_library},
};

static bool find_model(hs_plan_reader *r)
{
    r->model = hs_setting_require(r->root, "model", "{ name = \"kepler\"; }", r->err);
    r->parameters = r->model;
    if (!r->model)
        return false;
    if (hs_setting_find(r->model, "hamiltonian"))
        return read_formula(r);
    for (size_t i = 0; i < HS_COUNT(makers); i++) {
        const hs_setting *setting = hs_setting_find(r->model, makers[i].key);
        if (!setting)
            continue;
        r->plan->model = makers[i].make(setting->text, r->request->isa, r->err);
        if (!r->plan->model)
            return hs_blame_location(setting->location, r->err);
        const char *names[HAMSIM_MAX_PARAMETERS];
        size_t count =
            hs_parameter_names(r->plan->model->spec->parameters, HAMSIM_MAX_PARAMETERS, names);
        if (hs_model_gravity(r->plan->model) == HS_MUTUAL_GRAVITY)
            names[count++] = "units";
        return hs_keys_check_names(r->config, r->model, names, count, r->err) &&
               hs_fingerprint_add(r, hs_setting_key(setting).text, "%s", r->plan->model->identity);
    }
    static const char *const kinds[] = {"name", "hamiltonian", "source", "library"};
    for (size_t i = 0; i < r->model->count; i++) {
        const hs_setting *item = r->model->items[i];
        const char *near = hs_suggest(item->name, kinds, HS_COUNT(kinds));
        if (near)
            return hs_refuse_at(item->location, r->err,
                                "model: unknown key \"%s\"; did you mean %s?", item->name, near);
    }
    return hs_refuse_setting(r->model, r->err, "needs a name, hamiltonian, source or library");
}

bool hs_read_model(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    plan->borrows_model = (plan->model = r->request->model);
    r->model = r->parameters = r->root;
    if (!plan->model && !find_model(r))
        return false;
    const hs_model *model = plan->model;
    plan->bodies.gravity = hs_model_gravity(model);
    const bool has[] = {[HS_USES_C_MODEL] = !model->is_builtin && !model->formula,
                        [HS_USES_NO_CENTRE] = !plan->bodies.gravity,
                        [HS_USES_NO_BODIES] = plan->bodies.gravity != HS_MUTUAL_GRAVITY,
                        [HS_USES_NO_SEPARATION] = !hs_spec_separable(model->spec),
                        [HS_USES_NO_MASSES] = !model->spec->inverse_mass};
    for (hs_feature feature = 0; feature < HS_COUNT(has); feature++)
        if (has[feature] && !hs_use(r, NULL, feature, r->model))
            return false;
    return true;
}

static bool read_parameter(hs_plan_reader *r, const hamsim_parameter *parameter, double *values,
                           double *low, size_t width)
{
    hs_setting *setting = hs_setting_default(r->parameters, parameter->name,
                                             hs_number_text(parameter->value).text, r->err);
    HS_AUTO_FREE hs_setting **leaves = hs_setting_leaves(setting, r->err);
    if (!leaves)
        return false;
    const size_t given = hs_setting_leaf_count(setting);
    if (given != width && !(parameter->flags & HAMSIM_PER_BODY))
        return hs_refuse_setting(setting, r->err, "must be one number, but has %zu", given);
    if (given != width && setting->kind != HS_SCALAR)
        return hs_refuse_setting(setting, r->err,
                                 "the initial state has %zu bodies, but this list has %zu", width,
                                 given);
    for (size_t i = 0; i < given; i++)
        if (!hs_setting_parts(leaves[i], &values[i], low ? &low[i] : NULL, r->err) ||
            !hs_parameter_check(parameter, values[i], leaves[i], r->err))
            return false;
    for (size_t i = given; i < width; i++) {
        values[i] = values[0];
        if (low)
            low[i] = low[0];
    }
    return hs_fingerprint_numbers(r, hs_setting_key(setting).text, values, width);
}

/* G from model.units, and the masses from initial.bodies. */
static bool is_supplied(const hs_plan_reader *r, int parameter)
{
    return parameter == HS_GRAVITY_G ? r->units.sizes[HS_MASS] > 0
                                     : parameter == HS_GRAVITY_MASSES && r->origins;
}

static bool supply_parameter(hs_plan_reader *r, const hamsim_parameter *parameter, double *values,
                             double *low, size_t width)
{
    const hs_setting *given = hs_setting_find(r->parameters, parameter->name);
    if (given)
        return hs_refuse_setting(given, r->err, "initial.bodies gives these; leave this key out");
    const bool are_masses = parameter->flags & HAMSIM_PER_BODY;
    const hs_quad gravity = are_masses ? 0 : hs_units_gravity(&r->units);
    for (size_t i = 0; i < width; i++) {
        values[i] = are_masses ? r->origins[i].mass : (double)gravity;
        if (low)
            low[i] = are_masses ? r->plan->ensemble->low->bodies[i].fields[HS_FIELD_MASS]
                                : hs_low_part(gravity);
    }
    HS_AUTO_FREE char *key = hs_format(r->err, "model.%s", parameter->name);
    return key && hs_fingerprint_numbers(r, key, values, width);
}

bool hs_read_parameters(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    const hamsim_model_spec *spec = plan->model->spec;
    plan->parameter_values = hs_spec_parameter_values(spec, plan->dof);
    hs_ensemble *lead = plan->ensemble, *low = lead->low;
    if (!(lead->k = hs_alloc(plan->parameter_values, sizeof *lead->k, r->err)) ||
        (low && !(low->k = hs_alloc(plan->parameter_values, sizeof *low->k, r->err))))
        return false;
    if (r->request->k)
        return memcpy(lead->k, r->request->k, plan->parameter_values * sizeof *lead->k);
    for (int i = 0; i < hs_spec_parameters(spec); i++) {
        const int first = hs_spec_parameter_first(spec, i);
        if (!(is_supplied(r, i) ? supply_parameter : read_parameter)(
                r, &spec->parameters[i], lead->k + first, low ? low->k + first : NULL,
                hs_spec_parameter_length(spec, i, plan->dof)))
            return false;
    }
    return true;
}
