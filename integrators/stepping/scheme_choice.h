/* Choosing the shape that runs a method, and rounding its coefficients for that. */
#ifndef HS_INTEGRATORS_STEPPING_SCHEME_CHOICE_H
#define HS_INTEGRATORS_STEPPING_SCHEME_CHOICE_H

#include "integrators/stepping/scheme.h"

/* Picks the cheapest shape. If the method is symplectic on such a Hamiltonian, so is the scheme,
 * exactly. */
hs_scheme *hs_scheme_new(const hs_method *method, hs_method_traits traits, hs_structure structure,
                         hs_stepping stepping, hamsim_error *err);

#endif
