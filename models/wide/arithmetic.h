/* `wide`: a vector of double-double numbers, each the sum of two doubles and good to about 31
 * digits (Dekker, "A floating-point technique for extending the available precision", 1971).
 *
 * As in <hamsim/real.h>, no lane affects another. A sum errs by about 2^-106 of its larger term,
 * which is no more than that term's own rounding. Whatever overflows becomes NaN. */
#ifndef HS_MODELS_WIDE_ARITHMETIC_H
#define HS_MODELS_WIDE_ARITHMETIC_H

#include "models/wide/rounding.h"

typedef struct wide {
    real lead, low;
} wide;

HAMSIM_INLINE wide wide_from(real x)
{
    return (wide){x, real_of(0)};
}

HAMSIM_INLINE wide wide_of(double lead, double low)
{
    return (wide){real_of(lead), real_of(low)};
}

/* a + b and a b, exactly. */
HAMSIM_INLINE wide wide_sum(real a, real b)
{
    const real sum = a + b, part = sum - a;
    return (wide){sum, (a - (sum - part)) + (b - part)};
}

HAMSIM_INLINE wide wide_product(real a, real b)
{
    return (wide){a * b, hs_product_error(a, b, a * b)};
}

/* The sum again, where a is the larger. */
HAMSIM_INLINE wide wide_settle(real a, real b)
{
    const real sum = a + b;
    return (wide){sum, b - (sum - a)};
}

HAMSIM_INLINE wide wide_negate(wide a)
{
    return (wide){-a.lead, -a.low};
}

HAMSIM_INLINE wide wide_add(wide a, wide b)
{
    const wide sum = wide_sum(a.lead, b.lead);
    return wide_settle(sum.lead, sum.low + (a.low + b.low));
}

HAMSIM_INLINE wide wide_subtract(wide a, wide b)
{
    return wide_add(a, wide_negate(b));
}

/* a - b, rounded to a double. The two must be close. */
HAMSIM_INLINE real wide_gap(wide a, wide b)
{
    return (a.lead - b.lead) + (a.low - b.low);
}

/* A product whose low part may be as large as a few roundings of its lead. */
HAMSIM_INLINE wide wide_loose_product(wide a, wide b)
{
    const wide product = wide_product(a.lead, b.lead);
    return (wide){product.lead, product.low + real_fma(a.lead, b.low, a.low * b.lead)};
}

HAMSIM_INLINE wide wide_times(wide a, wide b)
{
    const wide product = wide_loose_product(a, b);
    return wide_settle(product.lead, product.low);
}

HAMSIM_INLINE wide wide_fma(wide a, wide b, wide c)
{
    return wide_add(wide_loose_product(a, b), c);
}

/* The same within a long sum, which wide_sum of its two parts must end. Each part then waits for
 * only one addition. */
HAMSIM_INLINE wide wide_gather(wide a, wide b, wide sum)
{
    const wide product = wide_loose_product(a, b), lead = wide_sum(sum.lead, product.lead);
    return (wide){lead.lead, sum.low + (lead.low + product.low)};
}

/* For a power of two. */
HAMSIM_INLINE wide wide_scale(wide a, real power)
{
    return (wide){a.lead * power, a.low * power};
}

HAMSIM_INLINE wide wide_select(real_mask condition, wide then, wide otherwise)
{
    return (wide){real_select(condition, then.lead, otherwise.lead),
                  real_select(condition, then.low, otherwise.low)};
}

/* a, negated where `sign` is negative. */
HAMSIM_INLINE wide wide_with_sign(wide a, real sign)
{
    const real_mask bit = (real_mask)sign & INT64_MIN;
    return (wide){(real)((real_mask)a.lead ^ bit), (real)((real_mask)a.low ^ bit)};
}

HAMSIM_INLINE wide wide_abs(wide a)
{
    return wide_with_sign(a, a.lead);
}

HAMSIM_INLINE wide wide_divide(wide a, wide b)
{
    const real quotient = a.lead / b.lead;
    const wide product = wide_product(quotient, b.lead);
    const real rest = real_fma(-quotient, b.low, ((a.lead - product.lead) - product.low) + a.low);
    return wide_settle(quotient, rest / b.lead);
}

HAMSIM_INLINE wide wide_sqrt(wide a)
{
    const real root = real_sqrt(a.lead);
    const wide square = wide_product(root, root);
    const real rest = ((a.lead - square.lead) - square.low) + a.low;
    return wide_settle(root, real_select(root == 0, root, rest / (root + root)));
}

/* a^(-halves/2), for 1 or 3 halves: the root y in double, and then the binomial series in
 * e = 1 - a y^2. */
HAMSIM_INLINE wide wide_inverse_root(wide a, int halves)
{
    const real y = real_rsqrt(a.lead);
    const wide square = wide_product(y, y), one = wide_loose_product(a, square);
    const real e = (1 - one.lead) - one.low;
    const real excess =
        e * real_fma(e, real_of(halves * (halves + 2) / 8.0), real_of(halves / 2.0));
    if (halves == 1)
        return wide_settle(y, y * excess);
    const wide cube = wide_product(square.lead, y);
    return wide_settle(cube.lead, real_fma(cube.lead, excess, real_fma(square.low, y, cube.low)));
}

HAMSIM_INLINE wide wide_rsqrt(wide a)
{
    return wide_inverse_root(a, 1);
}

HAMSIM_INLINE wide wide_rsqrt3(wide a)
{
    return wide_inverse_root(a, 3);
}

#endif
