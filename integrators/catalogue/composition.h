/* Methods made of several steps of another (Hairer, Lubich and Wanner, Geometric Numerical
 * Integration, section II.4). Both refuse a result with too many stages. */
#ifndef HS_INTEGRATORS_CATALOGUE_COMPOSITION_H
#define HS_INTEGRATORS_CATALOGUE_COMPOSITION_H

#include "integrators/methods/method.h"

/* Phi(h/2) o Phi*(h/2): the adjoint goes first. */
bool hs_method_symmetrize(const hs_method *phi, hs_method *result, hamsim_error *err);

/* Raises the order of a symmetric method by two, and refuses any other. */
bool hs_method_triple_jump(const hs_method *phi, hs_method *result, hamsim_error *err);

#endif
