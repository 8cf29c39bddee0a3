/* A method rounded to double, once, in the form that its kernel wants. */
#ifndef HS_INTEGRATORS_SCHEME_H
#define HS_INTEGRATORS_SCHEME_H

#include "integrators/kernel.h"
#include "integrators/method.h"

/* What a scheme must know of the Hamiltonian. */
typedef struct hs_structure {
    bool separable;
    bool quadratic; /* H_p = w p */
} hs_structure;

/* A coefficient that carries the step: value h^power. */
typedef struct hs_timed {
    long double value;
    int power;
} hs_timed;

enum { HS_SCHEME_TABLES = 12 };

typedef struct hs_scheme {
    hs_shape shape;
    hs_coefficients coefficients;
    hs_timed *timed;
    int timed_count;
    int parts;             /* with increments to remember: 0, 1 (p), or 2 (q and p) */
    int fixed_evaluations; /* in each step, besides those of its sweeps */

    /* Implicit: the first-order form, laid out like coefficients.matrix and .update. */
    const double *mu[2], *omega[2];

    void *tables[HS_SCHEME_TABLES]; /* owns all the above */
    int table_count;
} hs_scheme;

/* Picks the cheapest shape that runs the method. If it is `symplectic` on such a Hamiltonian, so is
 * the scheme, exactly. */
hs_scheme *hs_scheme_new(const hs_method *method, bool symplectic, hs_structure structure,
                         hamsim_error *err);
void hs_scheme_free(hs_scheme *scheme);

/* The timed coefficients for a step h. */
void hs_scheme_time(const hs_scheme *scheme, double h, double *timed);

/* The stage arrays in the predictor's memory, and the doubles in a record (record.h). */
int hs_scheme_memory_arrays(const hs_scheme *scheme);
size_t hs_scheme_record_length(const hs_scheme *scheme, int n);

/* For scheme_implicit.c: a zeroed table that the scheme owns, and the sums that both files need. */
void *hs_scheme_table(hs_scheme *scheme, size_t count, size_t size, hamsim_error *err);
bool hs_scheme_make_implicit(hs_scheme *scheme, const hs_method *method, bool symplectic,
                             hs_structure structure, hamsim_error *err);

/* Row i of a tableau, where row s is the weights. */
static inline const hs_quad *hs_row(const hs_tableau *tableau, int i)
{
    return i < tableau->s ? tableau->A[i] : tableau->b;
}

hs_quad hs_row_sum(const hs_tableau *tableau, int i);

/* (Abar A)_ij, the coefficient of force j in Q_i once the stages of p are eliminated. */
hs_quad hs_second_order_entry(const hs_method *method, int i, int j);

#endif
