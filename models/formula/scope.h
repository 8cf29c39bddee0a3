/* The names that a formula may use: its variables, sizes, parameters and definitions. */
#ifndef HS_MODELS_FORMULA_SCOPE_H
#define HS_MODELS_FORMULA_SCOPE_H

#include "models/formula.h"
#include "models/formula/convert.h"

#include <hamsim/model.h>

typedef struct hs_scope {
    hs_graph graph;
    hs_converter converter;
    hs_formula_culprit *culprit;
    struct hs_symbol *symbols; /* sorted by name */
    size_t count;
    int depth;
    hs_expr_word unknown; /* the name that was last refused as such */
    int n;
    /* In an expression of the state, the model. It gives meaning to references. */
    const hamsim_model_spec *spec;
} hs_scope;

/* Checks the names and every definition. Call hs_scope_clear afterwards, whatever the result. The
 * scope must not move. */
bool hs_scope_init(hs_scope *scope, const hs_formula *formula, hs_formula_culprit *culprit,
                   hamsim_error *err);

/* For expressions of the state of any model. `formula` is the model's, or NULL. */
bool hs_scope_init_for_state(hs_scope *scope, const hamsim_model_spec *spec, int n,
                             const hs_formula *formula, hs_formula_culprit *culprit,
                             hamsim_error *err);
void hs_scope_clear(hs_scope *scope);

bool hs_scope_has(const hs_scope *scope, const char *name);

/* The length of the array that a coordinate declares, or 0 for a single one. */
int hs_scope_length(const hs_scope *scope, const char *declaration);

/* The node of an expression, or -1 after setting the culprit. */
int hs_scope_parse(hs_scope *scope, const char *text);

#endif
