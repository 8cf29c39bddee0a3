/* Simplified Newton iteration with a dense matrix, for stage equations that are few. */
#ifndef HS_INTEGRATORS_NEWTON_DENSE_H
#define HS_INTEGRATORS_NEWTON_DENSE_H

#include "integrators/stepping/stage_equations.h"

enum { HS_MOST_DENSE_UNKNOWNS = 1024 };

typedef struct hs_dense_solver hs_dense_solver;

double hs_dense_solver_bytes(const hs_equations *equations);
hs_dense_solver *hs_dense_solver_new(hs_equations *equations, hamsim_error *err);
void hs_dense_solver_free(hs_dense_solver *dense);

/* Finds L. Returns HS_GOOD, or why it could not. */
int hs_dense_solver_run(hs_dense_solver *dense);

/* The last residual of a solution, or NULL if every component has surely reached round-off. */
const double *hs_dense_solver_doubtful_residual(const hs_dense_solver *dense);

#endif
