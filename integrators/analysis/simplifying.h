/* Butcher's simplifying conditions, with c the row sums of A. */
#ifndef HS_INTEGRATORS_ANALYSIS_SIMPLIFYING_H
#define HS_INTEGRATORS_ANALYSIS_SIMPLIFYING_H

#include "integrators/methods/method.h"

/* The largest p, eta and zeta with B(p), C(eta) and D(zeta). None is given above p, beyond which
 * it would say nothing of the order; Euler's method has C(eta) for every eta. */
typedef struct hs_simplifying {
    int p, eta, zeta;
    hs_quad residual; /* sum b_i c_i^p - 1 / (p + 1) */
    bool resolved;    /* that residual is far above the noise, so B(p) did not pass for smallness */
} hs_simplifying;

hs_simplifying hs_simplifying_find(const hs_tableau *t, hs_quad precision);

#endif
