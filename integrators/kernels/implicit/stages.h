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

    /* In double-double (refinement.h): what `value` lacks, and the low parts of L. */
    real *value_low[2], *L_low[2];
    /* The stages of a refinement are the corrections to these `rough` ones. */
    const struct hs_stages *rough;
    real *defect[2];
    precise *first_L[2];
} hs_stages;

#define HS_REFINES(x) (HS_WIDE && (x)->rough)

/* Divides room for HS_IMPLICIT_STAGE_ARRAYS of them. In double-double, those of the refinement
 * follow. */
HAMSIM_INLINE hs_stages hs_stages_in(real *room, size_t size, int count, int live, int depth)
{
    const int groups = (count + HS_GROUP - 1) / HS_GROUP;
    const size_t each = groups * size;
    return (hs_stages)
    {
        .count = count, .live = live, .depth = depth, .groups = groups,
        .value = {room, room + each}, .L = {room + 2 * each, room + 3 * each},
        .fresh = {room + 4 * each, room + 5 * each}, .least = {room + 6 * each, room + 7 * each},
        .force_free = room + each, .force_free_error = room + 2 * each,
#if HS_WIDE
        .value_low = {room + 8 * each, room + 9 * each}, .L_low = {
            room + 16 * each,
            room + 17 * each
        }
#endif
    };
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

/* The same few in the precision of the step. `low` is not read in double. */
#define hs_precise_coefficient(table, low, group)                                                  \
    precise_of(hs_coefficient(table, group), hs_coefficient(low, group))
#define hs_precise_stage(work, array, low, j, i)                                                   \
    precise_of(hs_stage(work, array, j, i), hs_stage(work, low, j, i))

HAMSIM_INLINE precise hs_precise_weight(const hs_workspace *work, const hs_step *step, int part,
                                        int group)
{
    if (!HS_WIDE)
        return precise_from(hs_stage_weight(work, step, part, group));
    const hs_coefficients *method = hs_method_of(work);
    const double *table = work->input->scaled + part * method->pitch;
    const precise weight = hs_precise_coefficient(table, table + method->remainders, group);
    return HS_OWN_LENGTHS ? precise_times(weight, precise_from(step->length)) : weight;
}

HAMSIM_INLINE precise hs_precise_node(const hs_workspace *work, int group)
{
    return hs_precise_coefficient(hs_method_of(work)->c, hs_method_of(work)->low.c, group);
}

/* The values of one part at a group. `room` is for an array. */
HAMSIM_INLINE const precise *hs_precise_values(const hs_workspace *work, const hs_stages *x,
                                               int part, int group, precise *room)
{
    const real *value = x->value[part] + group * work->size;
#if HS_WIDE
    EACH_DOF (i, work)
        room[i] = wide_sum(value[i], x->value_low[part][group * work->size + i]);
    return room;
#else
    (void)room;
    return value;
#endif
}

#endif
