/* What the way in which a coefficient is written says about its precision. */
#ifndef HS_INTEGRATORS_CATALOGUE_DIGITS_H
#define HS_INTEGRATORS_CATALOGUE_DIGITS_H

#include "support/quad.h"

enum {
    HS_FEWEST_DIGITS = 8,      /* that a rounded tableau may have */
    HS_FEWEST_HINT_DIGITS = 4, /* that can be told from an exact decimal */
    HS_DOUBLE_DIGITS = 16,
};

#define HS_DOUBLE_PRECISION 5e-16Q

/* The precision that an entry has on its face: 0 for a short one, which means what it says. */
hs_quad hs_digits_precision(const char *entry);

/* The shortest decimal in an entry that may have been rounded. All zero if there is none, as in
 * "0.25" or "19372/6561". */
typedef struct hs_digits {
    int significant;
    int count;     /* the larger of that and the number of places */
    hs_quad error; /* half a unit in the last place */
} hs_digits;

hs_digits hs_digits_find(const char *entry);

#endif
