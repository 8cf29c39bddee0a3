/* Deciding whether a user's tableau is exact or rounded, and to how many digits. */
#ifndef HS_INTEGRATORS_CATALOGUE_ROUNDED_H
#define HS_INTEGRATORS_CATALOGUE_ROUNDED_H

#include "integrators/methods/method.h"

/* `method` holds the values of the texts A and b, at the precision that they have on their face. If
 * they make a better method when taken as rounded, this sets its `rounding` and `precision`; if
 * only with too few digits, its `warning`. Refuses weights that do not sum to 1 either way. */
bool hs_rounded_judge(const char *name, const char *const *A, const char *const *b,
                      hs_method *method, hamsim_error *err);

#endif
