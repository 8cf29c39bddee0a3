/* What `hamsim method` prints as text. */
#ifndef HS_CLI_METHOD_REPORT_H
#define HS_CLI_METHOD_REPORT_H

#include "integrators/catalogue/profile.h"

/* `digits` is for the coefficients that are not simple fractions. */
void print_method(const char *name, const hs_method *method, const hs_profile *profile, int digits);
#endif
