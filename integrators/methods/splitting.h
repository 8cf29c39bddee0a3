/* Splitting methods for H = T(p) + V(q, t), from their published coefficients. */
#ifndef HS_INTEGRATORS_METHODS_SPLITTING_H
#define HS_INTEGRATORS_METHODS_SPLITTING_H

#include "integrators/methods/sequence.h"

typedef struct hs_published hs_published;

extern const hs_published hs_yoshida6, hs_mclachlan4, hs_blanes_moan4, hs_blanes_moan6,
    hs_kahan_li8, hs_sofroniou10, hs_saba104, hs_saba864, hs_saba1064;

void hs_published_load(const hs_published *data, hs_method *method);

#endif
