/* Rounding a method for the implicit shape. */
#ifndef HS_INTEGRATORS_STEPPING_SCHEME_IMPLICIT_H
#define HS_INTEGRATORS_STEPPING_SCHEME_IMPLICIT_H

#include "integrators/stepping/scheme.h"

bool hs_scheme_make_implicit(hs_scheme *scheme, const hs_method *method, bool symplectic,
                             hs_structure structure, hamsim_error *err);

#endif
