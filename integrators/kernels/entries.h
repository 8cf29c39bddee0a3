/* The entries (models/linkage.h) of a unit without shapes, each with the model's function inlined.
 */
#ifndef HS_KERNELS_ENTRIES_H
#define HS_KERNELS_ENTRIES_H

#include "models/linkage.h"

#pragma GCC diagnostic ignored "-Waddress"
#pragma GCC diagnostic ignored "-Wnonnull"

HAMSIM_INLINE hamsim_point hs_point_at(const hamsim_point *x)
{
    const int n = model.min_dof && model.min_dof == model.max_dof ? model.min_dof : x->n;
    return (hamsim_point){n, x->k, x->c, x->t, x->q, x->p, x->host};
}

#define HS_SCALAR_ENTRY(name)                                                                      \
    static real hs_enter_##name(const hamsim_point *x)                                             \
    {                                                                                              \
        return model.name ? model.name(hs_point_at(x)) : real_of(0);                               \
    }
#define HS_ARRAY_ENTRY(name)                                                                       \
    static void hs_enter_##name(const hamsim_point *x, real *out)                                  \
    {                                                                                              \
        if (model.name)                                                                            \
            model.name(hs_point_at(x), out);                                                       \
    }

HS_SCALAR_ENTRY(energy)
HS_SCALAR_ENTRY(dH_dt)
HS_ARRAY_ENTRY(dH_dq)
HS_ARRAY_ENTRY(dH_dp)
HS_ARRAY_ENTRY(inverse_mass)

static void hs_enter_gradient(const hamsim_point *x, real *by_q, real *by_p)
{
    if (model.gradient)
        model.gradient(hs_point_at(x), by_q, by_p);
}

static const hs_entries hs_model_entries = {hs_enter_energy,       hs_enter_dH_dt,
                                            hs_enter_dH_dq,        hs_enter_dH_dp,
                                            hs_enter_inverse_mass, hs_enter_gradient};

#endif
