/* Small operations on Butcher tableaux. None touches entries beyond the s stages. */
#ifndef HS_INTEGRATORS_METHODS_TABLEAU_H
#define HS_INTEGRATORS_METHODS_TABLEAU_H

#include "integrators/methods/method.h"

/* The precision of coefficients that we compute: some thousand roundings of binary128. */
#define HS_COMPUTED_PRECISION 1e-30Q

/* The two halves of a method, where code treats them alike. */
enum { HS_P_HALF, HS_Q_HALF };

static inline const hs_tableau *hs_method_half(const hs_method *method, int half)
{
    return half == HS_P_HALF ? &method->p : &method->q;
}

static inline hs_tableau *hs_method_edit_half(hs_method *method, int half)
{
    return half == HS_P_HALF ? &method->p : &method->q;
}

/* Makes it the zero tableau of s stages. */
void hs_tableau_clear(hs_tableau *t, int s);
void hs_tableau_copy(const hs_tableau *from, hs_tableau *to);

/* c_i = sum_j a_ij */
void hs_tableau_nodes(const hs_tableau *t, hs_quad *c);

/* The same for show: a node that is zero but for the coefficients' errors is zero. */
void hs_method_nodes(const hs_method *method, int half, hs_quad *c);

/* Entries that are zero but for rounding become zero, so that structure can be read off. */
void hs_tableau_flush(hs_tableau *t);

/* The largest absolute entry of A and b, and at least 1. */
hs_quad hs_tableau_size(const hs_tableau *t);
hs_quad hs_method_size(const hs_method *method);

/* Two entries of the method, or short sums of them, that differ by less are equal. */
hs_quad hs_method_tolerance(const hs_method *method);

/* Copies all but the coefficients. */
void hs_method_inherit(const hs_method *from, hs_method *to);

/* The precision with no allowance for a user's rounding. */
hs_quad hs_method_written_precision(const hs_method *method);

/* Adds to its warning. */
void hs_method_warn(hs_method *method, const char *format, ...) HS_PRINTF(2, 3);

#endif
