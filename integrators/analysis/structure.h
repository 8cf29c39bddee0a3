/* Properties of the map that a method computes, whatever the order of its stages and whether or
 * not some are repeated or unused. A `test` function fails only for want of memory. */
#ifndef HS_INTEGRATORS_ANALYSIS_STRUCTURE_H
#define HS_INTEGRATORS_ANALYSIS_STRUCTURE_H

#include "integrators/methods/method.h"

/* Merges the stages that always take equal values. Release with free(). */
hs_method *hs_method_reduce(const hs_method *method, hamsim_error *err);

/* A copy that makes no allowance for a user's rounding. Release with free(). */
hs_method *hs_method_as_written(const hs_method *method, hamsim_error *err);

/* If either is a splitting method, they are compared on separable H. */
bool hs_method_test_equal(const hs_method *a, const hs_method *b, bool *equal, hamsim_error *err);

/* Phi* = Phi */
bool hs_method_test_symmetric(const hs_method *method, bool *symmetric, hamsim_error *err);

/* Whether b_i abar_ij + bbar_j a_ji = b_i bbar_j and b = bbar: symplectic for every H. */
bool hs_method_is_symplectic(const hs_method *method);

bool hs_method_test_symplectic(const hs_method *method, bool separable, bool *symplectic,
                               hamsim_error *err);

/* Whether the same tableau acts on p and on q, as in pair(gauss(2)). */
bool hs_method_is_single(const hs_method *method);

#endif
