/* Newton's method without a matrix, in memory that is linear in the size of the system. */
#ifndef HS_INTEGRATORS_NEWTON_KRYLOV_H
#define HS_INTEGRATORS_NEWTON_KRYLOV_H

#include "integrators/stepping/stage_probe.h"

typedef struct hs_krylov hs_krylov;

double hs_krylov_bytes(const hs_equations *equations);
hs_krylov *hs_krylov_new(hs_equations *equations, const hs_probe *probe, hamsim_error *err);
void hs_krylov_free(hs_krylov *krylov);

/* Finds L to round-off, or else to the measured noise of the model. Returns HS_GOOD and the last
 * relative residual, or why it could not. */
int hs_krylov_solve(hs_krylov *krylov, double *residual);

/* The same, but a model without noise gets HS_NOT_CONVERGED at once. */
int hs_krylov_solve_noisy(hs_krylov *krylov, double *residual);

#endif
