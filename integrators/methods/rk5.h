/* The explicit 6-stage methods of order 5 whose two adjoints coincide: Sun, Gan, Liu and Shang,
 * section 4.1. The coefficient of z^6 in the stability function is alpha / 720. */
#ifndef HS_INTEGRATORS_METHODS_RK5_H
#define HS_INTEGRATORS_METHODS_RK5_H

#include "integrators/methods/method.h"

/* Refuses the c2 at which the family is singular. */
bool hs_tableau_rk5(hs_quad c2, hs_quad alpha, hs_tableau *t, hamsim_error *err);

#endif
