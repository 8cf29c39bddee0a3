/* The stages of an implicit step, wherever a layout puts them. The step is written over these few
 * functions, so every layout performs the same operations on a member, in the same order.
 *
 * A stage array is [group][dof]. A group is one stage, or under HS_STAGES a vector of them. */
#ifndef HS_KERNELS_IMPLICIT_STAGES_H
#define HS_KERNELS_IMPLICIT_STAGES_H

#include "integrators/kernels/clock.h"
#include "integrators/kernels/forces.h"

enum { HS_GROUP = HS_LAYOUT == HS_STAGES ? HAMSIM_LANES : 1 };

/* The stage arrays of a step; an index [2] is HS_Q or HS_P. */
typedef struct hs_stages {
    int count, live, depth; /* as in hs_coefficients; constants in a specialised copy of the step */
    int groups;
    bool has_polynomial; /* an automatic step is judged by HS_BY_POLYNOMIAL */
    real *value[2], *L[2];
    real *fresh[2]; /* the next values */
    real *least[2]; /* the smallest move that each value has made */
    real *force_free,
        *force_free_error; /* in second-order form, in place of value[HS_P] and L[HS_Q] */

    hs_members alive;    /* the members that have not failed */
    hs_members unsolved; /* those whose stages the last step could not find */
    real sweeps;         /* that each has made, since the kernel was called */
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

/* A table's entries for the stages of a group. */
HAMSIM_INLINE real hs_coefficient(const double *table, int group)
{
    return HS_LAYOUT == HS_STAGES ? real_load(table + group * HS_GROUP) : real_of(table[group]);
}

/* h b for q, or -h b for p. */
HAMSIM_INLINE real hs_stage_weight(const hs_workspace *work, const hs_step *step, int part,
                                   int group)
{
    const hs_coefficients *method = hs_method_of(work);
    const double *table = work->input->scaled + part * method->pitch;
    if (!HS_OWN_LENGTHS)
        return hs_coefficient(table, group);
    return hs_scale_exactly(hs_coefficient(table, group),
                            hs_coefficient(table + method->remainders, group), step->length);
}

HAMSIM_INLINE real hs_stage_time(const hs_workspace *work, const hs_step *step, int group)
{
    return hs_time_within(work, step, 0, hs_coefficient(hs_method_of(work)->c, group));
}

/* Stage j of a stage array, ready to multiply such entries. */
HAMSIM_INLINE real hs_stage(const hs_workspace *work, const real *array, int j, int i)
{
    const real *group = &array[(unsigned)j / HS_GROUP * work->size + i];
    return HS_LAYOUT == HS_STAGES ? real_of((*group)[(unsigned)j % HS_GROUP]) : *group;
}

#endif
