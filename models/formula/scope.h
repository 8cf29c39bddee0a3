/* The names that a formula may use: its variables, parameters and definitions. */
#ifndef HS_MODELS_FORMULA_SCOPE_H
#define HS_MODELS_FORMULA_SCOPE_H

#include "models/formula.h"
#include "models/formula/graph.h"

#include <hamsim/model.h>

typedef struct hs_scope {
    hs_graph *graph;
    hs_formula_culprit *culprit;
    struct hs_symbol *symbols; /* sorted by name */
    size_t count;
    int depth;
    /* In an expression of the state, the model and its size. They give meaning to references. */
    const hamsim_model_spec *spec;
    int n;
} hs_scope;

/* Checks the names and every definition. Call hs_scope_clear afterwards, whatever the result. */
bool hs_scope_init(hs_scope *scope, const hs_formula *formula, hs_graph *graph,
                   hs_formula_culprit *culprit);
void hs_scope_clear(hs_scope *scope);

/* The node of an expression, or -1 after setting the place. */
int hs_scope_parse(hs_scope *scope, const char *text);

#endif
