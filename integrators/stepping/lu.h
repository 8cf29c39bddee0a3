/* Dense linear equations, by LU with partial pivoting. Matrices are by rows. */
#ifndef HS_INTEGRATORS_LU_H
#define HS_INTEGRATORS_LU_H

/* Both work in place. A singular matrix shows up as a solution that is not finite. */
void hs_lu_factor(double *A, int *pivot, int size);
void hs_lu_solve(const double *LU, const int *pivot, int size, double *x);

#endif
