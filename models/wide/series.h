/* The four functions in double-double from which the others are made, each by a Taylor series on a
 * reduced argument. functions.h keeps their arguments in range. */
#ifndef HS_MODELS_WIDE_SERIES_H
#define HS_MODELS_WIDE_SERIES_H

#include "models/wide/arithmetic.h"

/* Each constant is the sum of its parts. */
static const double wide_quarter_turn[] = {0x1.921fb54442d18p+0, 0x1.1a62633145c07p-54,
                                           -0x1.f1976b7ed8fbcp-110};
static const double wide_log_2[] = {0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56,
                                    0x1.7b57a079a1934p-111};
static const double wide_inverse_factorials[][2] = {
    {0x1.0000000000000p+0, 0},
    {0x1.0000000000000p+0, 0},
    {0x1.0000000000000p-1, 0},
    {0x1.5555555555555p-3, 0x1.5555555555555p-57},
    {0x1.5555555555555p-5, 0x1.5555555555555p-59},
    {0x1.1111111111111p-7, 0x1.1111111111111p-63},
    {0x1.6c16c16c16c17p-10, -0x1.f49f49f49f49fp-65},
    {0x1.a01a01a01a01ap-13, 0x1.a01a01a01a01ap-73},
    {0x1.a01a01a01a01ap-16, 0x1.a01a01a01a01ap-76},
    {0x1.71de3a556c734p-19, -0x1.c154f8ddc6c00p-73},
    {0x1.27e4fb7789f5cp-22, 0x1.cbbc05b4fa99ap-76},
    {0x1.ae64567f544e4p-26, -0x1.c062e06d1f209p-80},
    {0x1.1eed8eff8d898p-29, -0x1.2aec959e14c06p-83},
    {0x1.6124613a86d09p-33, 0x1.f28e0cc748ebep-87},
    {0x1.93974a8c07c9dp-37, 0x1.05d6f8a2efd1fp-92},
    {0x1.ae7f3e733b81fp-41, 0x1.1d8656b0ee8cbp-97},
    {0x1.ae7f3e733b81fp-45, 0x1.1d8656b0ee8cbp-101},
    {0x1.952c77030ad4ap-49, 0x1.ac981465ddc6cp-103},
    {0x1.6827863b97d97p-53, 0x1.eec01221a8b0bp-107},
    {0x1.2f49b46814157p-57, 0x1.2650f61dbdcb4p-112},
    {0x1.e542ba4020225p-62, 0x1.ea72b4afe3c2fp-120},
    {0x1.71b8ef6dcf572p-66, -0x1.d043ae40c4647p-120},
    {0x1.0ce396db7f853p-70, -0x1.aebcdbd20331cp-124},
    {0x1.761b41316381ap-75, -0x1.3423c7d91404fp-130},
    {0x1.f2cf01972f578p-80, -0x1.9ada5fcc1ab14p-135},
    {0x1.3f3ccdd165fa9p-84, -0x1.58ddadf344487p-139},
    {0x1.88e85fc6a4e5ap-89, -0x1.71c37ebd16540p-143},
    {0x1.d1ab1c2dccea3p-94, 0x1.054d0c78aea14p-149},
    {0x1.0a18a2635085dp-98, 0x1.b9e2e28e1aa54p-153},
    {0x1.259f98b4358adp-103, 0x1.eaf8c39dd9bc5p-157},
};

/* The sum of z^j / (first + stride j)! over so many terms, where `first` is 1 in the lanes of `odd`
 * and 0 in the others. Terms from `wide_terms` on are small enough for doubles. */
HAMSIM_INLINE wide wide_series(wide z, real_mask odd, int stride, int terms, int wide_terms)
{
    wide sum = wide_of(0, 0);
#pragma GCC unroll 24
    for (int j = terms - 1; j >= 0; j--) {
        const double(*pair)[2] = wide_inverse_factorials + stride * j;
        const wide c =
            wide_select(odd, wide_of(pair[1][0], pair[1][1]), wide_of(pair[0][0], pair[0][1]));
        if (j >= wide_terms) {
            sum.lead = real_fma(sum.lead, z.lead, c.lead);
            continue;
        }
        const wide product = wide_product(sum.lead, z.lead),
                   next = wide_settle(c.lead, product.lead);
        const real lost = real_fma(sum.lead, z.low, product.low) + (next.low + c.low);
        sum = (wide){next.lead, real_fma(sum.low, z.lead, lost)};
    }
    return wide_settle(sum.lead, sum.low);
}

/* x = count unit + rest. The lowest bits of `bits` are those of the count. */
typedef struct wide_reduced {
    real count;
    real_mask bits;
    wide rest;
} wide_reduced;

HAMSIM_INLINE wide_reduced wide_reduce(wide x, const double *unit)
{
    const real shifted = real_fma(x.lead, real_of(1 / unit[0]), real_of(0x1.8p52));
    const real count = shifted - 0x1.8p52;
    const wide first = wide_product(count, real_of(unit[0]));
    wide second = wide_product(count, real_of(unit[1]));
    second.low = real_fma(count, real_of(unit[2]), second.low);
    return (wide_reduced){
        count, (real_mask)shifted,
        wide_subtract(wide_sum((x.lead - first.lead) - first.low, x.low), second)};
}

HAMSIM_INLINE real_mask wide_has_bit(real_mask bits, int bit)
{
    return (real)((bits & bit) | (real_mask)real_of(1)) != 1;
}

/* The sine of an angle and so many more quarter turns. */
HAMSIM_INLINE wide wide_sine(wide_reduced angle, int quarters)
{
    const real_mask bits = angle.bits + quarters, is_sine = ~wide_has_bit(bits, 1);
    const wide series =
        wide_series(wide_negate(wide_times(angle.rest, angle.rest)), is_sine, 2, 15, 9);
    return wide_with_sign(wide_times(series, wide_select(is_sine, angle.rest, wide_of(1, 0))),
                          (real)wide_has_bit(bits, 2));
}

/* For |x| < 0.35. */
static __attribute__((noinline, unused)) wide wide_small_expm1(wide x)
{
    return wide_times(x, wide_series(x, ~(real_mask){0}, 1, 23, 13));
}

/* exp(x) = power (1 + excess), for |x| < 700. */
typedef struct wide_exponential {
    real power;
    wide excess;
} wide_exponential;

HAMSIM_INLINE wide_exponential wide_exponential_of(wide x)
{
    typedef uint64_t bits __attribute__((vector_size(sizeof(real))));
    const wide_reduced reduced = wide_reduce(x, wide_log_2);
    return (wide_exponential){(real)(((bits)reduced.bits + 1023) << 52),
                              wide_small_expm1(reduced.rest)};
}

/* log(x), for a normal x > 0 that is also given as x - 1, which counts where it is small. The
 * logarithm in double is corrected by the series of exp. */
HAMSIM_INLINE wide wide_logarithm(wide x, wide less_one)
{
    typedef uint64_t bits __attribute__((vector_size(sizeof(real))));
    const bits biased = (bits)(x.lead * 1.4142135623730951) >> 52;
    const real count = (real)(biased | (bits)real_of(0x1p52)) - (0x1p52 + 1023);
    const wide scaled = wide_scale(x, (real)((2046 - biased) << 52));
    const wide u = wide_select(count == 0, less_one, wide_sum(scaled.lead - 1, scaled.low));
    const real guess = real_log1p(u.lead);
    const wide back = wide_small_expm1(wide_from(guess));
    const real miss = wide_gap(u, back) / (1 + back.lead);
    return wide_fma(wide_from(count), wide_of(wide_log_2[0], wide_log_2[1]),
                    wide_settle(guess, real_fma(-0.5 * miss, miss, miss)));
}

#endif
