/* The functions of a formula in double-double, each to a relative 1e-30. A lane that lies outside
 * the range of the vector code goes through binary128, as the error functions always do. */
#ifndef HS_MODELS_WIDE_FUNCTIONS_H
#define HS_MODELS_WIDE_FUNCTIONS_H

#include "models/wide/series.h"
#include "support/quad.h"

#define WIDE_FUNCTION static __attribute__((noinline, unused))
#define WIDE_ONE wide_of(1, 0)

typedef struct wide_fallback {
    hs_quad (*unary)(hs_quad);
    hs_quad (*binary)(hs_quad, hs_quad);
} wide_fallback;

static __attribute__((noinline, cold, unused)) void
wide_mend_lanes(wide *result, const real_mask *good, wide_fallback by, const wide *operands)
{
    for (int lane = 0; lane < HAMSIM_LANES; lane++) {
        hs_quad x[2];
        for (int i = 0; i < 2; i++) /* adding a zero could change the sign of one */
            x[i] = operands[i].low[lane] == 0
                       ? operands[i].lead[lane]
                       : hs_joined(operands[i].lead[lane], operands[i].low[lane]);
        if ((*good)[lane] || __builtin_isnan(operands[0].lead[lane]))
            continue;
        const hs_quad value = by.unary ? by.unary(x[0]) : by.binary(x[0], x[1]);
        result->lead[lane] = (double)value;
        result->low[lane] = hs_low_part(value);
    }
}

/* `result` where it is `good`, and elsewhere the function's value in binary128. A failed member's
 * NaN is left as it is, and costs nothing. */
HAMSIM_INLINE wide wide_mended(wide result, real_mask good, wide_fallback by, wide a, wide b)
{
    const real_mask settled = good | ~(real_abs(a.lead) >= 0);
    int64_t all = -1;
#pragma GCC unroll 8
    for (int lane = 0; lane < HAMSIM_LANES; lane++)
        all &= settled[lane];
    if (__builtin_expect(all != 0, 1))
        return result;
    wide mended = result;
    wide_mend_lanes(&mended, &settled, by, (const wide[]){a, b});
    return mended;
}

HAMSIM_INLINE wide wide_unless(wide result, real_mask good, hs_quad (*function)(hs_quad), wide a)
{
    return wide_mended(result, good, (wide_fallback){.unary = function}, a, a);
}

/* Neither its square nor the low part of that overflows or underflows. */
HAMSIM_INLINE real_mask wide_is_moderate(wide x)
{
    return (real_abs(x.lead) > 0x1p-400) & (real_abs(x.lead) < 0x1p400);
}

/* Next to a multiple of the quarter turn, its three parts leave too few digits. */
HAMSIM_INLINE real_mask wide_is_reduced_well(wide_reduced angle)
{
    const real count = real_abs(angle.count);
    return (count < 0x1p40) & (real_abs(angle.rest.lead) >= 0x1p-50 * count);
}

WIDE_FUNCTION wide wide_sin(wide x)
{
    const wide_reduced angle = wide_reduce(x, wide_quarter_turn);
    return wide_unless(wide_sine(angle, 0), wide_is_reduced_well(angle), sinq, x);
}

WIDE_FUNCTION wide wide_cos(wide x)
{
    const wide_reduced angle = wide_reduce(x, wide_quarter_turn);
    return wide_unless(wide_sine(angle, 1), wide_is_reduced_well(angle), cosq, x);
}

typedef struct wide_sine_cosine {
    wide sin, cos;
} wide_sine_cosine;

HAMSIM_INLINE wide_sine_cosine wide_sincos(wide x)
{
    return (wide_sine_cosine){wide_sin(x), wide_cos(x)};
}

WIDE_FUNCTION wide wide_tan(wide x)
{
    return wide_divide(wide_sin(x), wide_cos(x));
}

/* The angle in double, and then the tangent of what it lacks. */
WIDE_FUNCTION wide wide_atan2(wide y, wide x)
{
    const real guess = real_atan2(y.lead, x.lead);
    const wide_sine_cosine at = wide_sincos(wide_from(guess));
    const real across = wide_gap(wide_times(y, at.cos), wide_times(x, at.sin));
    const wide angle =
        wide_settle(guess, across / real_fma(x.lead, at.cos.lead, y.lead * at.sin.lead));
    return wide_mended(angle,
                       wide_is_moderate(x) & (wide_is_moderate(y) | ((y.lead == 0) & (x.lead > 0))),
                       (wide_fallback){.binary = atan2q}, y, x);
}

HAMSIM_INLINE wide wide_atan(wide x)
{
    return wide_atan2(x, WIDE_ONE);
}

/* sqrt(1 - x^2) */
HAMSIM_INLINE wide wide_other_leg(wide x)
{
    return wide_sqrt(wide_times(wide_subtract(WIDE_ONE, x), wide_add(WIDE_ONE, x)));
}

WIDE_FUNCTION wide wide_asin(wide x)
{
    return wide_atan2(x, wide_other_leg(x));
}

WIDE_FUNCTION wide wide_acos(wide x)
{
    return wide_atan2(wide_other_leg(x), x);
}

/* Far down a tail it is 0, and needs no mending. */
WIDE_FUNCTION wide wide_exp(wide x)
{
    const wide_exponential it = wide_exponential_of(x);
    const real_mask vanishes = x.lead < -746;
    const wide value =
        wide_select(vanishes, wide_of(0, 0), wide_scale(wide_add(WIDE_ONE, it.excess), it.power));
    return wide_unless(value, (real_abs(x.lead) < 700) | vanishes, expq, x);
}

WIDE_FUNCTION wide wide_expm1(wide x)
{
    const wide_exponential it = wide_exponential_of(x);
    const wide value = wide_add(wide_scale(it.excess, it.power), wide_sum(it.power, real_of(-1)));
    return wide_unless(value, real_abs(x.lead) < 700, expm1q, x);
}

WIDE_FUNCTION wide wide_log(wide x)
{
    return wide_unless(wide_logarithm(x, wide_subtract(x, WIDE_ONE)),
                       (x.lead > 0) & wide_is_moderate(x), logq, x);
}

WIDE_FUNCTION wide wide_log1p(wide x)
{
    const wide sum = wide_add(WIDE_ONE, x);
    return wide_unless(wide_logarithm(sum, x), (sum.lead > 0) & wide_is_moderate(sum), log1pq, x);
}

HAMSIM_INLINE wide wide_log10(wide x)
{
    return wide_times(wide_log(x), wide_of(0x1.bcb7b1526e50ep-2, 0x1.95355baaafad3p-57));
}

/* The error of the logarithm is multiplied by the exponent, so a large one goes the slow way. */
WIDE_FUNCTION wide wide_pow(wide a, wide b)
{
    const wide exponent = wide_times(b, wide_log(a));
    return wide_mended(wide_exp(exponent), real_abs(exponent.lead) < 12,
                       (wide_fallback){.binary = powq}, a, b);
}

WIDE_FUNCTION wide wide_cbrt(wide x)
{
    const real root = real_cbrt(x.lead);
    const wide square = wide_product(root, root);
    const real miss = wide_gap(x, wide_times(square, wide_from(root))) / (3 * square.lead);
    return wide_unless(wide_settle(root, miss - miss * miss / root), wide_is_moderate(x), cbrtq, x);
}

/* With m = exp|x| - 1, it is (m + m / (m + 1)) / 2. */
WIDE_FUNCTION wide wide_sinh(wide x)
{
    const wide m = wide_expm1(wide_abs(x)),
               twice = wide_add(m, wide_divide(m, wide_add(m, WIDE_ONE)));
    return wide_unless(wide_with_sign(wide_scale(twice, real_of(0.5)), x.lead),
                       real_abs(x.lead) < 700, sinhq, x);
}

WIDE_FUNCTION wide wide_cosh(wide x)
{
    const wide e = wide_exp(wide_abs(x)), twice = wide_add(e, wide_divide(WIDE_ONE, e));
    return wide_unless(wide_scale(twice, real_of(0.5)), real_abs(x.lead) < 700, coshq, x);
}

WIDE_FUNCTION wide wide_tanh(wide x)
{
    const wide size = wide_select(real_abs(x.lead) > 50, wide_of(50, 0), wide_abs(x));
    const wide m = wide_expm1(wide_scale(size, real_of(2)));
    return wide_with_sign(wide_divide(m, wide_add(m, wide_of(2, 0))), x.lead);
}

/* The inverses go through log1p, and so keep their digits where they are small. */
WIDE_FUNCTION wide wide_asinh(wide x)
{
    const wide square = wide_times(x, x);
    const wide rest =
        wide_divide(square, wide_add(WIDE_ONE, wide_sqrt(wide_add(WIDE_ONE, square))));
    return wide_unless(wide_with_sign(wide_log1p(wide_add(wide_abs(x), rest)), x.lead),
                       real_abs(x.lead) < 0x1p400, asinhq, x);
}

WIDE_FUNCTION wide wide_acosh(wide x)
{
    const wide u = wide_subtract(x, WIDE_ONE);
    const wide value = wide_log1p(wide_add(u, wide_sqrt(wide_times(u, wide_add(x, WIDE_ONE)))));
    return wide_unless(value, (x.lead > 0) & (x.lead < 0x1p400), acoshq, x);
}

WIDE_FUNCTION wide wide_atanh(wide x)
{
    const wide size = wide_abs(x);
    const wide twice =
        wide_log1p(wide_divide(wide_scale(size, real_of(2)), wide_subtract(WIDE_ONE, size)));
    return wide_with_sign(wide_scale(twice, real_of(0.5)), x.lead);
}

HAMSIM_INLINE wide wide_erf(wide x)
{
    return wide_unless(x, (real_mask){0}, erfq, x);
}

HAMSIM_INLINE wide wide_erfc(wide x)
{
    return wide_unless(x, (real_mask){0}, erfcq, x);
}

#endif
