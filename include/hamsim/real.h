/* `real`: a SIMD vector of doubles, as wide as the instruction set being compiled for.
 *
 * + - * / work lane by lane and accept a double on either side. No function here lets one lane
 * affect another, or depends on the vector's width: the same bits come out wherever a number sits.
 */
#ifndef HAMSIM_REAL_H
#define HAMSIM_REAL_H

#include <hamsim/isa.h>

/* x in every lane. */
HAMSIM_INLINE real real_of(double x)
{
    return HAMSIM_SPREAD_(x);
}

/* HAMSIM_LANES consecutive doubles, at any alignment. */
HAMSIM_INLINE real real_load(const double *from)
{
    return HAMSIM_LOAD_(from);
}

HAMSIM_INLINE void real_store(double *to, real x)
{
    HAMSIM_STORE_(to, x);
}

/* a b + c, rounded once on AVX2, AVX-512 and NEON, and twice on x86-64's baseline. */
HAMSIM_INLINE real real_fma(real a, real b, real c)
{
#ifdef HAMSIM_FUSES_
    return HAMSIM_FUSE_(a, b, c);
#else
    return a * b + c;
#endif
}

HAMSIM_INLINE real real_select(real_mask condition, real then, real otherwise)
{
    return (real)((condition & (real_mask)then) | (~condition & (real_mask)otherwise));
}

HAMSIM_INLINE real real_abs(real x)
{
    return (real)((real_mask)x & INT64_MAX);
}

/* The larger and the smaller; b if either is NaN. */
HAMSIM_INLINE real real_max(real a, real b)
{
    return HAMSIM_MAX_(a, b);
}

HAMSIM_INLINE real real_min(real a, real b)
{
    return HAMSIM_MIN_(a, b);
}

HAMSIM_INLINE real real_sqrt(real x)
{
    return HAMSIM_SQRT_(x);
}

/* x^(-1/2) and x^(-3/2), for x > 0; not finite at 0.
 *
 * AVX-512 has an estimate y of x^(-1/2), good to 2^-14 and only 17 bits long, so y^2 and y^3 are
 * exact and e = 1 - x y^2 is rounded once. Four terms of the binomial series of (1 - e)^(-1/2) or
 * (1 - e)^(-3/2) then leave an error under 0.501 ulp: closer than a square root and a division,
 * at a fraction of their cost. */
#ifdef __AVX512F__
HAMSIM_INLINE real hamsim_refine_(real y, real e, double c1, double c2, double c3, double c4)
{
    const real low = real_fma(e, real_of(c2), real_of(c1));
    const real high = real_fma(e, real_of(c4), real_of(c3));
    return real_fma(y * e, real_fma(e * e, high, low), y);
}

HAMSIM_INLINE real real_rsqrt(real x)
{
    const real y = HAMSIM_INTRINSIC_(rsqrt14)(x);
    const real e = HAMSIM_INTRINSIC_(fnmadd)(x, y * y, real_of(1));
    return hamsim_refine_(y, e, 1.0 / 2, 3.0 / 8, 5.0 / 16, 35.0 / 128);
}

HAMSIM_INLINE real real_rsqrt3(real x)
{
    const real y = HAMSIM_INTRINSIC_(rsqrt14)(x);
    const real e = HAMSIM_INTRINSIC_(fnmadd)(x, y * y, real_of(1));
    return hamsim_refine_(y * y * y, e, 3.0 / 2, 15.0 / 8, 35.0 / 16, 315.0 / 128);
}
#else
HAMSIM_INLINE real real_rsqrt(real x)
{
    return 1.0 / real_sqrt(x);
}

HAMSIM_INLINE real real_rsqrt3(real x)
{
    return 1.0 / (x * real_sqrt(x));
}
#endif

/* Elementary functions from SLEEF, within 1 ulp. These are its deterministic variants: the
 * ordinary ones choose their argument reduction by the largest lane. They are declared here so
 * that compiling a model needs SLEEF's library but not its header. */
#define HAMSIM_UNARY_(name)                                                                        \
    real HAMSIM_SLEEF_(name, u10)(real) __attribute__((const));                                    \
    HAMSIM_INLINE real real_##name(real x)                                                         \
    {                                                                                              \
        return HAMSIM_SLEEF_(name, u10)(x);                                                        \
    }
#define HAMSIM_BINARY_(name)                                                                       \
    real HAMSIM_SLEEF_(name, u10)(real, real) __attribute__((const));                              \
    HAMSIM_INLINE real real_##name(real x, real y)                                                 \
    {                                                                                              \
        return HAMSIM_SLEEF_(name, u10)(x, y);                                                     \
    }

/* Where only the ordinary ones exist, a vector with a large angle is taken a lane at a time. */
HAMSIM_INLINE int hamsim_lanes_interfere_(real x)
{
    int any = 0;
#ifdef HAMSIM_PLAIN_SLEEF_
    for (int lane = 0; lane < HAMSIM_LANES; lane++)
        any |= !(x[lane] > -15 && x[lane] < 15);
#endif
    (void)x;
    return any;
}
#define HAMSIM_PERIODIC_(name)                                                                     \
    real HAMSIM_SLEEF_(name, u10)(real) __attribute__((const));                                    \
    HAMSIM_INLINE real real_##name(real x)                                                         \
    {                                                                                              \
        if (!hamsim_lanes_interfere_(x))                                                           \
            return HAMSIM_SLEEF_(name, u10)(x);                                                    \
        for (int lane = 0; lane < HAMSIM_LANES; lane++)                                            \
            x[lane] = HAMSIM_SLEEF_(name, u10)(real_of(x[lane]))[0];                               \
        return x;                                                                                  \
    }

HAMSIM_PERIODIC_(sin)
HAMSIM_PERIODIC_(cos)
HAMSIM_PERIODIC_(tan)
HAMSIM_UNARY_(asin)
HAMSIM_UNARY_(acos)
HAMSIM_UNARY_(atan)
HAMSIM_UNARY_(sinh)
HAMSIM_UNARY_(cosh)
HAMSIM_UNARY_(tanh)
HAMSIM_UNARY_(asinh)
HAMSIM_UNARY_(acosh)
HAMSIM_UNARY_(atanh)
HAMSIM_UNARY_(exp)
HAMSIM_UNARY_(expm1)
HAMSIM_UNARY_(log)
HAMSIM_UNARY_(log1p)
HAMSIM_UNARY_(log10)
HAMSIM_UNARY_(cbrt)
HAMSIM_UNARY_(erf)
HAMSIM_BINARY_(pow)
HAMSIM_BINARY_(atan2)

real HAMSIM_SLEEF_(erfc, u15)(real) __attribute__((const));

/* Within 1.5 ulp. */
HAMSIM_INLINE real real_erfc(real x)
{
    return HAMSIM_SLEEF_(erfc, u15)(x);
}

typedef struct real_sine_cosine {
    real sin, cos;
} real_sine_cosine;

real_sine_cosine HAMSIM_SLEEF_(sincos, u10)(real) __attribute__((const));

/* Both for about the price of one. */
HAMSIM_INLINE real_sine_cosine real_sincos(real x)
{
    real_sine_cosine both = HAMSIM_SLEEF_(sincos, u10)(x);
    for (int lane = 0; lane < HAMSIM_LANES && hamsim_lanes_interfere_(x); lane++) {
        const real_sine_cosine own = HAMSIM_SLEEF_(sincos, u10)(real_of(x[lane]));
        both.sin[lane] = own.sin[0];
        both.cos[lane] = own.cos[0];
    }
    return both;
}

#endif
