/* A method's order conditions Phi(t) = 1 / gamma(t), evaluated on demand within a fixed effort. */
#ifndef HS_INTEGRATORS_ANALYSIS_WEIGHTS_H
#define HS_INTEGRATORS_ANALYSIS_WEIGHTS_H

#include "integrators/analysis/trees.h"
#include "integrators/methods/method.h"

typedef struct hs_weights hs_weights;

hs_weights *hs_weights_new(const hs_method *method, hs_colouring colouring, hamsim_error *err);
void hs_weights_free(hs_weights *weights);

/* Makes the trees up to this order, unless they are too many: see the forest's `order`. */
bool hs_weights_reach(hs_weights *weights, int order, hamsim_error *err);
const hs_forest *hs_weights_forest(const hs_weights *weights);

typedef enum hs_condition {
    HS_CONDITION_HOLDS,
    HS_CONDITION_FAILS,
    HS_CONDITION_UNKNOWN, /* the effort is spent, or the coefficients' errors would hide a failure
                           */
} hs_condition;

/* `residual` is Phi(t) - 1 / gamma(t). */
hs_condition hs_weights_check(hs_weights *weights, int tree, hs_quad *residual);

#endif
