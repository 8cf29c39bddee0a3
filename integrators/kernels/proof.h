/* A unit's proof that its compiler has kept the arithmetic as it is written. Some reorder sums or
 * divide by reciprocals unasked, and say so with no macro. */
#ifndef HS_KERNELS_PROOF_H
#define HS_KERNELS_PROOF_H

#include <hamsim/real.h>

#include <stddef.h>

static const char *hs_find_fault(void)
{
    static volatile double given[] = {1, 0x1p-60, 1 + 0x1p-30, -1 - 0x1p-29, 49, 5, 0, 0x1p-1022};
    const real one = real_of(given[0]), tiny = real_of(given[1]), near = real_of(given[2]);
    const real sum = one + tiny, back = sum - one, lost = (one - (sum - back)) + (tiny - back);
    const real divisor = real_of(given[4]), zero = real_of(given[6]),
               nan = zero / real_of(given[6]);
    const real quotients[] = {real_of(given[4]) / divisor, one / divisor, zero / divisor,
                              real_of(given[5]) / 3.0};
    if (lost[0] != 0x1p-60)
        return "reorders sums";
    if ((near * near + real_of(given[3]))[0] != 0)
        return "fuses products with sums";
    if (quotients[0][0] != 1 || quotients[1][0] + quotients[2][0] != 0x1.4e5e0a72f0539p-6 ||
        quotients[3][0] != 0x1.aaaaaaaaaaaabp+0)
        return "multiplies by reciprocals in place of dividing";
    if (!(nan * 0 != 0)[0] || ((real_mask)(-zero + 0.0))[0] != 0)
        return "disregards NaN or the sign of zero";
    return (real_of(given[7]) * 0.5)[0] * real_of(given[4])[0] == 0
               ? "flushes small numbers to zero"
               : NULL;
}

#endif
