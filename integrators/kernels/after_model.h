/* The second half of a unit (integrators/kernels/unit.h): the kernels, around the `model` just
 * defined. */
#include "integrators/kernels/proof.h"

#if HS_SHAPES
#include "integrators/kernels/advance.h"
#include "integrators/kernels/evaluate.h"
#include "integrators/kernels/observe.h"
#else
#include "integrators/kernels/entries.h"
#endif

#define HS_KERNEL(advance, vectors)                                                                \
    &(const hs_kernel)                                                                             \
    {                                                                                              \
        HS_LAYOUT, HAMSIM_LANES, vectors, hs_prepare, advance, HS_VARIES ? NULL : hs_observe       \
    }

#ifdef HS_BUILT_IN
extern const hs_unit HS_UNIT;
#else
extern const hs_unit HS_UNIT __attribute__((visibility("default")));
#endif

const hs_unit HS_UNIT = {
    .find_fault = hs_find_fault,
#if !HS_SHAPES
    .spec = &model,
    .entries = &hs_model_entries,
#else
#if HS_EVALUATES
    .scratch_bytes = hs_scratch_bytes,
    .evaluate = hs_evaluate,
#endif
#if HS_HAS_EXPLICIT
    .kernels[HS_EXPLICIT] = HS_KERNEL(hs_explicit_advance, HS_EXPLICIT_INTERLEAVE),
#endif
#if HS_HAS_SPLITTING
    .kernels[HS_SPLITTING] = HS_KERNEL(hs_splitting_advance, HS_INTERLEAVE),
#endif
#if HS_ON_FLOWS
    .kernels[HS_FLOWS] = HS_KERNEL(hs_flows_advance, 1),
#endif
#if HS_HAS_IMPLICIT
    .kernels[HS_IMPLICIT] = HS_KERNEL(hs_implicit_advance, 1),
#endif
#endif
};
