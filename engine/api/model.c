#include "engine/api/handles.h"

#include "support/text.h"

#include <math.h>
#include <string.h>

static hamsim_model *wrap(hs_model *inner, hamsim_error *err)
{
    hamsim_model *model = inner ? hs_alloc(1, sizeof *model, err) : NULL;
    if (!model) {
        hs_model_free(inner);
        return NULL;
    }
    model->model = inner;
    for (int i = 0; i < hs_spec_parameters(inner->spec); i++)
        model->values[i] = inner->spec->parameters[i].value;
    return model;
}

static hamsim_model *load(hs_model *(*loader)(const char *, hs_isa, hamsim_error *),
                          const char *name, hamsim_error *err)
{
    hs_isa isa;
    if (!name)
        hs_refuse(err, "the model's name is NULL");
    return name && hs_isa_choose(&isa, err) ? wrap(loader(name, isa, err), err) : NULL;
}

hamsim_model *hamsim_model_new(const char *name, hamsim_error *err)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    return load(hs_model_builtin, name, HS_ERROR_OR_SPARE(err));
}

hamsim_model *hamsim_model_from_source(const char *path, hamsim_error *err)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    return load(hs_model_from_source, path, HS_ERROR_OR_SPARE(err));
}

hamsim_model *hamsim_model_from_library(const char *path, hamsim_error *err)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    return load(hs_model_from_library, path, HS_ERROR_OR_SPARE(err));
}

/* The names in a list, in one allocation with their text. */
static const char **split(const char *list, size_t *count, hamsim_error *err)
{
    const size_t length = list ? strlen(list) : 0, most = length / 2 + 1;
    const char **names = hs_alloc(most * sizeof *names + length + 1, 1, err);
    *count = 0;
    if (!names || !list)
        return names;
    char *rest = memcpy(names + most, list, length + 1);
    for (const char *name; (name = strtok_r(rest, ", \t", &rest));)
        names[(*count)++] = name;
    return names;
}

static hs_model *from_formula(hs_formula formula, size_t momenta, hamsim_error *err)
{
    hs_isa isa;
    hs_formula_culprit culprit;
    if (!formula.hamiltonian)
        hs_refuse(err, "the formula is NULL");
    else if (formula.coordinate_count != momenta || momenta == 0)
        hs_refuse(err,
                  "a formula needs as many momenta as coordinates, and at least one; it has "
                  "%zu and %zu",
                  momenta, formula.coordinate_count);
    else if (hs_isa_choose(&isa, err))
        return hs_model_from_formula(&formula, isa, &culprit, err);
    return NULL;
}

hamsim_model *hamsim_model_from_formula(const char *hamiltonian, const char *coordinates,
                                        const char *momenta, const char *parameters,
                                        hamsim_error *err)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    err = HS_ERROR_OR_SPARE(err);
    hs_formula formula = {.hamiltonian = hamiltonian};
    size_t momentum_count;
    HS_AUTO_FREE const char **q = split(coordinates, &formula.coordinate_count, err);
    HS_AUTO_FREE const char **p = split(momenta, &momentum_count, err);
    HS_AUTO_FREE const char **k = split(parameters, &formula.parameter_count, err);
    formula.coordinates = q;
    formula.momenta = p;
    formula.parameters = k;
    return q && p && k ? wrap(from_formula(formula, momentum_count, err), err) : NULL;
}

static bool find_parameter(const hamsim_model_spec *spec, const char *name, int *index,
                           hamsim_error *err)
{
    const char *names[HAMSIM_MAX_PARAMETERS] = {0};
    for (*index = 0; *index < hs_spec_parameters(spec); ++*index) {
        names[*index] = spec->parameters[*index].name;
        if (!strcmp(name, names[*index]))
            return true;
    }
    const char *near = hs_suggest(name, names, *index);
    return hs_refuse(err, "the model has no parameter \"%s\"%s%s%s", name,
                     near ? "; did you mean " : "", near ? near : "", near ? "?" : "");
}

static bool set(hamsim_model *model, const char *name, const double *values, size_t count,
                hamsim_error *err)
{
    int index;
    if (!model || !name || !values)
        return hs_refuse(err, "hamsim_model_set was given NULL");
    if (!find_parameter(model->model->spec, name, &index, err))
        return false;
    const hamsim_parameter *parameter = &model->model->spec->parameters[index];
    const bool per_body = parameter->flags & HAMSIM_PER_BODY;
    if (count == 0 || (count > 1 && !per_body))
        return hs_refuse(err, "%s cannot take %zu values", name, count);
    for (size_t i = 0; i < count; i++) {
        const char *rule =
            isfinite(values[i]) ? hs_parameter_rule(parameter, values[i]) : "be finite";
        if (rule)
            return hs_refuse(err, "%s must %s, but is %s", name, rule,
                             hs_number_text(values[i]).text);
    }
    if (per_body) {
        double *copy = hs_alloc(count, sizeof *copy, err);
        if (!copy)
            return false;
        free(model->per_body);
        model->per_body = memcpy(copy, values, count * sizeof *copy);
        model->bodies = count;
    }
    model->values[index] = values[0];
    return true;
}

hamsim_status hamsim_model_set(hamsim_model *model, const char *parameter, const double *values,
                               size_t count, hamsim_error *err)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    err = HS_ERROR_OR_SPARE(err);
    return set(model, parameter, values, count, err) ? HAMSIM_OK : err->status;
}

double *hs_api_parameters(const hamsim_model *model, int n, hamsim_error *err)
{
    const hamsim_model_spec *spec = model->model->spec;
    const int last = hs_spec_parameters(spec) - 1, count = hs_spec_parameter_values(spec, n);
    if (model->bodies > 1 && model->bodies != (size_t)hs_spec_bodies(spec, n)) {
        hs_refuse(err, "%s has %zu values, but there are %d bodies", spec->parameters[last].name,
                  model->bodies, hs_spec_bodies(spec, n));
        return NULL;
    }
    double *k = hs_alloc(count, sizeof *k, err);
    for (int i = 0; k && i < count; i++)
        k[i] = i < last            ? model->values[i]
               : model->bodies > 1 ? model->per_body[i - last]
                                   : model->values[last];
    return k;
}

void hamsim_model_free(hamsim_model *model)
{
    if (!model)
        return;
    hs_model_free(model->model);
    free(model->per_body);
    free(model);
}
