#include "models/check/spec.h"

#include "support/datasets.h"
#include "support/limits.h"
#include "support/spelling.h"

#include <math.h>
#include <string.h>

static bool is_among(const char *name, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(name, names[i]) == 0)
            return true;
    return false;
}

static bool is_parameter(const char *name, const hamsim_parameter *list, int count)
{
    for (int i = 0; i < count && list[i].name; i++)
        if (strcmp(name, list[i].name) == 0)
            return true;
    return false;
}

/* q, p, and q0, p12, ..., which swept initial values are called. */
static bool is_state(const char *name)
{
    return (*name == 'q' || *name == 'p') && !name[1 + strspn(name + 1, "0123456789")];
}

static bool check_spelling(const char *name, const char *role, hamsim_error *err)
{
    return (hs_expr_is_name(name) && *name != '_') ||
           hs_refuse(err,
                     "\"%.80s\" cannot name %s: use up to %d letters, digits and _, starting "
                     "with a letter",
                     name, role, HS_EXPR_MAX_NAME);
}

bool hs_spec_check_invariant_name(const hamsim_model_spec *spec, int index, hamsim_error *err)
{
    const char *name = spec->invariants[index].name;
    if (!check_spelling(name, "an invariant", err))
        return false;
    if (is_state(name) || hs_is_result_name(name))
        return hs_refuse(err, "\"%s\" cannot name an invariant: the result file uses that name",
                         name);
    bool taken = is_parameter(name, spec->parameters, HAMSIM_MAX_PARAMETERS) ||
                 is_parameter(name, spec->elements, HAMSIM_MAX_ELEMENTS);
    for (int i = 0; i < index; i++)
        taken = taken || strcmp(name, spec->invariants[i].name) == 0;
    return !taken ||
           hs_refuse(err, "\"%s\" cannot name an invariant: the model already uses that name",
                     name);
}

/* Parameters are keys of the config's `model` group, and elements of `initial`. */
static bool check_parameter(const hamsim_model_spec *spec, bool element, int i, hamsim_error *err)
{
    static const char *const keys[] = {"name",        "source",      "library",
                                       "hamiltonian", "coordinates", "momenta",
                                       "parameters",  "definitions", "invariants"};
    const hamsim_parameter *list = element ? spec->elements : spec->parameters, *it = &list[i];
    const char *role = element ? "an element" : "a parameter";
    if (!check_spelling(it->name, role, err))
        return false;
    if (is_parameter(it->name, list, i) ||
        (element
             ? is_state(it->name) || is_parameter(it->name, spec->parameters, HAMSIM_MAX_PARAMETERS)
             : is_among(it->name, keys, HS_COUNT(keys))))
        return hs_refuse(err, "\"%s\" cannot name %s: that name is taken", it->name, role);
    if (!isfinite(it->value))
        return hs_refuse(err, "the default of \"%s\" is not a finite number", it->name);
    if ((it->flags & HAMSIM_PER_BODY) && (element || i != hs_spec_parameters(spec) - 1))
        return hs_refuse(err, "\"%s\" is HAMSIM_PER_BODY, which only the last parameter may be",
                         it->name);
    return true;
}

static bool check_names(const hamsim_model_spec *spec, hamsim_error *err)
{
    for (int i = 0; i < hs_spec_parameters(spec); i++)
        if (!check_parameter(spec, false, i, err))
            return false;
    for (int i = 0; i < HAMSIM_MAX_ELEMENTS && spec->elements[i].name; i++)
        if (!check_parameter(spec, true, i, err))
            return false;
    for (int i = 0; i < hs_spec_invariants(spec); i++) {
        if (!hs_spec_check_invariant_name(spec, i, err))
            return false;
        if (!spec->invariants[i].value)
            return hs_refuse(err, "the invariant \"%s\" has no function", spec->invariants[i].name);
    }
    return true;
}

bool hs_spec_check(const hamsim_model_spec *s, hamsim_error *err)
{
    const bool spans = s->span_from || s->span_exact_from || s->span_dH_dq || s->span_energy;
    const struct {
        bool broken;
        const char *message;
    } rules[] = {
        {!s->name || !*s->name, "has no .name"},
        {!s->energy, "has no .energy"},
        {s->own.parameter_ends[0] || s->own.force_parts, "must leave out .own"},
        {s->gradient && hs_spec_separable(s),
         "is separable, so it must give .dH_dq in place of .gradient"},
        {s->gradient && (s->dH_dq || s->dH_dp),
         "must give .gradient or .dH_dq and .dH_dp, not both"},
        {!s->gradient && !s->dH_dq, "has no .dH_dq"},
        {!s->gradient && !s->dH_dp && !s->inverse_mass, "has neither .dH_dp nor .inverse_mass"},
        {s->dH_dp && s->inverse_mass, "must give .dH_dp or .inverse_mass, not both"},
        {s->constants < 0 || !s->constants != !s->prepare,
         "must give .prepare and the number of its .constants together"},
        {s->min_dof < 0 || s->max_dof < 0 || s->dof_multiple < 0 || s->min_dof > HS_MAX_DOF ||
             (s->max_dof && s->max_dof < s->min_dof),
         "allows no number of degrees of freedom"},
        {!s->elements[0].name != !s->start, "must give .elements and .start together"},
        {s->exact && s->dH_dt, "depends on time, so it cannot have .exact"},
        {spans && (s->span_from <= 0 || !s->span_dH_dq || !s->span_energy),
         "must give .span_from, .span_dH_dq and .span_energy together"},
        {s->span_exact_from < 0 || s->span_exact_from > s->span_from,
         "must have .span_exact_from between 0 and .span_from"},
        {spans && (!s->inverse_mass || s->dH_dt),
         "has span functions, which need .inverse_mass and an H that does not depend on time"},
    };
    for (size_t i = 0; i < HS_COUNT(rules); i++)
        if (rules[i].broken)
            return hs_refuse(err, "the model %s", rules[i].message);
    return check_names(s, err);
}
