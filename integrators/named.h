/* Tableaux that a user gives as text. */
#ifndef HS_INTEGRATORS_NAMED_H
#define HS_INTEGRATORS_NAMED_H

#include "integrators/method.h"

/* Sets method->p and the precision, which it reads from the number of digits given. */
bool hs_named_tableau_load(const hs_named_tableau *tableau, hs_method *method, hamsim_error *err);

#endif
