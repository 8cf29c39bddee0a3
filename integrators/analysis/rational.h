/* The stability function R(z) = det(I + z (e b^T - A)) / det(I - z A), in lowest terms. */
#ifndef HS_INTEGRATORS_ANALYSIS_RATIONAL_H
#define HS_INTEGRATORS_ANALYSIS_RATIONAL_H

#include "integrators/methods/method.h"

typedef struct hs_polynomial {
    int degree;
    hs_quad c[HS_MAX_STAGES + 1]; /* of z^0, z^1, ... */
} hs_polynomial;

/* R = P / Q, with P(0) = Q(0) = 1. */
typedef struct hs_rational {
    hs_polynomial P, Q;
} hs_rational;

/* Coefficients that the tableau's precision cannot tell from zero are zero. */
bool hs_rational_find(const hs_tableau *t, hs_quad precision, hs_rational *R, hamsim_error *err);

/* |R(x + iy)| */
hs_quad hs_rational_modulus(const hs_rational *R, hs_quad x, hs_quad y);

#endif
