/* The expressions of the events at a point.
 *
 * The unit has HS_EVENTS of them, with their hs_event_directions. hs_event_functions gives their
 * values, their rates, and the rates of the angles in them, which are 0 unless HS_EVENTS_TURN. It
 * reads dH/dp and, if HS_EVENTS_READ_P, dH/dq. hs_event_sizes gives the sizes of their terms. */
#ifndef HS_KERNELS_EVENT_VALUES_H
#define HS_KERNELS_EVENT_VALUES_H

#include "integrators/kernels/model_calls.h"

/* `w` has the inverse masses if they are at hand, or is NULL. `H_q` and `H_p` are room. */
HAMSIM_INLINE void hs_event_values(hamsim_point x, const real *w, real *H_q, real *H_p, real *out)
{
    if (model.inverse_mass) {
        if (!w)
            HS_CALL(inverse_mass, x, H_p);
        HS_IF_KNOWN("GCC unroll 8")
        for (int i = 0; i < x.n; i++)
            H_p[i] = (w ? w[i] : H_p[i]) * x.p[i];
        if (HS_EVENTS_READ_P)
            HS_CALL(dH_dq, x, H_q);
    } else {
        hs_model_gradient(x, H_q, H_p);
    }
    hs_event_functions(x, H_p, H_q, out);
}

#endif
