/* Keeping a small system in local variables, and so in registers, while a kernel runs. */
#ifndef HS_KERNELS_REGISTERS_H
#define HS_KERNELS_REGISTERS_H

#include "integrators/kernels/forces.h"

typedef struct hs_held {
    real w[HS_SMALL ? HS_INTERLEAVE * HS_DOF : 1];
    real state[HS_SMALL ? HS_ARRAYS * HS_DOF : 1];
#ifdef HS_TAILORED
    real k[HS_INTERLEAVE * sizeof hs_tailored_parameters],
        c[HS_INTERLEAVE * HS_TAILORED_CONSTANTS + 1];
#endif
} hs_held;

/* One trajectory waits for each value, so a trip through memory would be felt in full. */
#define HS_HOLDS_STATE                                                                             \
    (HS_SMALL && HS_LAYOUT == HS_SINGLE && !HS_WIDE && HS_STEPPING != HS_AUTOMATIC)

HAMSIM_INLINE void hs_copy_state(const hs_workspace *work, real *to, const real *from)
{
    HS_UNROLL
    for (int array = 0; array < HS_ARRAYS; array++)
        EACH_DOF (i, work)
            to[array * work->size + i] = from[array * work->size + i];
}

#ifdef HS_TAILORED
/* Lets the compiler see which parameters are 1, and which are the same in every vector. */
HAMSIM_INLINE void hs_hold_parameters(hs_workspace *work, hs_held *held)
{
    const real *given = work->k;
    work->k = held->k;
    work->c = held->c;
    EACH_VECTOR (u, work) {
        HS_UNROLL_METHOD
        for (int i = 0; i < work->parameters; i++) {
            const char kind = hs_tailored_parameters[i];
            held->k[u * work->parameters + i] =
                kind == HS_ALWAYS_ONE ? real_of(1)
                                      : given[kind == HS_SHARED ? i : u * work->parameters + i];
        }
        if (model.prepare)
            model.prepare(hs_model_point(hs_model_arguments(
                              work, u, real_of(work->input->grid.origin), work->q, work->p)),
                          held->c + u * model.constants);
    }
}
#endif

/* The inverse masses are worked out again, for the compiler to see which are equal, or 1. */
HAMSIM_INLINE void hs_hold(hs_workspace *work, hs_held *held)
{
#ifdef HS_TAILORED
    if (HS_SMALL && work->parameters < (int)sizeof hs_tailored_parameters)
        hs_hold_parameters(work, held);
#endif
    if (HS_SMALL && HS_QUADRATIC) {
        work->w = held->w;
        EACH_VECTOR (u, work)
            HS_CALL(inverse_mass, hs_model_arguments(work, u, real_of(0), work->q, work->p),
                    held->w + u * work->n);
    }
    if (HS_HOLDS_STATE) {
        hs_copy_state(work, held->state, (real *)work->input->members.state);
        hs_use_state(work, held->state);
    }
}

HAMSIM_INLINE void hs_write_back(const hs_workspace *work)
{
    if (HS_HOLDS_STATE)
        hs_copy_state(work, (real *)work->input->members.state, work->q);
}

#endif
