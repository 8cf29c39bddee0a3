/* The flows of `kepler`, as integrators/kernels/flows.h asks for them. The drift is all of its
 * motion. The inner variables are the position and the velocity, always in three dimensions. */
#ifndef HS_MODELS_FLOWS_CENTRAL_H
#define HS_MODELS_FLOWS_CENTRAL_H

#include "models/flows/conic.h"

typedef struct hs_flow {
    int length;
    int n;
    const real *k;
} hs_flow;

HAMSIM_INLINE hs_flow hs_flow_prepare(int n, const real *k, real *room)
{
    (void)room;
    return (hs_flow){3 * (1 + HS_FLOW_TANGENTS), n, k};
}

HAMSIM_INLINE void hs_flow_pack(const hs_flow *flow, const real *plain, real *inner)
{
    for (int i = 0; i < flow->length; i++)
        inner[i] = i % 3 < flow->n ? plain[i / 3 * flow->n + i % 3] : real_of(0);
}

HAMSIM_INLINE void hs_flow_unpack(const hs_flow *flow, const real *inner, real *plain)
{
    for (int i = 0; i < flow->n * (1 + HS_FLOW_TANGENTS); i++)
        plain[i] = inner[i / flow->n * 3 + i % flow->n];
}

HAMSIM_INLINE void hs_flow_enter(const hs_flow *flow, const real *q, const real *p, real *state)
{
    hs_flow_pack(flow, q, state);
    hs_flow_pack(flow, p, state + flow->length);
    for (int i = 0; i < flow->length; i++)
        state[flow->length + i] /= flow->k[MASS];
}

HAMSIM_INLINE void hs_flow_leave(const hs_flow *flow, const real *state, real *q, real *p)
{
    hs_flow_unpack(flow, state, q);
    hs_flow_unpack(flow, state + flow->length, p);
    for (int i = 0; i < flow->n * (1 + HS_FLOW_TANGENTS); i++)
        p[i] *= flow->k[MASS];
}

HAMSIM_INLINE void hs_flow_drift(const hs_flow *flow, real *state, real t)
{
    hs_move_along_conics(state, 1, flow->length, &flow->k[MU], t);
}

HAMSIM_INLINE void hs_flow_push(const hs_flow *flow, const real *positions, real *out)
{
    (void)positions;
    for (int i = 0; i < flow->length; i++)
        out[i] = real_of(0);
}

#endif
