/* A method rounded to double or double-double, once, in the form that its kernel wants. */
#ifndef HS_INTEGRATORS_SCHEME_H
#define HS_INTEGRATORS_SCHEME_H

#include "integrators/analysis/order.h"
#include "integrators/kernels/kernel.h"
#include "integrators/methods/method.h"

/* What a scheme must know of the Hamiltonian. */
typedef struct hs_structure {
    bool separable;
    bool quadratic; /* H_p = w p */
    bool wide;      /* it is computed in double-double */
} hs_structure;

/* A coefficient that carries the step: value h^power. */
typedef struct hs_scalable_coefficient {
    hs_quad exact;
    long double value;
    int power;
} hs_scalable_coefficient;

static inline hs_scalable_coefficient hs_scalable(hs_quad value, int power)
{
    return (hs_scalable_coefficient){value, (long double)value, power};
}

enum { HS_SCHEME_TABLES = 16 };

typedef struct hs_scheme {
    hs_shape shape;
    hs_stepping stepping;
    bool wide;
    hs_coefficients coefficients;
    hs_scalable_coefficient *scaled;
    int scaled_count;
    int parts;             /* to remember: 0, 1 (p), 2 (q and p), or the 4 of an inner state */
    int fixed_evaluations; /* in each step or attempt, besides those of its sweeps */

    /* Implicit: the first-order form, laid out like coefficients.matrix and .update. */
    const double *mu[2], *omega[2];

    void *tables[HS_SCHEME_TABLES]; /* owns all the above */
    int table_count;
} hs_scheme;

void hs_scheme_free(hs_scheme *scheme);

/* The coefficients for a step h, in room for 2 scaled_count. Where the members have lengths of
 * their own, h plays no part. */
void hs_scheme_scale(const hs_scheme *scheme, double h, double h_low, double *scaled);

/* The stage arrays in the predictor's memory. */
int hs_scheme_memory_arrays(const hs_scheme *scheme);

#endif
