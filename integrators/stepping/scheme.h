/* A method rounded to double or double-double, once, in the form that its kernel wants. */
#ifndef HS_INTEGRATORS_SCHEME_H
#define HS_INTEGRATORS_SCHEME_H

#include "integrators/analysis/order.h"
#include "integrators/kernels/kernel.h"
#include "integrators/methods/method.h"
#include "integrators/stepping/findings.h"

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

/* What a kernel flags steps for. Either keeps a tally in the record, outside the kernel's lanes. */
typedef enum hs_flagging { HS_FLAGS_NOTHING, HS_FLAGS_EVENTS, HS_FLAGS_TANGENTS } hs_flagging;

enum { HS_SCHEME_TABLES = 16 };

typedef struct hs_scheme {
    hs_shape shape;
    hs_stepping stepping;
    bool wide;
    hs_coefficients coefficients;
    hs_scalable_coefficient *scaled;
    int scaled_count;
    int parts;             /* to remember: 0, 1 (p), 2 (q and p), or the 4 of an inner state */
    int watched_arrays;    /* in a record */
    int fixed_evaluations; /* in each step or attempt, besides those of its sweeps */

    hs_flagging flagging;
    size_t tally_length;
    int particles; /* so many last bodies may fail alone; the tally then has the time of each
                      failure */

    /* Implicit: the first-order form, laid out like coefficients.matrix and .update. */
    const double *mu[2], *omega[2];

    void *tables[HS_SCHEME_TABLES]; /* owns all the above */
    int table_count;
} hs_scheme;

/* Picks the cheapest shape that runs the method. If it is symplectic on such a Hamiltonian, so is
 * the scheme, exactly. */
hs_scheme *hs_scheme_new(const hs_method *method, hs_method_traits traits, hs_structure structure,
                         hs_stepping stepping, hamsim_error *err);
void hs_scheme_free(hs_scheme *scheme);

/* The coefficients for a step h, in room for 2 scaled_count. Where the members have lengths of
 * their own, h plays no part. */
void hs_scheme_scale(const hs_scheme *scheme, double h, double h_low, double *scaled);

/* The stage arrays in the predictor's memory, and the doubles in a record (record.h). */
int hs_scheme_memory_arrays(const hs_scheme *scheme);
size_t hs_scheme_record_length(const hs_scheme *scheme, int n);

/* Where a field of the pace lies in such a record. */
static inline size_t hs_pace_offset(const hs_scheme *scheme, int n, int field)
{
    return hs_scheme_record_length(scheme, n) - HS_FINDINGS - scheme->tally_length -
           (scheme->stepping == HS_FIXED ? HS_HEAD : HS_LONG_HEAD) + field;
}

static inline double *hs_tally_of(const hs_scheme *scheme, int n, double *record)
{
    return record +
           hs_pace_offset(scheme, n, scheme->stepping == HS_FIXED ? HS_HEAD : HS_LONG_HEAD);
}

#endif
