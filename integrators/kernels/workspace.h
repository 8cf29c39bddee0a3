/* A kernel's typed view of its batch, and the loops over it. */
#ifndef HS_KERNELS_WORKSPACE_H
#define HS_KERNELS_WORKSPACE_H

#include "integrators/kernels/model_calls.h"
#include "integrators/kernels/sums.h"

/* Vectors of members that the explicit and splitting kernels advance side by side. */
#if HS_LAYOUT != HS_MEMBERS || HS_STEPPING != HS_FIXED || HS_WIDE || HS_SHAPES >> HS_FLOWS
#define HS_INTERLEAVE 1
#else
#define HS_INTERLEAVE HS_VECTORS_FOR(HS_GENERAL ? 1 : HS_DOF) /* the most, in a general unit */
#endif

/* An explicit method has more to keep in registers, and often two forces under way at once. */
#define HS_EXPLICIT_INTERLEAVE (HS_INTERLEAVE == 4 && HS_DOF == 2 ? 3 : HS_INTERLEAVE)

/* A small system's working arrays are local variables, which the compiler keeps in registers. */
#define HS_SMALL (HS_DOF > 0 && HS_DOF <= 8)

#if HS_SMALL
#define HS_ARRAY_OF(type, name, work, index) type name[HS_INTERLEAVE * HS_DOF]
#else
#define HS_ARRAY_OF(type, name, work, index) type *const name = (type *)hs_scratch_from(work, index)
#endif
#define HS_ARRAY(name, work, index) HS_ARRAY_OF(real, name, work, index)
#define HS_PRECISE_ARRAY(name, work, index) HS_ARRAY_OF(precise, name, work, index)

#if defined(HS_NO_UNROLLING) || HS_GENERAL
#define HS_UNROLL
/* In a quick build GCC cannot tell that two loops cover the same part of an array. The optimised
 * builds of the same source keep this warning. */
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#else
#define HS_UNROLL _Pragma("GCC unroll 16")
#endif

/* For the long parts of a step. The compiler goes over an inlined body again at each level, so they
 * are left as calls where the arithmetic outweighs a call, or where speed is of no account. */
#if HS_WIDE || defined(HS_NO_UNROLLING)
#define HS_LONG_INLINE static inline
#else
#define HS_LONG_INLINE HAMSIM_INLINE
#endif

#if HS_SMALL
#define EACH_DOF(i, work) HS_UNROLL for (int i = (work)->first; (i) < (work)->last; (i)++)
#define EACH_VECTOR(u, work) HS_UNROLL for (int u = 0; (u) < (work)->vectors; (u)++)
#else
#define EACH_DOF(i, work) for (int i = (work)->first; (i) < (work)->last; (i)++)
#define EACH_VECTOR(u, work) for (int u = 0; (u) < (HS_INTERLEAVE > 1 ? (work)->vectors : 1); (u)++)
#endif

/* Loops over a method's coefficients, which a tailored unit knows. */
#ifdef HS_TAILORED
#define HS_UNROLL_METHOD _Pragma("GCC unroll 24")
#else
#define HS_UNROLL_METHOD
#endif

/* The shapes that this unit has. Testing these spares the compiler the others. */
#define HS_WANTS(shape) (HS_SHAPES >> (shape)&1)
#define HS_HAS_EXPLICIT (HS_WANTS(HS_EXPLICIT) && HS_LAYOUT != HS_STAGES)
#define HS_HAS_SPLITTING (HS_WANTS(HS_SPLITTING) && HS_LAYOUT != HS_STAGES)
#define HS_HAS_IMPLICIT (HS_WANTS(HS_IMPLICIT) && HS_LAYOUT != HS_SINGLE)
#define HS_ON_FLOWS (HS_SHAPES >> HS_FLOWS)

enum { HS_SPAN_VECTORS = HAMSIM_SPAN / HAMSIM_LANES };

typedef struct hs_workspace {
    const hs_kernel_input *input;
    const hs_team *team;
    int n, vectors, parameters;
    size_t size;
    int first, last; /* this thread's part of every array */
    real *head, *q, *p, *q_error, *p_error, *k, *c, *w, *scratch;
    struct hs_flows *flows; /* of that shape */
} hs_workspace;

HAMSIM_INLINE const hs_coefficients *hs_method_of(const hs_workspace *work)
{
#ifdef HS_TAILORED
    (void)work;
    return &hs_tailored_method;
#else
    return work->input->coefficients;
#endif
}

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

HAMSIM_INLINE hs_workspace hs_workspace_of(const hs_kernel_input *input, const hs_team *team,
                                           int vectors)
{
    const int n = HS_DOF ? HS_DOF : input->n;
    const size_t size = HS_LAYOUT == HS_SPANS ? input->size : vectors * n;
    hs_workspace work = {.input = input, .team = team, .n = n, .vectors = vectors, .size = size};
    work.parameters = hs_parameter_values(n);
    work.last = (int)size;
    if (HS_LAYOUT == HS_SPANS) {
        const int64_t spans = hs_span_count(n);
        work.first = (int)(spans * team->index / team->count) * HS_SPAN_VECTORS;
        work.last = (int)(spans * (team->index + 1) / team->count) * HS_SPAN_VECTORS;
        const int used = (n + HAMSIM_LANES - 1) / HAMSIM_LANES;
        work.last = work.last < used ? work.last : used;
    }

    work.head = (real *)input->members.head;
    hs_use_state(&work, (real *)input->members.state);
    work.k = (real *)input->arrays.k;
    work.c = (real *)input->arrays.c;
    work.w = (real *)input->arrays.w;
    work.scratch = (real *)input->arrays.scratch;
    return work;
}

/* Scratch arrays are far enough apart for either type. */
HAMSIM_INLINE real *hs_scratch_from(const hs_workspace *work, size_t array)
{
    return (real *)((precise *)work->scratch + array * work->size);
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

#endif
