/* From a method expression to its coefficients. */
#ifndef HS_INTEGRATORS_CATALOGUE_EXPRESSION_H
#define HS_INTEGRATORS_CATALOGUE_EXPRESSION_H

#include "integrators/catalogue/named.h"

/* Builds the method that an expression such as "pair(rk5(c2=0.3))" stands for. */
hs_method *hs_method_parse(const char *expression, const hs_named_tableau *tableaux, size_t count,
                           hamsim_error *err);

#endif
