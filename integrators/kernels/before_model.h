/* The first half of a unit (integrators/kernels/unit.h): fixes the width of `real`. */
#include "integrators/kernels/kernel.h"

#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__
#error "the compiler is set to fast math, which would undo the compensated sums"
#endif

/* One trajectory waits on latency, which is lowest in the narrowest vector. */
#if HS_LAYOUT == HS_SINGLE
#define HAMSIM_LANES 2
#endif

#include <hamsim/model.h>
