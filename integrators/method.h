/* A method is a pair of Butcher tableaux in binary128: one acts on p, the other on q. A plain
 * Runge-Kutta method has the same one twice, and a splitting method is a pair of a special form. */
#ifndef HS_INTEGRATORS_METHOD_H
#define HS_INTEGRATORS_METHOD_H

#include "support/error.h"
#include "support/limits.h"
#include "support/quad.h"

/* The nodes are never stored: c is the row sum of A. */
typedef struct hs_tableau {
    int s;
    hs_quad b[HS_MAX_STAGES];
    hs_quad A[HS_MAX_STAGES][HS_MAX_STAGES];
} hs_tableau;

/* Too large for the stack. Release with free(). */
typedef struct hs_method {
    hs_tableau p, q;     /* with the same number of stages */
    bool partitioned;    /* false when p and q are one tableau */
    bool separable_only; /* a splitting method */
    hs_quad precision;   /* how well the coefficients are known; conditions hold to about this */
    char warning[512];   /* empty, or what its user should be told: lost order, large entries */
} hs_method;

/* A tableau from a config, which method expressions may then name. */
typedef struct hs_named_tableau {
    const char *name;
    int s;
    const char *const *A; /* s * s constant expressions, by rows */
    const char *const *b; /* s of them */
} hs_named_tableau;

/* Refuses a tableau that cannot be used: a name that is taken, weights that do not sum to 1. */
bool hs_named_tableau_check(const hs_named_tableau *tableau, hamsim_error *err);

/* Builds the method that an expression such as "pair(rk5(c2=0.3))" stands for. */
hs_method *hs_method_parse(const char *expression, const hs_named_tableau *tableaux, size_t count,
                           hamsim_error *err);

/* Whether b_i abar_ij + bbar_j a_ji = b_i bbar_j and b = bbar: symplectic for every H. */
bool hs_method_is_symplectic(const hs_method *method);

/* What a run records of a method. Quick enough for start-up. */
typedef struct hs_method_traits {
    int order; /* a lower bound where the exact order is out of reach */
    bool symplectic;
} hs_method_traits;

/* The traits on any H, or on a separable one, where either may be better. */
bool hs_method_find_traits(const hs_method *method, bool separable, hs_method_traits *traits,
                           hamsim_error *err);

/* A symplectic method for any H, of at least this order where there is one: what to offer in place
 * of a splitting method. Use as `hs_method_alternative(traits.order).text`. */
typedef struct hs_method_name {
    char text[64];
} hs_method_name;

hs_method_name hs_method_alternative(int order);

#endif
