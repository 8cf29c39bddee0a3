#include "models/description/description.h"

#include "models/spec.h"

#include <string.h>

/* Any model may use these two names, with their usual meaning. */
static unsigned factors_of(const char *invariant)
{
    if (!strcmp(invariant, "angular_momentum"))
        return HS_FACTOR_Q | HS_FACTOR_P;
    return !strcmp(invariant, "momentum") ? HS_FACTOR_P : 0;
}

hs_description hs_describe(const hamsim_model_spec *spec)
{
    hs_description description = {.body_dof = spec->dof_multiple ? spec->dof_multiple : 1};
    for (int i = 0; i < hs_spec_invariants(spec); i++)
        description.factors[i] = factors_of(spec->invariants[i].name);
    return description;
}

const char *hs_describe_angles(const char *builtin)
{
    return !strcmp(builtin, "pendulum") || !strcmp(builtin, "double_pendulum") ? "q" : "";
}

hs_description hs_describe_by_name(const char *model, const char *const *invariants, int count)
{
    hamsim_model_spec spec = {.dof_multiple = !strcmp(model, "nbody") ? 3 : 1};
    for (int i = 0; i < count; i++)
        spec.invariants[i].name = invariants[i];
    return hs_describe(&spec);
}
