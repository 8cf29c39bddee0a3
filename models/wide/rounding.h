/* What rounding takes from a product. */
#ifndef HS_MODELS_WIDE_ROUNDING_H
#define HS_MODELS_WIDE_ROUNDING_H

#include <hamsim/real.h>

/* Rounded to 26 bits, so that the rest fits in 26 too. */
HAMSIM_INLINE real hs_upper_half(real a)
{
    typedef uint64_t bits __attribute__((vector_size(sizeof(real))));
    return (real)(((bits)a + (1U << 26)) >> 27 << 27);
}

/* a b - product, exactly. Without FMA, from the factors' halves (Dekker 1971). */
HAMSIM_INLINE real hs_product_error(real a, real b, real product)
{
#ifdef HAMSIM_FUSES_
    return real_fma(a, b, -product);
#else
    const real a1 = hs_upper_half(a), a2 = a - a1, b1 = hs_upper_half(b), b2 = b - b1;
    return a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2;
#endif
}

#endif
