/* The values of swept keys. */
#include "engine/plan/ensemble.h"

#include <float.h>
#include <math.h>

/* The extra precision makes 0 to 0.6 in 7 values pass through the doubles nearest 0.1, 0.2, ... */
double hs_sweep_value(const hs_sweep *sweep, size_t index)
{
    if (!sweep->is_range)
        return sweep->values[index];
    const size_t last = sweep->count - 1;
    if (index == 0 || index == last)
        return sweep->values[index != 0];
    const long double below = sweep->from * (last - index), above = sweep->to * index;
    const bool cancels = fabsl(below + above) <= 4 * LDBL_EPSILON * fabsl(below);
    return cancels ? 0 : (double)((below + above) / last);
}

double hs_plan_swept_value(const hs_plan *plan, size_t swept, size_t member)
{
    const hs_sweep *sweep = &plan->ensemble->sweeps[swept];
    return hs_sweep_value(sweep, member / sweep->stride % sweep->count);
}
