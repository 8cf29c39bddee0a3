/* IEEE binary128, in which coefficients and constant expressions are computed. On x86-64 it comes
 * from libquadmath, whose names the source uses; on ARM64 it is long double. */
#ifndef HS_SUPPORT_QUAD_H
#define HS_SUPPORT_QUAD_H

#if __LDBL_MANT_DIG__ == 113

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef long double hs_quad;

#define hs_quad_print(text, size, digits, x) snprintf(text, size, "%.*Lg", digits, x)
#define strtoflt128 strtold
#define finiteq isfinite
#define fabsq fabsl
#define fmaxq fmaxl
#define fminq fminl
#define fmodq fmodl
#define floorq floorl
#define rintq rintl
#define remainderq remainderl
#define roundq roundl
#define ldexpq ldexpl
#define powq powl
#define sqrtq sqrtl
#define cbrtq cbrtl
#define expq expl
#define expm1q expm1l
#define logq logl
#define log1pq log1pl
#define log10q log10l
#define sinq sinl
#define cosq cosl
#define tanq tanl
#define asinq asinl
#define acosq acosl
#define atanq atanl
#define atan2q atan2l
#define sinhq sinhl
#define coshq coshl
#define tanhq tanhl
#define asinhq asinhl
#define acoshq acoshl
#define atanhq atanhl
#define erfq erfl
#define erfcq erfcl

#else

#include <quadmath.h>

typedef __float128 hs_quad;

#define hs_quad_print(text, size, digits, x) quadmath_snprintf(text, size, "%.*Qg", digits, x)

#endif

/* A double-double number is the double nearest to it, its lead, plus a low part. */
static inline double hs_low_part(hs_quad x)
{
    return __builtin_isfinite((double)x) ? (double)(x - (double)x) : 0;
}

#define HS_WIDE_EPSILON 0x1p-105 /* as DBL_EPSILON is for a double */

static inline hs_quad hs_joined(double lead, double low)
{
    return (hs_quad)lead + low;
}

/* The same where the lead has been rounded some other way. */
static inline double hs_rest_of(hs_quad x, double lead)
{
    return (double)(x - lead);
}

#endif
