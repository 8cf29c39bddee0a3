/* Computing nodes of the algebra in binary128, without a compiler. */
#ifndef HS_MODELS_FORMULA_EVALUATE_H
#define HS_MODELS_FORMULA_EVALUATE_H

#include "models/formula/graph.h"

/* Some outputs, and the nodes that they need. */
typedef struct hs_recipe {
    const hs_graph *graph;
    const hs_output *outputs;
    int count;
    int *steps, step_count;
    double work; /* at most so many operations */
} hs_recipe;

/* Free `steps` afterwards. */
bool hs_recipe_init(hs_recipe *recipe, hs_graph *graph, const hs_output *outputs, int count);

typedef struct hs_arguments {
    const double *k, *q, *p;
    double t;
    bool as_doubles; /* each value is rounded, to overflow where compiled code would */
    /* Unless NULL, these stand for k, and for the arrays of outputs. */
    const hs_quad *exact_k;
    hs_quad *const *exact_arrays;
} hs_arguments;

/* Stores the outputs in their `arrays`, unless that is NULL. Returns the first node that makes one
 * of them not finite, or else 0; -1 if memory runs out. Any number of threads may call it. */
int hs_recipe_evaluate(const hs_recipe *recipe, hs_arguments from, double *const *arrays);

#endif
