/* Placing a body, for double-double (support/scalar.h). */
#define HS_IN_BINARY128

#include "models/planets/placement.c"
