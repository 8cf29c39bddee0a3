/* What an implicit step remembers, for the next one's first guess. */
#ifndef HS_KERNELS_IMPLICIT_PREDICTOR_H
#define HS_KERNELS_IMPLICIT_PREDICTOR_H

#include "integrators/kernels/implicit/stages.h"

/* The parts, of q and p, that have increments. */
#define HS_FIRST_PART (HS_QUADRATIC ? HS_P : HS_Q)
#define HS_PARTS (HS_QUADRATIC ? 1 : 2)

/* The memory holds the last step's increments, and then their backward differences over the steps
 * before. Their sum extrapolates each increment one step on. */
HAMSIM_INLINE real *hs_memory(const hs_workspace *work, const hs_stages *x, int order, int part)
{
    const int array = order * HS_PARTS + part - HS_FIRST_PART;
    return (real *)work->input->members.memory + (size_t)array * x->groups * work->size;
}

/* A member's difference of some order counts once it has taken more steps than that. */
HAMSIM_INLINE void hs_recall(const hs_workspace *work, const hs_stages *x, int part,
                             const hs_step *step)
{
    const real number = hs_step_number(work, step);
    const bool all_count = x->depth == 0 || !hs_lanes_with(number < (double)x->depth);
    HS_UNROLL_METHOD
    for (int g = 0; g < x->groups; g++) {
        real *L = x->L[part] + g * work->size;
        EACH_DOF (i, work)
            L[i] = hs_memory(work, x, 0, part)[g * work->size + i];
        HS_UNROLL_METHOD
        for (int order = 1; all_count && order < x->depth; order++)
            EACH_DOF (i, work)
                L[i] += hs_memory(work, x, order, part)[g * work->size + i];
        for (int order = 1; !all_count && order < x->depth && hs_lanes_with(number > (double)order);
             order++)
            EACH_DOF (i, work)
                L[i] =
                    real_select(number > (double)order,
                                L[i] + hs_memory(work, x, order, part)[g * work->size + i], L[i]);
    }
}

HAMSIM_INLINE void hs_remember(const hs_workspace *work, const hs_stages *x, int part)
{
    const int depth = x->depth;
    HS_ARRAY(difference, work, 1);
    HS_UNROLL_METHOD
    for (int g = 0; g < x->groups; g++) {
        EACH_DOF (i, work)
            difference[i] = x->L[part][g * work->size + i];
        int order = 0;
        HS_UNROLL_METHOD
        do {
            real *kept = hs_memory(work, x, order, part) + g * work->size;
            EACH_DOF (i, work) {
                const real old = kept[i];
                kept[i] = difference[i];
                difference[i] -= old;
            }
        } while (++order < depth);
    }
}

#endif
