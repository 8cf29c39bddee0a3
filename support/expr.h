/* Arithmetic expressions: config numbers, tableau entries and Hamiltonian formulas. */
#ifndef HS_SUPPORT_EXPR_H
#define HS_SUPPORT_EXPR_H

#include "support/error.h"
#include "support/quad.h"

/* Evaluates a constant expression such as "(5 - sqrt(5))/10" or "2*pi/200" in binary128. Refuses a
 * result that is not finite. A message gives the column; the caller adds the file and line. */
bool hs_expr_constant(const char *text, hs_quad *value, hamsim_error *err);

#endif
