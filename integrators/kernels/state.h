/* Reading and changing the state in the precision of the step. In double, the second double of each
 * value is the rounding error of a compensated sum; in double-double it is the low part. */
#ifndef HS_KERNELS_STATE_H
#define HS_KERNELS_STATE_H

#include "integrators/kernels/workspace.h"

/* `part` is HS_Q or HS_P. */
HAMSIM_INLINE real *hs_state_part(const hs_workspace *work, int part)
{
    return part == HS_Q ? work->q : work->p;
}

HAMSIM_INLINE real *hs_error_part(const hs_workspace *work, int part)
{
    return part == HS_Q ? work->q_error : work->p_error;
}

HAMSIM_INLINE precise hs_state_value(const hs_workspace *work, int part, int i)
{
    return precise_of(hs_state_part(work, part)[i], hs_error_part(work, part)[i]);
}

/* All of one part. `room` is for an array. */
HAMSIM_INLINE const precise *hs_state_values(const hs_workspace *work, int part, precise *room)
{
    if (!HS_WIDE)
        return (const precise *)hs_state_part(work, part);
    EACH_DOF (i, work)
        room[i] = hs_state_value(work, part, i);
    return room;
}

/* What the increment to a sum with this error starts from. */
HAMSIM_INLINE precise hs_carried(real error)
{
    return precise_from(HS_WIDE ? real_of(0) : error);
}

/* Adds such an increment. */
HAMSIM_INLINE void hs_add_increment(real *sum, real *error, precise increment)
{
#if HS_WIDE
    const wide total = wide_add((wide){*sum, *error}, increment);
    *sum = total.lead;
    *error = total.low;
#else
    hs_accumulate(sum, error, increment);
#endif
}

HAMSIM_INLINE void hs_add_to_state(const hs_workspace *work, int part, int i, precise increment)
{
    hs_add_increment(&hs_state_part(work, part)[i], &hs_error_part(work, part)[i], increment);
}

/* Adds a plain term. */
HAMSIM_INLINE void hs_add_term(real *sum, real *error, precise term)
{
    hs_add_increment(sum, error, HS_WIDE ? term : precise_add(term, hs_carried(*error)));
}

HAMSIM_INLINE void hs_accumulate_p_t(const hs_workspace *work, int u, precise term)
{
    hs_add_term(hs_head(work, HS_P_T, u), hs_head(work, HS_P_T_ERROR, u), term);
}

HAMSIM_INLINE precise hs_inverse_mass(const hs_workspace *work, int i)
{
    return HS_WIDE ? ((const precise *)work->input->arrays.wide)[work->parameters + i]
                   : precise_from(work->w[i]);
}

#endif
