/* What rounding a method takes in every shape: memory for the tables, and sums in binary128. */
#ifndef HS_INTEGRATORS_STEPPING_SCHEME_TABLES_H
#define HS_INTEGRATORS_STEPPING_SCHEME_TABLES_H

#include "integrators/stepping/scheme.h"

/* A zeroed table that the scheme owns. */
void *hs_scheme_table(hs_scheme *scheme, size_t count, size_t size, hamsim_error *err);

/* Row i of a tableau, where row s is the weights. */
static inline const hs_quad *hs_row(const hs_tableau *tableau, int i)
{
    return i < tableau->s ? tableau->A[i] : tableau->b;
}

hs_quad hs_row_sum(const hs_tableau *tableau, int i);

/* (Abar A)_ij, the coefficient of force j in Q_i once the stages of p are eliminated. */
hs_quad hs_second_order_entry(const hs_method *method, int i, int j);

#endif
