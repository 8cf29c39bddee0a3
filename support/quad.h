/* IEEE binary128, in which coefficients and constant expressions are computed. */
#ifndef HS_SUPPORT_QUAD_H
#define HS_SUPPORT_QUAD_H

#include <quadmath.h>

typedef __float128 hs_quad;

#endif
