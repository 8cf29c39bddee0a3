#include "integrators/stepping/arena.h"

#include <string.h>

/* Takes room for `count` doubles. Whole cache lines keep every piece aligned, and a line of zeros
 * on either side is there for span functions to read. */
static size_t reserve(size_t *used, size_t count)
{
    enum { LINE = 8 };
    const size_t offset = *used;
    *used += (count + 2 * LINE - 1) / LINE * LINE;
    return offset;
}

hs_arena hs_arena_plan(const hs_system *system, const hs_scheme *scheme, hs_layout layout,
                       int lanes, int vectors)
{
    const size_t n = system->n, across = (size_t)lanes * vectors;
    const int doubles = 1 + scheme->wide; /* in a number */
    const size_t spans = (n + HAMSIM_SPAN - 1) / HAMSIM_SPAN;
    const int s = scheme->coefficients.stages;
    hs_arena a = {
        .layout = layout,
        .n = system->n,
        .lanes = lanes,
        .vectors = vectors,
        .stages = s,
        .memory_arrays = hs_scheme_memory_arrays(scheme),
        .watched_arrays = scheme->watched_arrays,
        .parameters = system->parameters,
        .head = scheme->stepping == HS_FIXED ? HS_HEAD : HS_LONG_HEAD,
        .pace = hs_pace_offset(scheme, system->n, HS_HEAD),
        .observed_values = 1 + hs_spec_invariant_values(system->spec, system->n),
        .array = layout == HS_SPANS ? spans * HAMSIM_SPAN + lanes : n * across,
        .groups = layout == HS_STAGES ? (s + lanes - 1) / lanes : s,
    };
    const size_t stage_arrays = scheme->shape == HS_IMPLICIT   ? HS_IMPLICIT_STAGE_ARRAYS
                                : scheme->shape == HS_EXPLICIT ? HS_EXPLICIT_STAGE_ARRAYS
                                : scheme->shape == HS_FLOWS    ? HS_FLOWS_ARRAYS
                                                               : 0;

    a.observed_length = doubles * a.observed_values;
    size_t used = 0;
    reserve(&used, a.head * across);
    a.state = reserve(&used, HS_ARRAYS * a.array);
    a.watched = reserve(&used, a.watched_arrays * a.array);
    a.memory = reserve(&used, a.memory_arrays * a.groups * a.array);
    a.carried = used;
    a.spare = reserve(&used, a.carried);
    a.kept = reserve(&used, scheme->shape == HS_IMPLICIT ? a.memory : 0);
    a.k = reserve(&used,
                  layout == HS_SPANS ? (size_t)a.parameters + HAMSIM_SPAN : a.parameters * across);
    a.c = reserve(&used, system->spec->constants * across);
    a.w = reserve(&used, a.array);
    a.wide = reserve(&used,
                     scheme->wide ? (a.parameters + 2 * (n + system->wide_constants)) * across : 0);
    a.observed = reserve(&used, a.observed_length * across);
    a.shared = reserve(&used, layout == HS_SPANS ? spans + HS_MAX_THREADS : 0);
    a.parts = reserve(&used, layout == HS_SPANS ? system->spec->own.force_parts * a.array : 0);
    const bool automatic = scheme->stepping == HS_AUTOMATIC; /* and may have one more stage */
    a.momenta = reserve(&used, a.array);
    a.before = reserve(&used, scheme->flagging == HS_FLAGS_EVENTS ? 2 * a.array + lanes : 0);
    a.target = reserve(&used, across);
    a.trial = reserve(&used, automatic ? (HS_TRIAL_ARRAYS + 2 * doubles * a.groups) * a.array : 0);
    const size_t refining =
        scheme->wide && scheme->shape == HS_IMPLICIT ? HS_REFINING_STAGE_ARRAYS * a.groups : 0;
    a.scratch = reserve(
        &used, (doubles * (HS_SCRATCH_ARRAYS + stage_arrays * (a.groups + automatic)) + refining) *
                   a.array);
    a.total = used;
    return a;
}

void hs_arena_set(const hs_arena *arena, double *at, double value)
{
    const int copies = arena->layout == HS_MEMBERS ? 1 : arena->lanes;
    for (int lane = 0; lane < copies; lane++)
        at[lane] = value;
}

/* Where the values of a stage begin in the memory. */
static size_t stage_offset(const hs_arena *arena, int array, int stage)
{
    const int per_group = arena->layout == HS_STAGES ? arena->lanes : 1;
    return arena->memory + (array * arena->groups + stage / per_group) * arena->array +
           stage % per_group;
}

static void scatter(double *to, size_t stride, const double *from, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i * stride] = from[i];
}

static void gather(double *to, const double *from, size_t stride, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] = from[i * stride];
}

/* Lanes that one member fills with copies of each of its values. */
static int copies_of(const hs_arena *arena)
{
    return arena->layout == HS_SINGLE || arena->layout == HS_STAGES ? arena->lanes : 1;
}

void hs_arena_put(const hs_arena *arena, double *carried, size_t member, const double *record)
{
    const size_t n = arena->n, first = hs_arena_first(arena, member),
                 stride = hs_arena_stride(arena);
    const double *watched = record + arena->pace - arena->watched_arrays * n;
    for (int array = 0; array < arena->watched_arrays; array++)
        for (int copy = 0; copy < copies_of(arena); copy++)
            scatter(carried + arena->watched + array * arena->array + first + copy, stride,
                    watched + array * n, n);
    for (int field = HS_HEAD; field < arena->head; field++)
        hs_arena_set(arena, carried + hs_arena_head(arena, member, field),
                     record[arena->pace + field - HS_HEAD]);
    for (int field = 0; field < HS_HEAD; field++)
        hs_arena_set(arena, carried + hs_arena_head(arena, member, field), *record++);
    for (int array = 0; array < HS_ARRAYS; array++, record += n)
        for (int copy = 0; copy < copies_of(arena); copy++)
            scatter(carried + arena->state + array * arena->array + first + copy, stride, record,
                    n);

    /* Lanes beyond the last stage repeat it. */
    const int padded =
        arena->layout == HS_STAGES ? (int)arena->groups * arena->lanes : arena->stages;
    for (int array = 0; array < arena->memory_arrays; array++, record += arena->stages * n)
        for (int stage = 0; stage < padded; stage++)
            scatter(carried + stage_offset(arena, array, stage) + first, stride,
                    record + (stage < arena->stages ? stage : arena->stages - 1) * n, n);
}

void hs_arena_get(const hs_arena *arena, const double *carried, size_t member, double *record)
{
    const size_t n = arena->n, first = hs_arena_first(arena, member),
                 stride = hs_arena_stride(arena);
    double *watched = record + arena->pace - arena->watched_arrays * n;
    for (int array = 0; array < arena->watched_arrays; array++)
        gather(watched + array * n, carried + arena->watched + array * arena->array + first, stride,
               n);
    for (int field = HS_HEAD; field < arena->head; field++)
        record[arena->pace + field - HS_HEAD] = carried[hs_arena_head(arena, member, field)];
    for (int field = 0; field < HS_HEAD; field++)
        *record++ = carried[hs_arena_head(arena, member, field)];
    for (int array = 0; array < HS_ARRAYS; array++, record += n)
        gather(record, carried + arena->state + array * arena->array + first, stride, n);
    for (int array = 0; array < arena->memory_arrays; array++)
        for (int stage = 0; stage < arena->stages; stage++, record += n)
            gather(record, carried + stage_offset(arena, array, stage) + first, stride, n);
}

void hs_arena_put_parameters(const hs_arena *arena, double *base, size_t member, const double *k)
{
    double *first = base + arena->k + hs_arena_value(arena, member, arena->parameters, 0);
    for (int copy = 0; copy < copies_of(arena); copy++)
        scatter(first + copy, hs_arena_stride(arena), k, arena->parameters);
}
