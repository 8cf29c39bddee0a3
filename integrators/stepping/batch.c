#include "integrators/stepping/batch.h"

#include "integrators/stepping/newton.h"

#include <math.h>
#include <omp.h>
#include <string.h>

/* Without Newton's method to turn to, an iteration that stalls this close has to do. */
static const double RESIDUAL_WITHOUT_NEWTON = 0x1p-36;

/* The kernel's view of the members, or of the copy that steps to a sample. */
typedef struct view {
    hs_lanes lanes; /* first, so that the kernel's calls find the rest */
    hs_batch *batch;
    double *carried, *timed;
} view;

struct hs_batch {
    hs_system system;
    const hs_scheme *scheme;
    const hs_kernel *kernel;
    hs_arena arena;
    double *base, *record, *invariants;
    void *scratch; /* the evaluator's */
    hs_newton *newton;
    view members, copy;
    size_t count;
    const double *k;
    int threads;
};

static double *head_of(const view *v, size_t member, int field)
{
    return v->carried + hs_arena_head(&v->batch->arena, member, field);
}

static bool is_good(const view *v, size_t member)
{
    return *head_of(v, member, HS_STATUS) == HS_GOOD;
}

static double time_of(const view *v, int64_t step)
{
    return v->lanes.origin + (double)step * v->lanes.step;
}

static void mark_failed(const view *v, size_t member, int status, double time)
{
    hs_arena_set(&v->batch->arena, head_of(v, member, HS_STATUS), status);
    hs_arena_set(&v->batch->arena, head_of(v, member, HS_FAILED_AT), time);
}

/* Lanes beyond the last member repeat it. */
static size_t source_of(const hs_batch *batch, size_t member)
{
    return member < batch->count ? member : batch->count - 1;
}

static void keep(const hs_lanes *lanes)
{
    const view *v = (const view *)lanes;
    memcpy(v->batch->base + v->batch->arena.kept, v->carried,
           v->batch->arena.memory * sizeof(double));
}

/* Takes the step again for these members, from the state that was kept. */
static void rescue(const hs_lanes *lanes, unsigned members, int64_t step)
{
    const view *v = (const view *)lanes;
    const hs_batch *batch = v->batch;
    hs_arena without_memory = batch->arena;
    without_memory.memory_arrays = 0;
    for (size_t member = 0; members >> member; member++) {
        if (!(members >> member & 1))
            continue;
        if (member < batch->count || !(members >> (batch->count - 1) & 1)) {
            const double *k = batch->k + source_of(batch, member) * batch->arena.parameters;
            hs_arena_get(&without_memory, batch->base + batch->arena.kept, member, batch->record);
            batch->record[HS_STATUS] =
                batch->newton ? hs_newton_step(batch->newton, v->timed, k, time_of(v, step),
                                               lanes->step, batch->record)
                              : HS_NOT_CONVERGED;
        }
        if (batch->record[HS_STATUS] != HS_GOOD) {
            const size_t length = hs_scheme_record_length(batch->scheme, lanes->n);
            batch->record[HS_FAILED_AT] = time_of(v, step + 1);
            for (size_t i = HS_HEAD; i < length; i++)
                batch->record[i] = NAN;
        }
        hs_arena_put(&batch->arena, v->carried, member, batch->record);
    }
}

static bool make_view(hs_batch *batch, view *v, size_t offset, hamsim_error *err)
{
    const hs_arena *arena = &batch->arena;
    double *base = batch->base;
    v->batch = batch;
    v->carried = base + offset;
    v->timed = hs_alloc_aligned(batch->scheme->timed_count, sizeof(double), err);
    v->lanes = (hs_lanes){
        .n = arena->n,
        .size = (int)(arena->array / batch->kernel->lanes),
        .host = batch->system.host,
        .head = v->carried,
        .state = v->carried + arena->state,
        .memory = v->carried + arena->memory,
        .k = base + arena->k,
        .c = base + arena->c,
        .w = base + arena->w,
        .scratch = base + arena->scratch,
        .observed = base + arena->observed,
        .shared = base + arena->shared,
        .coefficients = &batch->scheme->coefficients,
        .timed = v->timed,
        .keep = keep,
        .rescue = rescue,
        .tolerable_residual = batch->newton ? 0 : RESIDUAL_WITHOUT_NEWTON,
    };
    return v->timed != NULL;
}

static bool allocate(hs_batch *batch, hamsim_error *err)
{
    const hs_system *system = &batch->system;
    const size_t length = hs_scheme_record_length(batch->scheme, system->n);
    if (!(batch->base = hs_alloc_aligned(batch->arena.total, sizeof(double), err)) ||
        !(batch->record = hs_alloc(length + batch->arena.observed_values, sizeof(double), err)))
        return false;
    batch->invariants = batch->record + length;
    if (batch->arena.layout == HS_SPANS &&
        !(batch->scratch = hs_alloc_aligned(system->evaluator->scratch_bytes(system->n), 1, err)))
        return false;
    if (batch->scheme->shape == HS_IMPLICIT && hs_newton_fits(system, batch->scheme) &&
        !(batch->newton = hs_newton_new(system, batch->scheme, err)))
        return false;
    return make_view(batch, &batch->members, 0, err) &&
           make_view(batch, &batch->copy, batch->arena.spare, err);
}

hs_batch *hs_batch_new(const hs_system *system, const hs_scheme *scheme, const hs_kernel *kernel,
                       hamsim_error *err)
{
    hs_batch *batch = hs_alloc_aligned(1, sizeof *batch, err);
    if (!batch)
        return NULL;
    *batch = (hs_batch){.system = *system, .scheme = scheme, .kernel = kernel, .threads = 1};
    batch->arena = hs_arena_plan(system, scheme, kernel->layout, kernel->lanes, kernel->vectors);
    if (allocate(batch, err))
        return batch;
    hs_batch_free(batch);
    return NULL;
}

void hs_batch_free(hs_batch *batch)
{
    if (!batch)
        return;
    hs_newton_free(batch->newton);
    free(batch->members.timed);
    free(batch->copy.timed);
    free(batch->scratch);
    free(batch->record);
    free(batch->base);
    free(batch);
}

void hs_batch_set_team(hs_batch *batch, int threads)
{
    batch->threads = threads;
}

static void set_grid(view *v, const hs_grid *grid)
{
    if (v->lanes.step != grid->step)
        hs_scheme_time(v->batch->scheme, grid->step, v->timed);
    v->lanes.origin = grid->origin;
    v->lanes.step = grid->step;
    v->lanes.energy_every = grid->energy_every;
}

/* What span functions do not give comes from the model's ordinary ones. */
static void evaluate_spans(const view *v, hs_evaluation at)
{
    const hs_batch *batch = v->batch;
    at.n = batch->arena.n;
    at.host = batch->system.host;
    at.k = batch->k;
    at.q = v->carried + batch->arena.state;
    at.p = at.q + batch->arena.array;
    batch->system.evaluator->evaluate(&at, batch->scratch);
}

void hs_batch_load(hs_batch *batch, const hs_grid *grid, size_t count, const double *records,
                   const double *k)
{
    const hs_arena *arena = &batch->arena;
    const size_t length = hs_scheme_record_length(batch->scheme, arena->n);
    batch->count = count;
    batch->k = k;
    set_grid(&batch->members, grid);
    for (size_t member = 0; member < hs_arena_capacity(arena); member++) {
        const size_t source = source_of(batch, member);
        hs_arena_put(arena, batch->base, member, records + source * length);
        hs_arena_put_parameters(arena, batch->base, member, k + source * arena->parameters);
    }
    if (arena->layout == HS_SPANS)
        evaluate_spans(&batch->members, (hs_evaluation){.inverse_mass = batch->base + arena->w});
    else
        batch->kernel->prepare(&batch->members.lanes);
}

void hs_batch_store(const hs_batch *batch, double *records)
{
    const size_t length = hs_scheme_record_length(batch->scheme, batch->arena.n);
    for (size_t member = 0; member < batch->count; member++)
        hs_arena_get(&batch->arena, batch->base, member, records + member * length);
}

static void barrier(void)
{
#pragma omp barrier
}

static const hs_team alone = {.count = 1};

static hs_team team_of_this_thread(void)
{
    return (hs_team){omp_get_thread_num(), omp_get_num_threads(), barrier};
}

static void call_advance(const view *v, int64_t first, int64_t last)
{
    const hs_batch *batch = v->batch;
    if (batch->threads == 1) {
        batch->kernel->advance(&v->lanes, &alone, first, last);
        return;
    }
#pragma omp parallel num_threads(batch->threads)
    {
        const hs_team team = team_of_this_thread();
        batch->kernel->advance(&v->lanes, &team, first, last);
    }
}

static double observed(const hs_batch *batch, size_t member, int value)
{
    const hs_arena *arena = &batch->arena;
    return batch
        ->base[arena->observed + hs_arena_value(arena, member, arena->observed_values, value)];
}

void hs_batch_start(hs_batch *batch)
{
    const view *v = &batch->members;
    batch->kernel->observe(&v->lanes, &alone, v->lanes.origin);
    for (size_t member = 0; member < hs_arena_capacity(&batch->arena); member++)
        hs_arena_set(&batch->arena, head_of(v, member, HS_ENERGY0), observed(batch, member, 0));
}

static bool is_finite(const view *v, size_t member)
{
    const hs_arena *arena = &v->batch->arena;
    const double *q = v->carried + arena->state + hs_arena_first(arena, member),
                 *p = q + arena->array;
    const size_t stride = hs_arena_stride(arena);
    bool finite = isfinite(*head_of(v, member, HS_WORST));
    for (size_t d = 0; d < (size_t)arena->n; d++)
        finite &= isfinite(q[d * stride]) && isfinite(p[d * stride]);
    return finite;
}

/* Takes steps, unless there are several and a member turns non-finite somewhere among them. The
 * kernels do not watch for that, so the step at fault is found by trying fewer. */
static bool try_steps(const view *v, int64_t first, int64_t last)
{
    const hs_batch *batch = v->batch;
    const size_t bytes = batch->arena.carried * sizeof(double),
                 capacity = hs_arena_capacity(&batch->arena);
    const bool several = last - first > 1;
    uint64_t were_good = 0;
    for (size_t member = 0; member < capacity; member++)
        were_good |= (uint64_t)is_good(v, member) << member;
    if (!were_good)
        return true;
    if (several)
        memcpy(batch->copy.carried, v->carried, bytes);
    call_advance(v, first, last);
    for (size_t member = 0; member < capacity; member++) {
        if (!(were_good >> member & 1))
            continue;
        if (!is_good(v, member) || !is_finite(v, member)) {
            if (several) {
                memcpy(v->carried, batch->copy.carried, bytes);
                return false;
            }
            if (is_good(v, member))
                mark_failed(v, member, HS_NOT_FINITE, time_of(v, last));
        }
        *head_of(v, member, HS_EVALUATIONS) +=
            (double)(last - first) * batch->scheme->fixed_evaluations;
    }
    return true;
}

void hs_batch_advance(hs_batch *batch, int64_t first, int64_t last)
{
    for (int64_t count = last - first; first < last;) {
        if (!try_steps(&batch->members, first, first + count)) {
            count /= 2;
            continue;
        }
        first += count;
        count = 2 * count < last - first ? 2 * count : last - first;
    }
}

/* A step from a copy. Its stages start from nothing, as the last step's are for another length. */
static hs_effort step_aside(hs_batch *batch, int64_t steps, double rest)
{
    const hs_arena *arena = &batch->arena;
    view *copy = &batch->copy;
    memcpy(copy->carried, batch->base, arena->memory * sizeof(double));
    memset(copy->carried + arena->memory, 0, (arena->carried - arena->memory) * sizeof(double));
    set_grid(copy, &(hs_grid){.origin = time_of(&batch->members, steps), .step = rest});
    try_steps(copy, 0, 1);
    hs_effort effort = {0};
    for (size_t member = 0; member < batch->count; member++) {
        effort.evaluations += *head_of(copy, member, HS_EVALUATIONS) -
                              *head_of(&batch->members, member, HS_EVALUATIONS);
        effort.iterations += *head_of(copy, member, HS_ITERATIONS) -
                             *head_of(&batch->members, member, HS_ITERATIONS);
    }
    return effort;
}

/* Adding `poison`, 0 or NaN, also turns -0 into 0, whose sign may depend on the layout. */
static void emit(double *out, size_t member, const double *from, size_t stride, size_t count,
                 double poison)
{
    for (size_t i = 0; out && i < count; i++)
        out[member * count + i] = (poison == 0 ? from[i * stride] : 0) + poison;
}

static void emit_member(const view *v, size_t member, const hs_sample *out)
{
    const hs_batch *batch = v->batch;
    const hs_arena *arena = &batch->arena;
    const hamsim_model_spec *spec = batch->system.spec;
    const double poison = is_good(v, member) ? 0 : NAN, energy = observed(batch, member, 0);
    const double error = energy + *head_of(v, member, HS_P_T) - *head_of(v, member, HS_ENERGY0);
    const double checked = *head_of(v, member, HS_WORST);
    const double worst = checked > fabs(error) ? checked : fabs(error);
    const double *q = v->carried + arena->state + hs_arena_first(arena, member);
    const size_t stride = hs_arena_stride(arena);
    emit(out->q, member, q, stride, arena->n, poison);
    emit(out->p, member, q + arena->array, stride, arena->n, poison);
    emit(out->energy, member, &energy, 1, 1, poison);
    emit(out->error, member, &error, 1, 1, poison);
    emit(out->worst, member, &worst, 1, 1, poison);

    const double *values = arena->layout == HS_SPANS
                               ? batch->invariants
                               : batch->base + arena->observed +
                                     hs_arena_value(arena, member, arena->observed_values, 1);
    for (int i = 0; i < HAMSIM_MAX_INVARIANTS && spec->invariants[i].name; i++) {
        const int components = hs_invariant_components(&spec->invariants[i], arena->n);
        emit(out->invariants[i], member, values, stride, components, poison);
        values += components * stride;
    }
}

hs_effort hs_batch_sample(hs_batch *batch, int64_t steps, double rest, bool last,
                          const hs_sample *out)
{
    const view *members = &batch->members, *v = rest != 0 ? &batch->copy : members;
    const hs_effort effort = rest != 0 ? step_aside(batch, steps, rest) : (hs_effort){0};
    const double time = time_of(members, steps) + rest;
    batch->kernel->observe(&v->lanes, &alone, time);
    if (batch->arena.layout == HS_SPANS && batch->arena.observed_values > 1)
        evaluate_spans(v, (hs_evaluation){.t = time, .invariants = batch->invariants});
    for (size_t member = 0; member < batch->count; member++) {
        if (is_good(v, member) && !isfinite(observed(batch, member, 0)))
            mark_failed(v, member, HS_NOT_FINITE, time);
        if (last && is_good(members, member) && !is_good(v, member))
            mark_failed(members, member, (int)*head_of(v, member, HS_STATUS), time);
        emit_member(v, member, out);
        hs_arena_set(&batch->arena, head_of(members, member, HS_WORST), 0);
    }
    return effort;
}
