/* Splitting methods for H = A + eps B, where the flow of A is exact and eps is small. */
#ifndef HS_INTEGRATORS_METHODS_NEAR_INTEGRABLE_H
#define HS_INTEGRATORS_METHODS_NEAR_INTEGRABLE_H

#include "integrators/methods/sequence.h"

enum { HS_MAX_CORRECTOR = 17 };

/* Kicks at the nodes of Gauss's rule (McLachlan 1995; Laskar and Robutel 2001). */
void hs_method_saba(int kicks, hs_method *method);

/* What takes the variables of the method with one kick to the true ones, for an odd order from 3
 * (Wisdom, Holman and Touma 1996). Its drifts add up to zero. Order 0 has no kicks. */
hs_splitting hs_corrector(int order);

/* The order in the step of the error that is linear in eps, with the method's corrector. */
int hs_linear_order(const hs_method *method);

#endif
