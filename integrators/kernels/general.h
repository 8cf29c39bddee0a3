/* What a general unit has in place of a model: each name that a compiled unit has as a constant is
 * here looked up in the linkage (models/linkage.h) of the call under way. */
#ifndef HS_KERNELS_GENERAL_H
#define HS_KERNELS_GENERAL_H

#include "models/formula/calls.h"
#include "models/tangent/loops.h"
#include "support/limits.h"

#define model (*hs_linked->specs[HS_WIDTH])
#define HS_CALL(...) HS_ENTER(hs_linked->entries, __VA_ARGS__)

/* A kernel may call back into the engine, and that into another kernel. */
static inline void hs_unlink(const hs_linkage *const *outer)
{
    hs_linked = *outer;
}

#define HS_LINK(host)                                                                              \
    __attribute__((cleanup(hs_unlink), unused)) const hs_linkage *const outer_ = hs_linked;        \
    hs_linked = (host)

/* A large system has no tangent vectors, and nor has one in double-double. */
#if HS_LAYOUT != HS_SPANS && !defined(HS_WIDE)
#define HS_TANGENTS hs_linked->tangents.count
#define HS_BASE_DOF hs_linked->tangents.dof
#define HS_WANTS_MEGNO hs_linked->tangents.megno
#endif

#define HS_EVENTS (hs_linked->events ? hs_linked->events->count : 0)
#define HS_MOST_EVENTS HS_MAX_EVENTS
#define HS_EVENTS_READ_P hs_linked->events->reads_p
#define HS_EVENTS_TURN hs_linked->events->turns
#define hs_event_directions hs_linked->events->list
#define hs_event_functions(x, dq, dp, out)                                                         \
    hs_interpret(hs_linked->events, HS_FN_EVENTS, x, dq, dp, out, NULL)
#define hs_event_sizes(x, out)                                                                     \
    hs_interpret(hs_linked->events, HS_FN_EVENT_SIZES, x, NULL, NULL, out, NULL)

#define HS_SCALE_VARIABLES hs_linked->scale->count
#define hs_scale_variables hs_linked->scale->list
#define hs_step_scale(x, out)                                                                      \
    hs_interpret(hs_linked->scale, HS_FN_STEP_SCALE, x, NULL, NULL, out, NULL)

#ifdef HS_WIDE
wide HS_INTERPRET_WIDE(const hs_code *code, const void **places, long part, long *strides);

HAMSIM_INLINE wide hs_interpret_wide(hs_routine_kind function, wide_point x, wide *out,
                                     wide *second_out)
{
    const hs_code *code = &hs_linked->wide->functions[function];
    const wide t = x.t;
    const void *places[HS_PLACES] = {
        [HS_IN_K] = x.k, x.c, x.q, x.p, &t, [HS_IN_OUT] = out, second_out};
    return code->items ? HS_INTERPRET_WIDE(code, places, -1, NULL) : wide_of(0, 0);
}

#define HS_WIDE_CONSTANTS hs_linked->wide->constants
#define hs_wide_prepare(x, c) hs_interpret_wide(HS_FN_PREPARE, x, c, NULL)
#define hs_wide_energy(x) hs_interpret_wide(HS_FN_ENERGY, x, NULL, NULL)
#define hs_wide_dH_dq(x, out) hs_interpret_wide(HS_FN_DH_DQ, x, out, NULL)
#define hs_wide_dH_dp(x, out) hs_interpret_wide(HS_FN_DH_DP, x, out, NULL)
#define hs_wide_dH_dt(x) hs_interpret_wide(HS_FN_DH_DT, x, NULL, NULL)
#define hs_wide_inverse_mass(x, w) hs_interpret_wide(HS_FN_INVERSE_MASS, x, w, NULL)
#define hs_wide_gradient(x, by_q, by_p) hs_interpret_wide(HS_FN_GRADIENT, x, by_q, by_p)
#define hs_wide_invariant(i, x, out) hs_interpret_wide(HS_FN_INVARIANT + (i), x, out, NULL)
#endif

#endif
