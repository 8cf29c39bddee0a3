/* `precise`: the type in which a step is taken. It is `real`, or `wide` in a unit that has its
 * model in double-double too (models/wide/model.h). The steps are written over these few
 * operations, so that one source serves both. Whatever only judges or watches a step reads the
 * leading doubles. */
#ifndef HS_KERNELS_PRECISE_H
#define HS_KERNELS_PRECISE_H

#include <hamsim/real.h>

#ifdef HS_WIDE

typedef wide precise;
#define precise_of(lead, low) ((wide){lead, low})
#define precise_lead(x) (x).lead
#define precise_negate wide_negate
#define precise_add wide_add
#define precise_times wide_times
#define precise_fma wide_fma
#define precise_select wide_select

#ifndef HS_WIDE_CONSTANTS
#define HS_WIDE_CONSTANTS wide_model.constants
#endif

/* How many more bits it has than a double, and so how much finer its round-off is. */
#define HS_EXTRA_BITS 53
#define HS_FINER 0x1p-53

#else
#define HS_WIDE 0

typedef real precise;
#define precise_of(lead, low) (lead) /* and `low` is never read */
#define precise_lead(x) (x)
#define precise_negate(a) (-(a))
#define precise_add(a, b) ((a) + (b))
#define precise_times(a, b) ((a) * (b))
#define precise_fma real_fma
#define precise_select real_select

#define HS_WIDE_CONSTANTS 0
#define HS_EXTRA_BITS 0
#define HS_FINER 1.0

#endif

#define precise_from(x) precise_of(x, real_of(0))
#define precise_spread(lead, low) precise_of(real_of(lead), real_of(low))
#define PRECISE_ZERO precise_spread(0, 0)

#endif
