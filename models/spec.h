/* Questions about a hamsim_model_spec. With a constant spec, the compiler answers them. */
#ifndef HS_MODELS_SPEC_H
#define HS_MODELS_SPEC_H

#include <hamsim/model.h>

static inline bool hs_spec_separable(const hamsim_model_spec *spec)
{
    return spec->separable || spec->inverse_mass;
}

static inline int hs_spec_bodies(const hamsim_model_spec *spec, int n)
{
    return spec->dof_multiple ? n / spec->dof_multiple : n;
}

/* The degrees of freedom that are judged together. */
static inline int hs_spec_body_dof(const hamsim_model_spec *spec, int n)
{
    return spec->one_body ? n : spec->dof_multiple ? spec->dof_multiple : 1;
}

/* NULL if the parameter may take this value, or else what it must do: "be positive". */
static inline const char *hs_parameter_rule(const hamsim_parameter *parameter, double value)
{
    if ((parameter->flags & HAMSIM_POSITIVE) && value <= 0)
        return "be positive";
    return (parameter->flags & HAMSIM_NONNEGATIVE) && value < 0 ? "not be negative" : NULL;
}

/* The number of named parameters. */
static inline int hs_spec_parameters(const hamsim_model_spec *spec)
{
    int count = 0;
    while (count < HAMSIM_MAX_PARAMETERS && spec->parameters[count].name)
        count++;
    return count;
}

/* The length of k, in which a per-body parameter takes a value for each body. */
static inline int hs_spec_parameter_values(const hamsim_model_spec *spec, int n)
{
    const int count = hs_spec_parameters(spec);
    const bool per_body = count && (spec->parameters[count - 1].flags & HAMSIM_PER_BODY);
    return per_body ? count - 1 + hs_spec_bodies(spec, n) : count;
}

static inline int hs_spec_invariants(const hamsim_model_spec *spec)
{
    int count = 0;
    while (count < HAMSIM_MAX_INVARIANTS && spec->invariants[count].name)
        count++;
    return count;
}

static inline int hs_invariant_components(const hamsim_invariant *invariant, int n)
{
    return invariant->components ? invariant->components(n) : 1;
}

/* The components of all the invariants together. */
static inline int hs_spec_invariant_values(const hamsim_model_spec *spec, int n)
{
    int total = 0;
    for (int i = 0; i < hs_spec_invariants(spec); i++)
        total += hs_invariant_components(&spec->invariants[i], n);
    return total;
}

#endif
