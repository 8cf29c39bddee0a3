/* The model's functions over a whole batch, in any layout. A time `t` has a value for each vector.
 */
#ifndef HS_KERNELS_FORCES_H
#define HS_KERNELS_FORCES_H

#include "integrators/kernels/state.h"

/* Vector u of the arrays Q and P, as the model sees it. */
HAMSIM_INLINE hamsim_point hs_model_arguments(const hs_workspace *work, int u, real t,
                                              const real *Q, const real *P)
{
    return (hamsim_point){.n = work->n,
                          .k = work->k + u * work->parameters,
                          .c = work->c + u * model.constants,
                          .t = t,
                          .q = Q + u * work->n,
                          .p = P + u * work->n,
                          .host = work->input->host};
}

/* Interprets one of a formula's functions on all the vectors at once, if that can be done. */
#if HS_GENERAL && HS_INTERLEAVE == 4
real HS_INTERPRET_BATCH(const hs_code *code, const void **places, long part, long *strides);

HAMSIM_INLINE bool hs_interpret_batch(const hs_workspace *work, hs_routine_kind function,
                                      const real *t, const real *Q, const real *P, real *out,
                                      real *second_out)
{
    enum { MOST_VALUES = 1024 }; /* they are on the stack */
    if (work->vectors != 4 || !hs_linked->formula || HS_TANGENTS ||
        hs_linked->formula->functions[function].values > MOST_VALUES)
        return false;
    /* Every entry is given, since clearing the arrays would take as long as a small force. */
    const long n = work->n;
    const void *places[HS_PLACES] = {NULL, NULL, work->k, work->c, Q,          P,
                                     t,    Q,    P,       out,     second_out, out};
    long strides[HS_PLACES] = {0, 0, work->parameters, model.constants, n, n, 1, n, n, n, n, n};
    HS_INTERPRET_BATCH(&hs_linked->formula->functions[function], places, -1, strides);
    return true;
}
#else
#define hs_interpret_batch(...) false
#endif

HAMSIM_INLINE hamsim_span hs_span(const hs_workspace *work, int first, int last, const real *Q)
{
    last *= HAMSIM_LANES;
    return (hamsim_span){.n = work->n,
                         .first = first * HAMSIM_LANES,
                         .last = last < work->n ? last : work->n,
                         .k = (const double *)work->k,
                         .q = (const double *)Q,
                         .p = (const double *)work->p};
}

/* Threads take the parts in turn, and they are added in their order, whoever computed them. */
HAMSIM_INLINE void hs_forces_in_parts(const hs_workspace *work, const real *Q, real *out)
{
    real *parts = (real *)work->input->arrays.force_parts;
    for (int part = work->team->index; model.span_dH_dq && part < model.own.force_parts;
         part += work->team->count)
        model.span_dH_dq(hs_span(work, part * HS_SPAN_VECTORS, (part + 1) * HS_SPAN_VECTORS, Q),
                         (double *)(parts + part * work->size));
    hs_barrier(work);
    for (int i = work->first; i < work->last; i++) {
        real sum = parts[i];
        for (int part = 1; part < model.own.force_parts; part++)
            sum += parts[part * work->size + i];
        out[i] = sum;
    }
}

/* dH/dq of a separable H, at all of Q. Scratch array 0 is reserved for these two. */
HAMSIM_INLINE void hs_forces(const hs_workspace *work, const real *t, const real *Q, real *out)
{
#if HS_LAYOUT == HS_SPANS
    (void)t;
    hs_barrier(work);
    if (model.own.force_parts)
        hs_forces_in_parts(work, Q, out);
    else if (model.span_dH_dq && work->first < work->last)
        model.span_dH_dq(hs_span(work, work->first, work->last, Q), (double *)out);
    hs_barrier(work);
#else
    HS_ARRAY(spare, work, 0);
    if (hs_interpret_batch(work, HS_FN_DH_DQ, t, Q, work->p, out, NULL))
        return;
    EACH_VECTOR (u, work)
        hs_dH_dq(hs_model_arguments(work, u, t[u], Q, work->p), out + u * work->n, spare);
#endif
}

/* dH/dp at all of P, for a separable H without inverse_mass. */
HAMSIM_INLINE void hs_velocities(const hs_workspace *work, const real *t, const real *P, real *out)
{
    HS_ARRAY(spare, work, 0);
    EACH_VECTOR (u, work)
        hs_dH_dp(hs_model_arguments(work, u, t[u], work->q, P), out + u * work->n, spare);
}

/* H at the state. Spans are added in their order, whichever threads computed them. */
HAMSIM_INLINE real hs_state_energy(const hs_workspace *work, int u, real t)
{
#if HS_LAYOUT == HS_SPANS
    (void)u, (void)t;
    double *shares = work->input->arrays.shared, sum = 0, error = 0;
    hs_barrier(work);
    for (int i = work->first; model.span_energy && i < work->last; i += HS_SPAN_VECTORS)
        shares[i / HS_SPAN_VECTORS] =
            model.span_energy(hs_span(work, i, i + HS_SPAN_VECTORS, work->q));
    hs_barrier(work);
    for (int i = 0; hs_leads(work) && i < hs_span_count(work->n); i++) {
        const double new = sum + shares[i];
        error += shares[i] - (new - sum);
        sum = new;
    }
    return real_of(sum + error);
#else
    return hs_energy(hs_model_arguments(work, u, t, work->q, work->p));
#endif
}

#include "integrators/kernels/precise_forces.h"

#endif
