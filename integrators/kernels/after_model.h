/* The second half of a unit (integrators/kernels/unit.h): the kernels, around the `model` just
 * defined. */
#include "integrators/kernels/evaluate.h"

#define HS_WANTS(shape) (HS_SHAPES >> (shape)&1)
#define HS_HAS_EXPLICIT (HS_WANTS(HS_EXPLICIT) && HS_LAYOUT != HS_STAGES)
#define HS_HAS_SPLITTING (HS_WANTS(HS_SPLITTING) && HS_LAYOUT != HS_STAGES)
#define HS_HAS_IMPLICIT (HS_WANTS(HS_IMPLICIT) && HS_LAYOUT != HS_SINGLE)

#if HS_HAS_EXPLICIT
#include "integrators/kernels/explicit.h"
#endif
#if HS_HAS_SPLITTING
#include "integrators/kernels/splitting.h"
#endif
#if HS_HAS_IMPLICIT
#include "integrators/kernels/implicit/step.h"
#endif

#ifdef HS_BUILT_IN
extern const hs_unit HS_UNIT;
#else
extern const hs_unit HS_UNIT __attribute__((visibility("default")));
#endif

const hs_unit HS_UNIT = {
    .spec = &model,
#if HS_LAYOUT == HS_SINGLE
    .scratch_bytes = hs_scratch_bytes,
    .evaluate = hs_evaluate,
#endif
#if HS_HAS_EXPLICIT
    .kernels[HS_EXPLICIT] = &hs_explicit_kernel,
#endif
#if HS_HAS_SPLITTING
    .kernels[HS_SPLITTING] = &hs_splitting_kernel,
#endif
#if HS_HAS_IMPLICIT
    .kernels[HS_IMPLICIT] = &hs_implicit_kernel,
#endif
};
