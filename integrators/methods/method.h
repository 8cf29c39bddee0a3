/* A method is a pair of Butcher tableaux in binary128: one acts on p, the other on q. A plain
 * Runge-Kutta method has the same one twice, and a splitting method is a pair of a special form. */
#ifndef HS_INTEGRATORS_METHODS_METHOD_H
#define HS_INTEGRATORS_METHODS_METHOD_H

#include "support/error.h"
#include "support/limits.h"
#include "support/quad.h"

/* The nodes are never stored: c is the row sum of A. */
typedef struct hs_tableau {
    int s;
    hs_quad b[HS_MAX_STAGES];
    hs_quad A[HS_MAX_STAGES][HS_MAX_STAGES];
} hs_tableau;

/* The weights of an explicit method less those of its embedded formulas of lower order. */
typedef struct hs_embedding {
    int count;       /* 0, 1 or 2 */
    int error_power; /* of the step, in the estimate that they give */
    hs_quad e[2][12];
} hs_embedding;

/* Of a user's tableau whose conditions hold only once its decimals are taken as rounded. */
typedef struct hs_rounding {
    int digits;      /* 0 for any other method */
    hs_quad written; /* the precision of the entries as they stand, which is how they are run */
} hs_rounding;

/* Too large for the stack. Release with free(). */
typedef struct hs_method {
    hs_tableau p, q;     /* with the same number of stages */
    bool partitioned;    /* false when p and q are one tableau */
    bool separable_only; /* a splitting method */
    bool on_flows;       /* one whose drifts and kicks are the two flows that a model supplies */
    int corrector;       /* the order of its symplectic corrector, or 0 */
    hs_quad precision;   /* how well the coefficients are known; conditions hold to about this */
    hs_rounding rounding;
    const hs_embedding *embedding; /* or NULL */
    char warning[1024]; /* empty, or what its user should be told: lost order, large entries */
} hs_method;

#endif
