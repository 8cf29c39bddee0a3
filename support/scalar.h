/* The numbers of a file that is compiled twice: as it stands, and through a binary128.c beside it
 * for runs in double-double. Initial states and exact solutions thus have one source for both.
 *
 * An hs_scalar is what a result is kept in, and an hs_extended has at least as many bits. */
#ifndef HS_SUPPORT_SCALAR_H
#define HS_SUPPORT_SCALAR_H

#ifdef HS_IN_BINARY128

#include "support/quad.h"

typedef hs_quad hs_scalar, hs_extended;
#define HS_FOR_SCALAR(name) name##_binary128
#define HS_MATH(name) name##q
#define HS_EXTENDED_MATH(name) name##q
#define HS_EXTENDED_PI 3.14159265358979323846264338327950288Q
#define HS_BY_PRECISION(for_double, for_binary128) (for_binary128)

#else

typedef double hs_scalar;
typedef long double hs_extended;
#define HS_FOR_SCALAR(name) name
#define HS_MATH(name) __builtin_##name
#define HS_EXTENDED_MATH(name) __builtin_##name##l
#define HS_EXTENDED_PI 3.14159265358979323846264338327950288L
#define HS_BY_PRECISION(for_double, for_binary128) (for_double)

#endif

/* A number that was read as a double, and for double-double with its low part. */
#define HS_GIVEN(lead, low) HS_BY_PRECISION(lead, hs_joined(lead, low))

#endif
