/* Tableaux that a user gives as text. */
#ifndef HS_INTEGRATORS_CATALOGUE_NAMED_H
#define HS_INTEGRATORS_CATALOGUE_NAMED_H

#include "integrators/methods/method.h"

/* A tableau from a config, which method expressions may then name. */
typedef struct hs_named_tableau {
    const char *name;
    int s;
    const char *const *A; /* s * s constant expressions, by rows */
    const char *const *b; /* s of them */
} hs_named_tableau;

/* Refuses a tableau that cannot be used: a name that is taken, weights that do not sum to 1. */
bool hs_named_tableau_check(const hs_named_tableau *tableau, hamsim_error *err);

/* Sets method->p and the precision, and any rounding or warning that its digits call for. */
bool hs_named_tableau_load(const hs_named_tableau *tableau, hs_method *method, hamsim_error *err);

#endif
