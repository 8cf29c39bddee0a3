/* The one step loop. It keeps the members' clocks and calls the watchers; a shape only takes a
 * step. `shape` is a constant wherever these functions are inlined. */
#ifndef HS_KERNELS_LOOP_H
#define HS_KERNELS_LOOP_H

#include "integrators/kernels/explicit.h"
#include "integrators/kernels/implicit/step.h"
#include "integrators/kernels/splitting.h"
#include "integrators/kernels/watch.h"

/* `stages` is the implicit shape's alone. */
HAMSIM_INLINE void hs_take_step(const hs_workspace *work, hs_shape shape, hs_stages *stages,
                                const hs_step *step)
{
    if (shape == HS_EXPLICIT)
        hs_explicit_step(work, step);
    else if (shape == HS_IMPLICIT)
        hs_implicit_step(work, stages, step);
    else if (HS_SEPARABLE)
        hs_splitting_step(work, step);
}

HAMSIM_INLINE void hs_step_loop(const hs_workspace *work, hs_shape shape, hs_stages *stages,
                                int64_t count)
{
    hs_step step = hs_clock_load(work);
    hs_watchers watchers = hs_watchers_load(work);
    while (step.since < count && (shape != HS_IMPLICIT || stages->alive)) {
        hs_take_step(work, shape, stages, &step);
        step.since++;
        hs_watch(work, &watchers, &step);
    }
    hs_clock_store(work, &step);
}

#endif
