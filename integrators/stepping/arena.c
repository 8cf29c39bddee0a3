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

static size_t scratch_arrays(const hs_scheme *scheme, size_t groups)
{
    static const size_t by_stage[HS_SHAPE_COUNT] = {[HS_EXPLICIT] = HS_EXPLICIT_STAGE_ARRAYS,
                                                    [HS_IMPLICIT] = HS_IMPLICIT_STAGE_ARRAYS,
                                                    [HS_FLOWS] = HS_FLOWS_ARRAYS};
    const size_t stages = groups + (scheme->stepping == HS_AUTOMATIC); /* may have one more */
    const bool refines = scheme->wide && scheme->shape == HS_IMPLICIT;
    return (1 + scheme->wide) * (HS_SCRATCH_ARRAYS + by_stage[scheme->shape] * stages) +
           (refines ? HS_REFINING_STAGE_ARRAYS * groups : 0);
}

hs_arena hs_arena_of(const hs_propagator *propagator, int lanes, int vectors, double *base)
{
    const hs_system *system = &propagator->system;
    const hs_scheme *scheme = propagator->scheme;
    const size_t n = system->n, across = (size_t)lanes * vectors;
    const size_t spans = propagator->layout == HS_SPANS ? (n + HAMSIM_SPAN - 1) / HAMSIM_SPAN : 0;
    const int doubles = 1 + scheme->wide, s = scheme->coefficients.stages; /* in a number */
    hs_arena a = {
        .layout = propagator->layout,
        .record = &propagator->record,
        .n = system->n,
        .lanes = lanes,
        .vectors = vectors,
        .stages = s,
        .memory_arrays = hs_scheme_memory_arrays(scheme),
        .parameters = system->parameters,
        .head = hs_steps_vary(propagator) ? HS_LONG_HEAD : HS_HEAD,
        .observed_values = 1 + hs_spec_invariant_values(system->spec, system->n),
        .array = spans ? spans * HAMSIM_SPAN + lanes : n * across,
        .groups = propagator->layout == HS_STAGES ? (s + lanes - 1) / lanes : s,
    };
    a.observed_length = doubles * a.observed_values;
    reserve(&a.carried, a.head * across);
    a.state = reserve(&a.carried, HS_ARRAYS * a.array);
    a.monitored = reserve(&a.carried, a.record->monitored_arrays * a.array);
    a.memory = reserve(&a.carried, a.memory_arrays * a.groups * a.array);

    const size_t trial =
        scheme->stepping == HS_AUTOMATIC ? HS_TRIAL_ARRAYS + 2 * doubles * a.groups : 0;
    const struct {
        double **array;
        size_t length;
    } arrays[] = {
        {&a.members, a.carried},
        {&a.copy, a.carried},
        {&a.kept, scheme->shape == HS_IMPLICIT ? a.memory : 0},
        {&a.arrays.k, spans ? (size_t)a.parameters + HAMSIM_SPAN : a.parameters * across},
        {&a.arrays.c, system->spec->constants * across},
        {&a.arrays.w, a.array},
        {&a.arrays.wide, scheme->wide * (a.parameters + 2 * (n + system->wide_constants)) * across},
        {&a.arrays.observed, a.observed_length * across},
        {&a.arrays.shared, spans ? spans + HS_MAX_THREADS : 0},
        {&a.arrays.force_parts, spans ? system->spec->own.force_parts * a.array : 0},
        {&a.arrays.momenta, a.array},
        {&a.arrays.before, propagator->monitors.events ? 2 * a.array + lanes : 0},
        {&a.arrays.target, across},
        {&a.arrays.trial, trial * a.array},
        {&a.arrays.scratch, scratch_arrays(scheme, a.groups) * a.array},
    };
    for (size_t i = 0; i < HS_COUNT(arrays); i++) {
        const size_t offset = reserve(&a.total, arrays[i].length);
        *arrays[i].array = base ? base + offset : NULL;
    }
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
    const double *monitored = record + arena->record->monitored;
    for (int array = 0; array < arena->record->monitored_arrays; array++)
        for (int copy = 0; copy < copies_of(arena); copy++)
            scatter(carried + arena->monitored + array * arena->array + first + copy, stride,
                    monitored + array * n, n);
    for (int field = HS_HEAD; field < arena->head; field++)
        hs_arena_set(arena, carried + hs_arena_head(arena, member, field),
                     record[arena->record->controller + field - HS_HEAD]);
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
    double *monitored = record + arena->record->monitored;
    for (int array = 0; array < arena->record->monitored_arrays; array++)
        gather(monitored + array * n, carried + arena->monitored + array * arena->array + first,
               stride, n);
    for (int field = HS_HEAD; field < arena->head; field++)
        record[arena->record->controller + field - HS_HEAD] =
            carried[hs_arena_head(arena, member, field)];
    for (int field = 0; field < HS_HEAD; field++)
        *record++ = carried[hs_arena_head(arena, member, field)];
    for (int array = 0; array < HS_ARRAYS; array++, record += n)
        gather(record, carried + arena->state + array * arena->array + first, stride, n);
    for (int array = 0; array < arena->memory_arrays; array++)
        for (int stage = 0; stage < arena->stages; stage++, record += n)
            gather(record, carried + stage_offset(arena, array, stage) + first, stride, n);
}

void hs_arena_put_parameters(const hs_arena *arena, size_t member, const double *k)
{
    double *first = arena->arrays.k + hs_arena_value(arena, member, arena->parameters, 0);
    for (int copy = 0; copy < copies_of(arena); copy++)
        scatter(first + copy, hs_arena_stride(arena), k, arena->parameters);
}
