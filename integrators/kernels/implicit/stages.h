/* Stages and members, wherever a layout puts them. The implicit kernel is written over these few
 * functions, so every layout performs the same operations on a member, in the same order.
 *
 * A stage array is [group][dof]. A group is one stage, or under HS_STAGES a vector of them. */
#ifndef HS_KERNELS_IMPLICIT_STAGES_H
#define HS_KERNELS_IMPLICIT_STAGES_H

#include "integrators/kernels/workspace.h"

enum { HS_GROUP = HS_LAYOUT == HS_STAGES ? HAMSIM_LANES : 1 };

/* The stage arrays of a step; an index [2] is HS_Q or HS_P. */
typedef struct hs_stages {
    int count, live, depth; /* as in hs_coefficients; constants in a specialised copy of the step */
    int groups;
    real *value[2], *L[2];
    real *fresh[2]; /* the next values */
    real *least[2]; /* the smallest move that each value has made */
    real *force_free,
        *force_free_error; /* in second-order form, in place of value[HS_P] and L[HS_Q] */
} hs_stages;

/* Divides room for HS_IMPLICIT_STAGE_ARRAYS of them. */
HAMSIM_INLINE hs_stages hs_stages_in(real *room, size_t size, int count, int live, int depth)
{
    const int groups = (count + HS_GROUP - 1) / HS_GROUP;
    const size_t each = groups * size;
    return (hs_stages){.count = count,
                       .live = live,
                       .depth = depth,
                       .groups = groups,
                       .value = {room, room + each},
                       .L = {room + 2 * each, room + 3 * each},
                       .fresh = {room + 4 * each, room + 5 * each},
                       .least = {room + 6 * each, room + 7 * each},
                       .force_free = room + each,
                       .force_free_error = room + 2 * each};
}

/* A bit for each member of the batch. */
typedef unsigned hs_members;

/* A table's entries for the stages of a group. */
HAMSIM_INLINE real hs_coefficient(const double *table, int group)
{
    return HS_LAYOUT == HS_STAGES ? real_load(table + group * HS_GROUP) : real_of(table[group]);
}

HAMSIM_INLINE real hs_stage_time(const hs_workspace *work, double t, int group)
{
    return t + hs_coefficient(work->lanes->coefficients->c, group) * work->step;
}

/* Stage j of a stage array, ready to multiply such entries. */
HAMSIM_INLINE real hs_stage(const hs_workspace *work, const real *array, int j, int i)
{
    const real *group = &array[(unsigned)j / HS_GROUP * work->size + i];
    return HS_LAYOUT == HS_STAGES ? real_of((*group)[(unsigned)j % HS_GROUP]) : *group;
}

/* The largest of a member's lanes, on all its threads. */
HAMSIM_INLINE real hs_member_max(const hs_workspace *work, real x)
{
    if (HS_LAYOUT == HS_MEMBERS)
        return x;
    double largest = x[0];
    for (int lane = 1; lane < HAMSIM_LANES; lane++)
        largest = x[lane] > largest ? x[lane] : largest;
    if (HS_LAYOUT == HS_SPANS && work->team->count > 1) {
        double *slots = work->lanes->shared + hs_span_count(work->n);
        slots[work->team->index] = largest;
        hs_barrier(work);
        for (int thread = 0; thread < work->team->count; thread++)
            largest = slots[thread] > largest ? slots[thread] : largest;
        hs_barrier(work);
    }
    return real_of(largest);
}

/* The members that have a bit set anywhere in their lanes. */
HAMSIM_INLINE hs_members hs_members_with(const hs_workspace *work, real_mask bits)
{
#if HAMSIM_LANES == 8
    const unsigned lanes = _mm512_test_epi64_mask((__m512i)bits, (__m512i)bits);
#else
    const unsigned lanes = HAMSIM_INTRINSIC_(movemask)((real)(bits != 0));
#endif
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

#endif
