/* The order of a method, from its coefficients. */
#ifndef HS_INTEGRATORS_ANALYSIS_ORDER_H
#define HS_INTEGRATORS_ANALYSIS_ORDER_H

#include "integrators/methods/method.h"

typedef struct hs_order {
    int order;
    bool exact; /* otherwise a lower bound */
} hs_order;

bool hs_order_find(const hs_method *method, bool separable, hs_order *order, hamsim_error *err);

/* What a run records of a method. Quick enough for start-up. */
typedef struct hs_method_traits {
    int order; /* a lower bound where the exact order is out of reach */
    bool symplectic;
} hs_method_traits;

/* The traits on any H, or on a separable one, where either may be better. */
bool hs_method_find_traits(const hs_method *method, bool separable, hs_method_traits *traits,
                           hamsim_error *err);

enum { HS_LISTED_DEFECTS = 4 };

/* The conditions of one order that fail. */
typedef struct hs_defects {
    bool complete; /* every tree was examined; if not, only the list means anything */
    int trees, failures;
    double norm; /* the 2-norm of (Phi(t) - 1 / gamma(t)) / sigma(t): the principal error norm */
    int listed;
    struct {
        char condition[192]; /* such as "sum b_i a_ij c_j = 1/6" */
        double residual;     /* its left side minus its right */
    } first[HS_LISTED_DEFECTS];
} hs_defects;

bool hs_order_defects(const hs_method *method, bool separable, int order, hs_defects *defects,
                      hamsim_error *err);

#endif
