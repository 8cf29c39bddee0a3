/* One step in any shape. `shape` is a constant wherever this is inlined. */
#ifndef HS_KERNELS_SHAPES_H
#define HS_KERNELS_SHAPES_H

#include "integrators/kernels/explicit.h"
#include "integrators/kernels/implicit/step.h"
#include "integrators/kernels/splitting.h"

#if HS_ON_FLOWS
#include "integrators/kernels/flows.h"
#endif

/* `stages` is the implicit shape's alone. */
HAMSIM_INLINE void hs_take_step(const hs_workspace *work, hs_shape shape, hs_stages *stages,
                                const hs_step *step)
{
#if HS_ON_FLOWS
    if (shape == HS_FLOWS) {
        hs_flows_step(work);
        return;
    }
#endif
    if (HS_HAS_EXPLICIT && shape == HS_EXPLICIT)
        hs_explicit_step(work, step);
    else if (HS_HAS_IMPLICIT && shape == HS_IMPLICIT)
        hs_implicit_step(work, stages, step);
    else if (HS_HAS_SPLITTING && HS_SEPARABLE)
        hs_splitting_step(work, step);
}

#endif
