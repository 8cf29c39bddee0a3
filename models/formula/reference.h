/* The names that an expression of the state has for any model: q0 or q[0], p0 or p[0], a body's
 * parameter such as masses[1], and distance(i, j). */
#ifndef HS_MODELS_FORMULA_REFERENCE_H
#define HS_MODELS_FORMULA_REFERENCE_H

#include "models/formula/graph.h"

#include <hamsim/model.h>

enum { HS_NO_REFERENCE = -2 };

/* Its node, or -1 after filling the graph's error, or HS_NO_REFERENCE. */
int hs_reference_resolve(hs_graph *graph, const hamsim_model_spec *spec, int n, const char *name);

#endif
