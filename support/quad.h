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

#endif
