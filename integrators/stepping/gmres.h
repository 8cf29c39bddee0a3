/* Restarted GMRES: Saad and Schultz, "GMRES: a generalized minimal residual algorithm for solving
 * nonsymmetric linear systems" (1986). */
#ifndef HS_INTEGRATORS_GMRES_H
#define HS_INTEGRATORS_GMRES_H

#include "support/error.h"

typedef struct hs_gmres hs_gmres;

typedef struct hs_linear_map {
    void (*apply)(void *context, const double *x, double *out);
    void *context;
} hs_linear_map;

double hs_gmres_bytes(ptrdiff_t size);
hs_gmres *hs_gmres_new(ptrdiff_t size, hamsim_error *err);
void hs_gmres_free(hs_gmres *gmres);

/* Finds x with |b - A x| <= goal, or as near as it gets before it stalls. If A is singular or not
 * finite, x may not be finite. */
void hs_gmres_solve(hs_gmres *gmres, hs_linear_map A, const double *b, double goal, double *x);

#endif
