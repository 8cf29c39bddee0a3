/* Samples on their way to a result file. */
#ifndef HS_OUTPUT_BLOCK_H
#define HS_OUTPUT_BLOCK_H

#include "integrators/kernels/record.h"

#include <stddef.h>

enum { HS_MAX_COLUMNS = 16 };

/* A dataset with the axes (time, method, member), and a fourth where `axis` names one. */
typedef struct hs_column {
    const char *name;
    const char *axis; /* "dof", "component" or NULL */
    size_t width;     /* the length of that axis, or 1 */
} hs_column;

/* Consecutive rows. data[c] is column c as [row][method][member][width]. */
typedef struct hs_block {
    size_t rows;
    double *time;
    double *data[HS_MAX_COLUMNS];
} hs_block;

/* The values of the `status` dataset. */
enum {
    HS_TRAJECTORY_GOOD = HS_GOOD,
    HS_TRAJECTORY_NOT_FINITE = HS_NOT_FINITE,
    HS_TRAJECTORY_NOT_CONVERGED = HS_NOT_CONVERGED,
};

#endif
