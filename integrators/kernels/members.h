/* Sets of members, wherever a layout puts them. */
#ifndef HS_KERNELS_MEMBERS_H
#define HS_KERNELS_MEMBERS_H

#include "integrators/kernels/state.h"

/* A bit for each member of the batch. */
typedef unsigned hs_members;

/* The largest of a member's lanes, on all its threads. */
HAMSIM_INLINE real hs_member_max(const hs_workspace *work, real x)
{
    if (HS_LAYOUT == HS_MEMBERS)
        return x;
    double largest = x[0];
    for (int lane = 1; lane < HAMSIM_LANES; lane++)
        largest = x[lane] > largest ? x[lane] : largest;
    if (HS_LAYOUT == HS_SPANS && work->team->count > 1) {
        double *slots = work->input->arrays.shared + hs_span_count(work->n);
        slots[work->team->index] = largest;
        hs_barrier(work);
        for (int thread = 0; thread < work->team->count; thread++)
            largest = slots[thread] > largest ? slots[thread] : largest;
        hs_barrier(work);
    }
    return real_of(largest);
}

/* A bit for each lane that is not zero. */
HAMSIM_INLINE unsigned hs_lanes_with(real_mask bits)
{
#if HAMSIM_LANES == 8
    return _mm512_test_epi64_mask((__m512i)bits, (__m512i)bits);
#else
    return HAMSIM_SIGN_BITS_((real)(bits != 0));
#endif
}

enum { HS_ALL_LANES = (1 << HAMSIM_LANES) - 1 };

/* Those of these lanes in which a > b does not hold. */
HAMSIM_INLINE unsigned hs_lanes_not_above(unsigned lanes, real a, real b)
{
#if HAMSIM_LANES == 8
    return _mm512_mask_cmp_pd_mask(lanes, a, b, _CMP_NGT_UQ);
#else
    return lanes & ~HAMSIM_SIGN_BITS_((real)(a > b));
#endif
}

/* The members that have a bit set anywhere in their lanes. */
HAMSIM_INLINE hs_members hs_members_with(const hs_workspace *work, real_mask bits)
{
    const unsigned lanes = hs_lanes_with(bits);
    if (HS_LAYOUT == HS_SPANS)
        return hs_member_max(work, real_of(lanes))[0] != 0;
    return HS_LAYOUT == HS_MEMBERS ? lanes : lanes != 0;
}

/* `then` in the lanes of these members, of which there is at least one. */
HAMSIM_INLINE real hs_for_members(hs_members members, real then, real otherwise)
{
    if (HS_LAYOUT != HS_MEMBERS)
        return then;
#if HAMSIM_LANES == 8
    return _mm512_mask_blend_pd(members, otherwise, then);
#else
    real_mask bit = {0};
    for (int lane = 0; lane < HAMSIM_LANES; lane++)
        bit[lane] = 1 << lane;
    return real_select((bit & members) != 0, then, otherwise);
#endif
}

HAMSIM_INLINE real_mask hs_is_good(const hs_workspace *work, int u)
{
    return *hs_head(work, HS_STATUS, u) == (double)HS_GOOD;
}

/* All ones in the lanes of these members. */
HAMSIM_INLINE real_mask hs_lanes_of(hs_members members)
{
    return members ? hs_for_members(members, real_of(1), real_of(0)) != 0 : (real_mask){0};
}

HAMSIM_INLINE real_mask hs_is_nan(real x)
{
    return ~(real_abs(x) >= 0);
}

/* The lanes in which q or p is not finite, in a kernel with one vector. */
HAMSIM_INLINE real_mask hs_is_not_finite(const hs_workspace *work)
{
    real zero = real_of(0);
    EACH_DOF (i, work)
        zero = real_fma(real_of(0), work->q[i] + work->p[i], zero);
    return zero != 0;
}

#endif
