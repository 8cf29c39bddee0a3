/* What an implicit step remembers, for the next one's first guess. */
#ifndef HS_KERNELS_PREDICTOR_H
#define HS_KERNELS_PREDICTOR_H

#include "integrators/kernels/lanes.h"

/* The parts, of q and p, that have increments. */
#define HS_FIRST_PART (HS_QUADRATIC ? HS_P : HS_Q)
#define HS_PARTS (HS_QUADRATIC ? 1 : 2)

/* The memory holds the last step's increments, and then their backward differences over the steps
 * before. Their sum extrapolates each increment one step on. */
HAMSIM_INLINE real *hs_memory(const hs_frame *f, const hs_stages *x, int order, int part)
{
    const int array = order * HS_PARTS + part - HS_FIRST_PART;
    return (real *)f->lanes->memory + (size_t)array * x->groups * f->size;
}

HAMSIM_INLINE void hs_recall(const hs_frame *f, const hs_stages *x, int part, int64_t step)
{
    const int depth = x->depth, known = step < depth ? (int)step : depth;
    for (int g = 0; g < x->groups; g++) {
        real *L = x->L[part] + g * f->size;
        EACH_DOF (i, f)
            L[i] = hs_memory(f, x, 0, part)[g * f->size + i];
        for (int order = 1; order < known; order++)
            EACH_DOF (i, f)
                L[i] += hs_memory(f, x, order, part)[g * f->size + i];
    }
}

HAMSIM_INLINE void hs_remember(const hs_frame *f, const hs_stages *x, int part)
{
    const int depth = x->depth;
    HS_ARRAY(difference, f, 1);
    for (int g = 0; g < x->groups; g++) {
        EACH_DOF (i, f)
            difference[i] = x->L[part][g * f->size + i];
        int order = 0;
        do {
            real *kept = hs_memory(f, x, order, part) + g * f->size;
            EACH_DOF (i, f) {
                const real old = kept[i];
                kept[i] = difference[i];
                difference[i] -= old;
            }
        } while (++order < depth);
    }
}

#endif
