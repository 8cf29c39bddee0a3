/* Each built-in model as a formula, from which whatever its C file lacks can be derived. */
#ifndef HS_MODELS_DESCRIPTION_FORMULAS_H
#define HS_MODELS_DESCRIPTION_FORMULAS_H

#include "models/formula.h"

/* For n degrees of freedom, with the spec's own parameters. For free(). */
hs_formula *hs_builtin_formula(const hamsim_model_spec *spec, int n, hamsim_error *err);

#endif
