/* All that can be derived of a method: what `hamsim method` prints. */
#ifndef HS_INTEGRATORS_CATALOGUE_PROFILE_H
#define HS_INTEGRATORS_CATALOGUE_PROFILE_H

#include "integrators/analysis/order.h"
#include "integrators/analysis/simplifying.h"
#include "integrators/analysis/stability.h"
#include "integrators/catalogue/catalogue.h"

enum { HS_MAX_EQUALS = 8 };

typedef struct hs_profile {
    /* On any H that the method accepts, and on a separable H. */
    struct hs_behaviour {
        hs_order order;
        bool is_explicit, symplectic;
    } general, separable;
    bool symmetric;
    bool equal_adjoints; /* of a single tableau: Phi^s* = Phi* */
    hs_defects defects;  /* of the order after general.order */

    int halves; /* tableaux described below: 1, 2 for a pair, or 0 for a splitting method */
    hs_simplifying simplifying[2];
    hs_stability stability[2];

    int equal_count;
    hs_method_name equals[HS_MAX_EQUALS]; /* from the catalogue */
} hs_profile;

/* Release with free(). */
hs_profile *hs_profile_new(const hs_method *method, hamsim_error *err);

/* A coefficient as a fraction such as "-5/33" if, to this precision, it is a simple one, and
 * otherwise as a decimal of `digits` digits. */
typedef struct hs_coefficient {
    char text[48];
} hs_coefficient;

hs_coefficient hs_coefficient_text(hs_quad x, hs_quad precision, int digits);

#endif
