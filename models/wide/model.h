/* A model in double-double, which is always made from a formula, and what its C calls. It is
 * compiled after the same model in double, and has the same form as that. */
#ifndef HS_MODELS_WIDE_MODEL_H
#define HS_MODELS_WIDE_MODEL_H

#include "models/formula/runtime.h"
#include "models/wide/functions.h"

#define HS_WIDE 1

typedef struct wide_point {
    const wide *k, *c, *q, *p;
    wide t;
} wide_point;

/* As in hamsim_model_spec, but that each component of an invariant has a function of its own. */
typedef struct wide_model_spec {
    int constants;
    void (*prepare)(wide_point x, wide *c);
    wide (*energy)(wide_point x);
    void (*dH_dq)(wide_point x, wide *out);
    void (*dH_dp)(wide_point x, wide *out);
    wide (*dH_dt)(wide_point x);
    void (*inverse_mass)(wide_point x, wide *w);
    void (*gradient)(wide_point x, wide *dH_dq, wide *dH_dp);
    void (*invariants[HAMSIM_MAX_INVARIANTS])(wide_point x, wide *out);
} wide_model_spec;

#define wide_fms(a, b, c) wide_fma(a, b, wide_negate(c))
#define wide_fnma(a, b, c) wide_fma(wide_negate(a), b, c)

/* A condition has the bits of a real_mask in its lead. */
HAMSIM_INLINE wide wide_less(wide a, wide b)
{
    return wide_from((real)(wide_gap(a, b) < 0));
}

HAMSIM_INLINE wide wide_less_equal(wide a, wide b)
{
    return wide_from((real)(wide_gap(a, b) <= 0));
}

HAMSIM_INLINE wide wide_equal(wide a, wide b)
{
    return wide_from((real)(wide_gap(a, b) == 0));
}

HAMSIM_INLINE wide wide_gate(wide condition, wide a)
{
    return (wide){formula_gate(condition.lead, a.lead), formula_gate(condition.lead, a.low)};
}

HAMSIM_INLINE wide wide_or(wide a, wide b)
{
    return wide_from(formula_or(a.lead, b.lead));
}

HAMSIM_INLINE wide wide_not(wide condition)
{
    return wide_from(formula_not(condition.lead));
}

HAMSIM_INLINE wide wide_sign(wide a)
{
    return wide_from(formula_sign(a.lead));
}

/* Any value would do, so it needs no low part. */
HAMSIM_INLINE wide wide_excess(wide a, wide b)
{
    return wide_from(formula_excess(a.lead, b.lead));
}

#endif
