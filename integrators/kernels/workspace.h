/* What every kernel stands on: a typed view of the batch, loops over it, calls to the model,
 * and the energy check. All that differs between layouts is here and in lanes.h.
 */
#ifndef HS_KERNELS_WORKSPACE_H
#define HS_KERNELS_WORKSPACE_H

#include "integrators/kernels/evaluate.h"
#include "integrators/kernels/sums.h"

/* Vectors of members that the explicit and splitting kernels advance side by side. */
#if HS_LAYOUT != HS_MEMBERS || HS_DOF == 0 || HS_DOF > 4
#define HS_INTERLEAVE 1
#elif HS_DOF > 2
#define HS_INTERLEAVE 2
#else
#define HS_INTERLEAVE 4
#endif

/* A small system's working arrays are local variables, which the compiler keeps in registers. */
#define HS_SMALL (HS_DOF > 0 && HS_DOF <= 8)

#if HS_SMALL
#define HS_ARRAY(name, work, index) real name[HS_INTERLEAVE * HS_DOF]
#else
#define HS_ARRAY(name, work, index)                                                                \
    real *const name = (work)->scratch + (size_t)(index) * (work)->size
#endif

#ifdef HS_NO_UNROLLING
#define HS_UNROLL
#else
#define HS_UNROLL _Pragma("GCC unroll 16")
#endif

#if HS_SMALL
#define EACH_DOF(i, work) HS_UNROLL for (int i = (work)->first; (i) < (work)->last; (i)++)
#define EACH_VECTOR(u, work) HS_UNROLL for (int u = 0; (u) < (work)->vectors; (u)++)
#else
#define EACH_DOF(i, work) for (int i = (work)->first; (i) < (work)->last; (i)++)
#define EACH_VECTOR(u, work) for (int u = 0; (u) < 1; (u)++)
#endif

enum { HS_SPAN_VECTORS = HAMSIM_SPAN / HAMSIM_LANES };

typedef struct hs_workspace {
    const hs_kernel_input *lanes;
    const hs_team *team;
    int n, vectors, parameters;
    size_t size;
    int first, last; /* this thread's part of every array */
    real *head, *q, *p, *q_error, *p_error, *k, *c, *w, *scratch;
    double step;
    int64_t until_check;
} hs_workspace;

HAMSIM_INLINE int hs_span_count(int n)
{
    return (n + HAMSIM_SPAN - 1) / HAMSIM_SPAN;
}

HAMSIM_INLINE void hs_use_state(hs_workspace *work, real *state)
{
    work->q = state + HS_Q * work->size;
    work->p = state + HS_P * work->size;
    work->q_error = state + HS_Q_ERROR * work->size;
    work->p_error = state + HS_P_ERROR * work->size;
}

HAMSIM_INLINE hs_workspace hs_workspace_of(const hs_kernel_input *lanes, const hs_team *team,
                                           int vectors)
{
    const int n = HS_DOF ? HS_DOF : lanes->n;
    const size_t size = HS_LAYOUT == HS_SPANS ? lanes->size : vectors * n;
    hs_workspace work = {.lanes = lanes, .team = team, .n = n, .vectors = vectors, .size = size};
    work.parameters = hs_spec_parameter_values(&model, n);
    work.last = (int)size;
    if (HS_LAYOUT == HS_SPANS) {
        const int64_t spans = hs_span_count(n);
        work.first = (int)(spans * team->index / team->count) * HS_SPAN_VECTORS;
        work.last = (int)(spans * (team->index + 1) / team->count) * HS_SPAN_VECTORS;
    }
    work.step = lanes->step;
    work.head = lanes->head;
    hs_use_state(&work, lanes->state);
    work.k = lanes->k;
    work.c = lanes->c;
    work.w = lanes->w;
    work.scratch = lanes->scratch;
    return work;
}

HAMSIM_INLINE real *hs_head(const hs_workspace *work, int field, int u)
{
    return &work->head[field * work->vectors + u];
}

/* Of the threads that share a member, one writes its head. */
HAMSIM_INLINE bool hs_leads(const hs_workspace *work)
{
    return HS_LAYOUT != HS_SPANS || work->team->index == 0;
}

HAMSIM_INLINE void hs_barrier(const hs_workspace *work)
{
    if (HS_LAYOUT == HS_SPANS && work->team->count > 1)
        work->team->barrier(work->team);
}

/* Never a running sum. */
HAMSIM_INLINE double hs_time(const hs_workspace *work, int64_t step)
{
    return work->lanes->origin + (double)step * work->step;
}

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
                          .host = work->lanes->host};
}

/* What a kernel keeps of a small system in local variables while it runs. */
typedef struct hs_held {
    real w[HS_SMALL ? HS_INTERLEAVE * HS_DOF : 1];
    real state[HS_SMALL ? HS_ARRAYS * HS_DOF : 1];
} hs_held;

/* One trajectory waits for each value, so a trip through memory would be felt in full. */
#define HS_HOLDS_STATE (HS_SMALL && HS_LAYOUT == HS_SINGLE)

HAMSIM_INLINE void hs_copy_state(const hs_workspace *work, real *to, const real *from)
{
    HS_UNROLL
    for (int array = 0; array < HS_ARRAYS; array++)
        EACH_DOF (i, work)
            to[array * work->size + i] = from[array * work->size + i];
}

/* The inverse masses are worked out again, for the compiler to see which are equal, or 1. */
HAMSIM_INLINE void hs_hold(hs_workspace *work, hs_held *held)
{
    if (HS_SMALL && HS_QUADRATIC) {
        work->w = held->w;
        EACH_VECTOR (u, work)
            model.inverse_mass(hs_model_arguments(work, u, real_of(0), work->q, work->p),
                               held->w + u * work->n);
    }
    if (HS_HOLDS_STATE) {
        hs_copy_state(work, held->state, work->lanes->state);
        hs_use_state(work, held->state);
    }
}

HAMSIM_INLINE void hs_write_back(const hs_workspace *work)
{
    if (HS_HOLDS_STATE)
        hs_copy_state(work, work->lanes->state, work->q);
}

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

/* dH/dq of a separable H, at all of Q. Scratch array 0 is reserved for these two. */
HAMSIM_INLINE void hs_forces(const hs_workspace *work, real t, const real *Q, real *out)
{
#if HS_LAYOUT == HS_SPANS
    (void)t;
    hs_barrier(work);
    if (model.span_dH_dq && work->first < work->last)
        model.span_dH_dq(hs_span(work, work->first, work->last, Q), (double *)out);
    hs_barrier(work);
#else
    HS_ARRAY(spare, work, 0);
    EACH_VECTOR (u, work)
        hs_dH_dq(hs_model_arguments(work, u, t, Q, work->p), out + u * work->n, spare);
#endif
}

/* dH/dp at all of P, for a separable H without inverse_mass. */
HAMSIM_INLINE void hs_velocities(const hs_workspace *work, real t, const real *P, real *out)
{
    HS_ARRAY(spare, work, 0);
    EACH_VECTOR (u, work)
        hs_dH_dp(hs_model_arguments(work, u, t, work->q, P), out + u * work->n, spare);
}

HAMSIM_INLINE void hs_accumulate_p_t(const hs_workspace *work, int u, real increment)
{
    real *error = hs_head(work, HS_P_T_ERROR, u);
    hs_accumulate(hs_head(work, HS_P_T, u), error, increment + *error);
}

/* H at the state. Spans are added in their order, whichever threads computed them. */
HAMSIM_INLINE real hs_state_energy(const hs_workspace *work, int u, double t)
{
#if HS_LAYOUT == HS_SPANS
    (void)u, (void)t;
    double *shares = work->lanes->shared, sum = 0, error = 0;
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
    return hs_energy(hs_model_arguments(work, u, real_of(t), work->q, work->p));
#endif
}

/* The energy is checked after the steps whose count is a multiple of energy_every. */
HAMSIM_INLINE void hs_begin_checks(hs_workspace *work, int64_t step)
{
    const int64_t every = work->lanes->energy_every;
    work->until_check = every == 0 ? -1 : every == 1 ? 1 : every - step % every;
}

HAMSIM_INLINE void hs_check_energy(hs_workspace *work, int64_t steps_done)
{
    if (--work->until_check != 0)
        return;
    work->until_check = work->lanes->energy_every;
    EACH_VECTOR (u, work) {
        real H = hs_state_energy(work, u, hs_time(work, steps_done));
        if (HS_DRIVEN)
            H += *hs_head(work, HS_P_T, u);
        real *worst = hs_head(work, HS_WORST, u);
        if (hs_leads(work))
            *worst = real_max(real_abs(H - *hs_head(work, HS_ENERGY0, u)), *worst);
    }
}

static void hs_prepare(const hs_kernel_input *lanes)
{
    const hs_team alone = {.count = 1};
    const hs_workspace work = hs_workspace_of(lanes, &alone, 1);
    for (int u = 0; HS_LAYOUT != HS_SPANS && u < lanes->size / work.n; u++) {
        const hamsim_point x =
            hs_model_arguments(&work, u, real_of(lanes->origin), work.q, work.q + lanes->size);
        if (model.prepare)
            model.prepare(x, work.c + u * model.constants);
        if (HS_QUADRATIC)
            model.inverse_mass(x, work.w + u * work.n);
    }
    hs_leave();
}

static void hs_observe(const hs_kernel_input *lanes, const hs_team *team, double t)
{
    const int n = HS_DOF ? HS_DOF : lanes->n, values = 1 + hs_spec_invariant_values(&model, n);
    const hs_workspace work =
        hs_workspace_of(lanes, team, HS_LAYOUT == HS_MEMBERS ? lanes->size / n : 1);
    real *out = lanes->observed;
    for (int u = 0; u < work.vectors; u++, out += values) {
        const real H = hs_state_energy(&work, u, t);
        if (hs_leads(&work))
            out[0] = H;
        if (HS_LAYOUT != HS_SPANS)
            hs_invariants(hs_model_arguments(&work, u, real_of(t), work.q, work.p), out + 1);
    }
    hs_leave();
}

#define HS_KERNEL(advance, vectors)                                                                \
    {                                                                                              \
        HS_LAYOUT, HAMSIM_LANES, vectors, hs_prepare, advance, hs_observe                          \
    }

#endif
