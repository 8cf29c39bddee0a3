/* Small things about arrays of numbers. */
#ifndef HS_SUPPORT_NUMBERS_H
#define HS_SUPPORT_NUMBERS_H

#include "support/quad.h"

#include <math.h>
#include <stddef.h>

/* The largest absolute value, or 0. */
static inline double hs_largest_size(const double *values, int count)
{
    double most = 0;
    for (int i = 0; i < count; i++)
        most = fmax(most, fabs(values[i]));
    return most;
}

/* From binary128 to double-double. */
static inline void hs_split_all(const hs_quad *exact, size_t count, double *lead, double *low)
{
    for (size_t i = 0; i < count; i++) {
        lead[i] = (double)exact[i];
        low[i] = hs_low_part(exact[i]);
    }
}

#endif
