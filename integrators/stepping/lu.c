#include "integrators/stepping/lu.h"

#include <math.h>

static void swap(double *a, double *b)
{
    const double kept = *a;
    *a = *b;
    *b = kept;
}

void hs_lu_factor(double *A, int *pivot, int size)
{
    for (int k = 0; k < size; k++) {
        pivot[k] = k;
        for (int i = k + 1; i < size; i++)
            if (fabs(A[i * size + k]) > fabs(A[pivot[k] * size + k]))
                pivot[k] = i;
        for (int j = 0; j < size; j++)
            swap(&A[k * size + j], &A[pivot[k] * size + j]);
        for (int i = k + 1; i < size; i++) {
            const double ratio = A[i * size + k] /= A[k * size + k];
            for (int j = k + 1; ratio != 0 && j < size; j++)
                A[i * size + j] -= ratio * A[k * size + j];
        }
    }
}

void hs_lu_solve(const double *LU, const int *pivot, int size, double *x)
{
    for (int i = 0; i < size; i++) {
        swap(&x[i], &x[pivot[i]]);
        for (int j = 0; j < i; j++)
            x[i] -= LU[i * size + j] * x[j];
    }
    for (int i = size - 1; i >= 0; i--) {
        for (int j = i + 1; j < size; j++)
            x[i] -= LU[i * size + j] * x[j];
        x[i] /= LU[i * size + i];
    }
}
