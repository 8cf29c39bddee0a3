/* Questions about a hamsim_model_spec. With a constant spec, the compiler answers them. */
#ifndef HS_MODELS_SPEC_H
#define HS_MODELS_SPEC_H

#include <hamsim/model.h>

/* Calls a function of `model`. A general unit has its own way. */
#ifndef HS_CALL
#define HS_CALL(name, ...) model.name(__VA_ARGS__)
#endif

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

/* Where a parameter begins in k. It has one value, or one for each body, or is a formula's list. */
static inline int hs_spec_parameter_first(const hamsim_model_spec *spec, int i)
{
    return i && spec->own.parameter_ends[0] ? spec->own.parameter_ends[i - 1] : i;
}

static inline int hs_spec_parameter_length(const hamsim_model_spec *spec, int i, int n)
{
    if (spec->own.parameter_ends[0])
        return spec->own.parameter_ends[i] - hs_spec_parameter_first(spec, i);
    return spec->parameters[i].flags & HAMSIM_PER_BODY ? hs_spec_bodies(spec, n) : 1;
}

static inline bool hs_spec_parameter_is_list(const hamsim_model_spec *spec, int i)
{
    return spec->parameters[i].flags & HAMSIM_PER_BODY || hs_spec_parameter_length(spec, i, 0) > 1;
}

/* The length of k. */
static inline int hs_spec_parameter_values(const hamsim_model_spec *spec, int n)
{
    const int last = hs_spec_parameters(spec) - 1;
    return last < 0 ? 0
                    : hs_spec_parameter_first(spec, last) + hs_spec_parameter_length(spec, last, n);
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
