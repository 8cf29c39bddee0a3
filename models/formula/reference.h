/* The names that an expression of the state has for any model: q0 or q[0], p0 or p[0], a body's
 * parameter such as masses[1], and distance(i, j). */
#ifndef HS_MODELS_FORMULA_REFERENCE_H
#define HS_MODELS_FORMULA_REFERENCE_H

#include "models/formula/convert.h"

#include <hamsim/model.h>

enum { HS_NO_REFERENCE = -2 };

/* Its node, or -1 after filling the graph's error, or HS_NO_REFERENCE. */
int hs_reference_resolve(hs_converter *c, const hamsim_model_spec *spec, int n, const hs_expr *expr,
                         const hs_expr_node *name, int subscript);

bool hs_reference_is_parameter(const hamsim_model_spec *spec, const char *name);

#endif
