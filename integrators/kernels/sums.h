/* Sums that keep their rounding errors. */
#ifndef HS_KERNELS_SUMS_H
#define HS_KERNELS_SUMS_H

#include "models/wide/rounding.h"

/* Kahan's update. `increment` already includes the old error. */
HAMSIM_INLINE void hs_accumulate(real *sum, real *error, real increment)
{
    const real old = *sum, new = old + increment;
    *sum = new;
    *error = increment - (new - old);
}

/* sum += weight x, for a weight of 0 or 1, with the rounding error added to `error`. */
HAMSIM_INLINE void hs_add_weighted(real *sum, real *error, real weight, real x)
{
    const real old = *sum;
    *sum = real_fma(weight, x, old);
    *error += real_fma(weight, x, old - *sum);
}

/* sum += a b, likewise. A step such as 0.3 is nearly a simple fraction, and its products round with
 * a bias that makes the energy drift, so the product's error is kept even where the sum's is not.
 */
HAMSIM_INLINE void hs_add_product(real *sum, real *error, real a, real b)
{
    const real old = *sum, product = a * b;
    *sum = old + product;
    *error = (*error + hs_product_error(a, b, product)) + (product + (old - *sum));
}

#endif
