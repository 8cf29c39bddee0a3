/* Linear and algebraic stability (Hairer and Wanner, Solving Ordinary Differential Equations II,
 * sections IV.3 and IV.12). */
#ifndef HS_INTEGRATORS_ANALYSIS_STABILITY_H
#define HS_INTEGRATORS_ANALYSIS_STABILITY_H

#include "integrators/analysis/rational.h"

typedef struct hs_stability {
    hs_rational R;
    double peak;        /* the supremum of |R| on the imaginary axis; may be infinite */
    double at_infinity; /* the limit of |R| */
    bool left_pole;     /* R has a pole with Re z <= 0 */
    bool a_stable, l_stable, algebraically_stable;
} hs_stability;

bool hs_stability_find(const hs_tableau *t, hs_quad precision, hs_stability *stability,
                       hamsim_error *err);

/* A pair has no R(z). Its test equation is the oscillator q' = p, p' = -q: for each step h[k],
 * radius[k] is the spectral radius of the step's 2 by 2 matrix. */
bool hs_stability_on_oscillator(const hs_method *method, const double *h, double *radius,
                                size_t count, hamsim_error *err);

#endif
