/* What the code of a formula calls (code.h), beside <hamsim/real.h>. */
#ifndef HS_MODELS_FORMULA_RUNTIME_H
#define HS_MODELS_FORMULA_RUNTIME_H

#include "models/linkage.h"

#define formula_negate(a) (-(a))
#define formula_add(a, b) ((a) + (b))
#define formula_subtract(a, b) ((a) - (b))
#define formula_times(a, b) ((a) * (b))
#define formula_divide(a, b) ((a) / (b))
#define formula_fms(a, b, c) real_fma(a, b, -(c))
#define formula_fnma(a, b, c) real_fma(-(a), b, c)
#define formula_less(a, b) ((real)((a) < (b)))
#define formula_less_equal(a, b) ((real)((a) <= (b)))
#define formula_equal(a, b) ((real)((a) == (b)))

HAMSIM_INLINE real formula_sign(real a)
{
    const real zero = real_of(0);
    return real_select(a > zero, real_of(1), real_select(a < zero, real_of(-1), a));
}

/* A condition is kept in a `real`, with the bits of a real_mask. Under SSE2, GCC 12 can crash on
 * the plain operators where a condition is the same in every lane. */
HAMSIM_INLINE real formula_gate(real condition, real a)
{
#ifndef HAMSIM_SSE2_
    return (real)((real_mask)condition & (real_mask)a);
#else
    return _mm_and_pd(condition, a);
#endif
}

HAMSIM_INLINE real formula_or(real a, real b)
{
#ifndef HAMSIM_SSE2_
    return (real)((real_mask)a | (real_mask)b);
#else
    return _mm_or_pd(a, b);
#endif
}

HAMSIM_INLINE real formula_not(real condition)
{
#ifndef HAMSIM_SSE2_
    return (real) ~(real_mask)condition;
#else
    return _mm_xor_pd(condition, (real) ~(real_mask){0});
#endif
}

HAMSIM_INLINE real formula_excess(real a, real b)
{
    const real larger = real_max(a, b);
    return larger - real_min(real_max(larger, real_of(-40)), real_of(40));
}

/* exp(0) is exactly 1, so no lane can tell whether the call was made. */
HAMSIM_INLINE real formula_rare_exp(real a)
{
    const real_mask nonzero = a != real_of(0);
    int64_t any = 0;
#pragma GCC unroll 8
    for (int lane = 0; lane < HAMSIM_LANES; lane++)
        any |= nonzero[lane];
    return any ? real_exp(a) : real_of(1);
}

HAMSIM_INLINE long formula_wrap(long a, long modulus)
{
    const long rest = a % modulus;
    return rest < 0 ? rest + modulus : rest;
}

HAMSIM_INLINE long formula_least(long a, long b)
{
    return a < b ? a : b;
}

HAMSIM_INLINE long formula_clamp(long a, long last)
{
    return a < 0 ? 0 : formula_least(a, last);
}

/* For how many turns a clamped subscript, now at `a`, goes on rising by 1. */
HAMSIM_INLINE long formula_unclamped(long a, long last)
{
    return a < 0 || a > last ? 1 : last + 1 - a;
}

HAMSIM_INLINE real formula_lane_numbers(void)
{
    static const double numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return real_load(numbers);
}

HAMSIM_INLINE real formula_total(real a)
{
    double total = a[0];
#pragma GCC unroll 8
    for (int lane = 1; lane < HAMSIM_LANES; lane++)
        total += a[lane];
    return real_of(total);
}

#endif
