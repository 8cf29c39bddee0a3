/* Numbers kept as the sum of two doubles, good to about 30 digits (Dekker 1971). Far cheaper than
 * binary128, which is done in software. */
#ifndef HS_MODELS_EXACT_TWOFOLD_H
#define HS_MODELS_EXACT_TWOFOLD_H

#include <math.h>

typedef struct twofold {
    double hi, lo;
} twofold;

static inline twofold twofold_product(double a, double b)
{
    const double hi = a * b;
    return (twofold){hi, fma(a, b, -hi)};
}

static inline twofold twofold_add(twofold a, twofold b)
{
    const double sum = a.hi + b.hi, part = sum - a.hi;
    const double rest = (a.hi - (sum - part)) + (b.hi - part) + (a.lo + b.lo), hi = sum + rest;
    return (twofold){hi, rest - (hi - sum)};
}

static inline twofold twofold_subtract(twofold a, twofold b)
{
    return twofold_add(a, (twofold){-b.hi, -b.lo});
}

static inline twofold twofold_multiply(twofold a, twofold b)
{
    const twofold main = twofold_product(a.hi, b.hi);
    return (twofold){main.hi, main.lo + (a.hi * b.lo + a.lo * b.hi)};
}

static inline twofold twofold_divide(twofold a, twofold b)
{
    const double hi = a.hi / b.hi;
    return (twofold){hi, (fma(-hi, b.hi, a.hi) + (a.lo - hi * b.lo)) / b.hi};
}

static inline twofold twofold_sqrt(twofold a)
{
    const double hi = sqrt(a.hi);
    return (twofold){hi, (fma(-hi, hi, a.hi) + a.lo) / (2 * hi)};
}

#endif
