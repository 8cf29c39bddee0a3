/* The values of swept keys. */
#include "engine/plan/ensemble.h"

#include <float.h>
#include <math.h>

/* The extra precision makes 0 to 0.6 in 7 values pass through the doubles nearest 0.1, 0.2, ... */
hs_scalar HS_FOR_SCALAR(hs_sweep_value)(const hs_sweep *sweep, size_t index)
{
    const size_t last = sweep->count - 1, listed = sweep->is_range ? index != 0 : index;
    if (!sweep->is_range || index == 0 || index == last)
        return HS_GIVEN(sweep->values[listed], sweep->low[listed]);
    const hs_extended below =
        HS_BY_PRECISION(sweep->from, hs_joined(sweep->values[0], sweep->low[0])) * (last - index);
    const hs_extended above =
        HS_BY_PRECISION(sweep->to, hs_joined(sweep->values[1], sweep->low[1])) * index;
    const bool cancels =
        HS_EXTENDED_MATH(fabs)(below + above) <=
        HS_BY_PRECISION(4 * LDBL_EPSILON, 0x1p-104) * HS_EXTENDED_MATH(fabs)(below);
    return cancels ? 0 : (hs_scalar)((below + above) / last);
}

hs_scalar HS_FOR_SCALAR(hs_plan_swept_value)(const hs_plan *plan, size_t swept, size_t member)
{
    const hs_sweep *sweep = &plan->ensemble->sweeps[swept];
    return HS_FOR_SCALAR(hs_sweep_value)(sweep, member / sweep->stride % sweep->count);
}
