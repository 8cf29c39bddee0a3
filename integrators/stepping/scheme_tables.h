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

/* What f_j is multiplied by, besides h, to make L_j: its weight, or 1 in place of a zero. */
static inline hs_quad hs_increment_scale(const hs_tableau *tableau, int j)
{
    return tableau->b[j] != 0 ? tableau->b[j] : 1;
}

static inline const hs_tableau *hs_tableau_of(const hs_method *method, int part)
{
    return part == HS_Q ? &method->q : &method->p;
}

/* Lanes beyond the last stage repeat it, so they converge when it does. */
void hs_pad_columns(double *matrix, int columns, int s, int pitch);

/* The coefficients of the polynomial in x = 2 c - 1 that is 1 at node j and 0 at the others. The
 * nodes' low parts may be NULL. */
void hs_lagrange_polynomial(const double *c, const double *low, int s, int j, hs_quad *d);

#endif
