/* The low parts of an implicit method's tables, for double-double. */
#ifndef HS_INTEGRATORS_STEPPING_SCHEME_WIDE_H
#define HS_INTEGRATORS_STEPPING_SCHEME_WIDE_H

#include "integrators/stepping/scheme.h"

bool hs_scheme_add_low_parts(hs_scheme *scheme, const hs_method *method, bool quadratic,
                             hamsim_error *err);

#endif
