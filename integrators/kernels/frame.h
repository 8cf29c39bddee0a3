/* What every kernel stands on: a typed view of the batch, loops over it, calls to the model,
 * and the energy check. All that differs between layouts is here and in lanes.h.
 */
#ifndef HS_KERNELS_FRAME_H
#define HS_KERNELS_FRAME_H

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
#define HS_ARRAY(name, f, index) real name[HS_INTERLEAVE * HS_DOF]
#else
#define HS_ARRAY(name, f, index) real *const name = (f)->scratch + (size_t)(index) * (f)->size
#endif

#ifdef HS_NO_UNROLLING
#define HS_UNROLL
#else
#define HS_UNROLL _Pragma("GCC unroll 16")
#endif

#if HS_SMALL
#define EACH_DOF(i, f) HS_UNROLL for (int i = (f)->first; (i) < (f)->last; (i)++)
#define EACH_VECTOR(u, f) HS_UNROLL for (int u = 0; (u) < (f)->vectors; (u)++)
#else
#define EACH_DOF(i, f) for (int i = (f)->first; (i) < (f)->last; (i)++)
#define EACH_VECTOR(u, f) for (int u = 0; (u) < 1; (u)++)
#endif

enum { HS_SPAN_VECTORS = HAMSIM_SPAN / HAMSIM_LANES };

typedef struct hs_frame {
    const hs_lanes *lanes;
    const hs_team *team;
    int n, vectors, parameters;
    size_t size;
    int first, last; /* this thread's part of every array */
    real *head, *q, *p, *q_error, *p_error, *k, *c, *w, *scratch;
    double step;
    int64_t until_check;
} hs_frame;

HAMSIM_INLINE int hs_span_count(int n)
{
    return (n + HAMSIM_SPAN - 1) / HAMSIM_SPAN;
}

HAMSIM_INLINE void hs_point_at_state(hs_frame *f, real *state)
{
    f->q = state + HS_Q * f->size;
    f->p = state + HS_P * f->size;
    f->q_error = state + HS_Q_ERROR * f->size;
    f->p_error = state + HS_P_ERROR * f->size;
}

HAMSIM_INLINE hs_frame hs_frame_of(const hs_lanes *lanes, const hs_team *team, int vectors)
{
    const int n = HS_DOF ? HS_DOF : lanes->n;
    const size_t size = HS_LAYOUT == HS_SPANS ? lanes->size : vectors * n;
    hs_frame f = {.lanes = lanes, .team = team, .n = n, .vectors = vectors, .size = size};
    f.parameters = hs_spec_parameter_values(&model, n);
    f.last = (int)size;
    if (HS_LAYOUT == HS_SPANS) {
        const int64_t spans = hs_span_count(n);
        f.first = (int)(spans * team->index / team->count) * HS_SPAN_VECTORS;
        f.last = (int)(spans * (team->index + 1) / team->count) * HS_SPAN_VECTORS;
    }
    f.step = lanes->step;
    f.head = lanes->head;
    hs_point_at_state(&f, lanes->state);
    f.k = lanes->k;
    f.c = lanes->c;
    f.w = lanes->w;
    f.scratch = lanes->scratch;
    return f;
}

HAMSIM_INLINE real *hs_head(const hs_frame *f, int field, int u)
{
    return &f->head[field * f->vectors + u];
}

/* Of the threads that share a member, one writes its head. */
HAMSIM_INLINE bool hs_leads(const hs_frame *f)
{
    return HS_LAYOUT != HS_SPANS || f->team->index == 0;
}

HAMSIM_INLINE void hs_barrier(const hs_frame *f)
{
    if (HS_LAYOUT == HS_SPANS && f->team->count > 1)
        f->team->barrier(f->team);
}

/* Never a running sum. */
HAMSIM_INLINE double hs_time(const hs_frame *f, int64_t step)
{
    return f->lanes->origin + (double)step * f->step;
}

/* Vector u of the arrays Q and P, as the model sees it. */
HAMSIM_INLINE hamsim_point hs_point(const hs_frame *f, int u, real t, const real *Q, const real *P)
{
    return (hamsim_point){.n = f->n,
                          .k = f->k + u * f->parameters,
                          .c = f->c + u * model.constants,
                          .t = t,
                          .q = Q + u * f->n,
                          .p = P + u * f->n,
                          .host = f->lanes->host};
}

/* What a kernel keeps of a small system in local variables while it runs. */
typedef struct hs_held {
    real w[HS_SMALL ? HS_INTERLEAVE * HS_DOF : 1];
    real state[HS_SMALL ? HS_ARRAYS * HS_DOF : 1];
} hs_held;

/* One trajectory waits for each value, so a trip through memory would be felt in full. */
#define HS_HOLDS_STATE (HS_SMALL && HS_LAYOUT == HS_SINGLE)

HAMSIM_INLINE void hs_copy_state(const hs_frame *f, real *to, const real *from)
{
    HS_UNROLL
    for (int array = 0; array < HS_ARRAYS; array++)
        EACH_DOF (i, f)
            to[array * f->size + i] = from[array * f->size + i];
}

/* The inverse masses are worked out again, for the compiler to see which are equal, or 1. */
HAMSIM_INLINE void hs_hold(hs_frame *f, hs_held *held)
{
    if (HS_SMALL && HS_QUADRATIC) {
        f->w = held->w;
        EACH_VECTOR (u, f)
            model.inverse_mass(hs_point(f, u, real_of(0), f->q, f->p), held->w + u * f->n);
    }
    if (HS_HOLDS_STATE) {
        hs_copy_state(f, held->state, f->lanes->state);
        hs_point_at_state(f, held->state);
    }
}

HAMSIM_INLINE void hs_write_back(const hs_frame *f)
{
    if (HS_HOLDS_STATE)
        hs_copy_state(f, f->lanes->state, f->q);
}

HAMSIM_INLINE hamsim_span hs_span(const hs_frame *f, int first, int last, const real *Q)
{
    last *= HAMSIM_LANES;
    return (hamsim_span){.n = f->n,
                         .first = first * HAMSIM_LANES,
                         .last = last < f->n ? last : f->n,
                         .k = (const double *)f->k,
                         .q = (const double *)Q,
                         .p = (const double *)f->p};
}

/* dH/dq of a separable H, at all of Q. Scratch array 0 is reserved for these two. */
HAMSIM_INLINE void hs_forces(const hs_frame *f, real t, const real *Q, real *out)
{
#if HS_LAYOUT == HS_SPANS
    (void)t;
    hs_barrier(f);
    if (model.span_dH_dq && f->first < f->last)
        model.span_dH_dq(hs_span(f, f->first, f->last, Q), (double *)out);
    hs_barrier(f);
#else
    HS_ARRAY(spare, f, 0);
    EACH_VECTOR (u, f)
        hs_dH_dq(hs_point(f, u, t, Q, f->p), out + u * f->n, spare);
#endif
}

/* dH/dp at all of P, for a separable H without inverse_mass. */
HAMSIM_INLINE void hs_velocities(const hs_frame *f, real t, const real *P, real *out)
{
    HS_ARRAY(spare, f, 0);
    EACH_VECTOR (u, f)
        hs_dH_dp(hs_point(f, u, t, f->q, P), out + u * f->n, spare);
}

HAMSIM_INLINE void hs_accumulate_p_t(const hs_frame *f, int u, real increment)
{
    real *error = hs_head(f, HS_P_T_ERROR, u);
    hs_accumulate(hs_head(f, HS_P_T, u), error, increment + *error);
}

/* H at the state. Spans are added in their order, whichever threads computed them. */
HAMSIM_INLINE real hs_state_energy(const hs_frame *f, int u, double t)
{
#if HS_LAYOUT == HS_SPANS
    (void)u, (void)t;
    double *shares = f->lanes->shared, sum = 0, error = 0;
    hs_barrier(f);
    for (int i = f->first; model.span_energy && i < f->last; i += HS_SPAN_VECTORS)
        shares[i / HS_SPAN_VECTORS] = model.span_energy(hs_span(f, i, i + HS_SPAN_VECTORS, f->q));
    hs_barrier(f);
    for (int i = 0; hs_leads(f) && i < hs_span_count(f->n); i++) {
        const double new = sum + shares[i];
        error += shares[i] - (new - sum);
        sum = new;
    }
    return real_of(sum + error);
#else
    return hs_energy(hs_point(f, u, real_of(t), f->q, f->p));
#endif
}

/* The energy is checked after the steps whose count is a multiple of energy_every. */
HAMSIM_INLINE void hs_begin_checks(hs_frame *f, int64_t step)
{
    const int64_t every = f->lanes->energy_every;
    f->until_check = every == 0 ? -1 : every == 1 ? 1 : every - step % every;
}

HAMSIM_INLINE void hs_check_energy(hs_frame *f, int64_t steps_done)
{
    if (--f->until_check != 0)
        return;
    f->until_check = f->lanes->energy_every;
    EACH_VECTOR (u, f) {
        real H = hs_state_energy(f, u, hs_time(f, steps_done));
        if (HS_DRIVEN)
            H += *hs_head(f, HS_P_T, u);
        real *worst = hs_head(f, HS_WORST, u);
        if (hs_leads(f))
            *worst = real_max(real_abs(H - *hs_head(f, HS_ENERGY0, u)), *worst);
    }
}

static void hs_prepare(const hs_lanes *lanes)
{
    const hs_team alone = {.count = 1};
    const hs_frame f = hs_frame_of(lanes, &alone, 1);
    for (int u = 0; HS_LAYOUT != HS_SPANS && u < lanes->size / f.n; u++) {
        const hamsim_point x = hs_point(&f, u, real_of(lanes->origin), f.q, f.q + lanes->size);
        if (model.prepare)
            model.prepare(x, f.c + u * model.constants);
        if (HS_QUADRATIC)
            model.inverse_mass(x, f.w + u * f.n);
    }
    hs_leave();
}

static void hs_observe(const hs_lanes *lanes, const hs_team *team, double t)
{
    const int n = HS_DOF ? HS_DOF : lanes->n, values = 1 + hs_spec_invariant_values(&model, n);
    const hs_frame f = hs_frame_of(lanes, team, HS_LAYOUT == HS_MEMBERS ? lanes->size / n : 1);
    real *out = lanes->observed;
    for (int u = 0; u < f.vectors; u++, out += values) {
        const real H = hs_state_energy(&f, u, t);
        if (hs_leads(&f))
            out[0] = H;
        if (HS_LAYOUT != HS_SPANS)
            hs_invariants(hs_point(&f, u, real_of(t), f.q, f.p), out + 1);
    }
    hs_leave();
}

#define HS_KERNEL(advance, vectors)                                                                \
    {                                                                                              \
        HS_LAYOUT, HAMSIM_LANES, vectors, hs_prepare, advance, hs_observe                          \
    }

#endif
