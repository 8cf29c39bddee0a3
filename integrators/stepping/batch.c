/* Making a batch, and moving members in and out of it. */
#include "integrators/stepping/batch_state.h"

#include "support/files.h"

#include <math.h>
#include <string.h>

/* An iteration that contracts slowly ends among many near-solutions, and favours those on its own
 * side. Newton's method has no such bias, so it takes over sooner where it is cheap. */
static int max_sweeps(const hs_batch *batch)
{
    enum { FEW_UNKNOWNS = 16, BEFORE_CHEAP_NEWTON = 24, OTHERWISE = 100, WITHOUT_NEWTON = 400 };
    if (batch->scheme->wide)
        return WITHOUT_NEWTON;
    return 2.0 * batch->arena.n * batch->arena.stages <= FEW_UNKNOWNS ? BEFORE_CHEAP_NEWTON
                                                                      : OTHERWISE;
}

static bool make_member_set(hs_batch *batch, hs_member_set *set, size_t offset, hamsim_error *err)
{
    const hs_arena *arena = &batch->arena;
    double *base = batch->base;
    set->batch = batch;
    set->carried = base + offset;
    set->scaled = hs_alloc_aligned(2 * (size_t)batch->scheme->scaled_count, sizeof(double), err);
    set->input = (hs_kernel_input){
        .n = arena->n,
        .size = (int)(arena->array / batch->kernel->lanes),
        .host = batch->system.host,
        .head = set->carried,
        .state = set->carried + arena->state,
        .memory = set->carried + arena->memory,
        .k = base + arena->k,
        .c = base + arena->c,
        .w = base + arena->w,
        .wide = base + arena->wide,
        .scratch = base + arena->scratch,
        .observed = base + arena->observed,
        .parts = base + arena->parts,
        .shared = base + arena->shared,
        .target = base + arena->target,
        .trial = base + arena->trial,
        .momenta = base + arena->momenta,
        .suspects = &batch->suspects,
        .flagged = batch->scheme->flagging && set == &batch->members ? &batch->flagged : NULL,
        .before = base + arena->before,
        .coefficients = &batch->scheme->coefficients,
        .scaled = set->scaled,
        .aside = set == &batch->copy,
        .keep = hs_member_set_keep,
        .rescue = hs_member_set_rescue,
        .max_sweeps = max_sweeps(batch),
    };
    return set->scaled != NULL;
}

static bool allocate(hs_batch *batch, hamsim_error *err)
{
    const hs_system *system = &batch->system;
    const size_t length = hs_scheme_record_length(batch->scheme, system->n);
    if (!(batch->base = hs_alloc_aligned(batch->arena.total, sizeof(double), err)) ||
        !(batch->record = hs_alloc(length + batch->arena.observed_values, sizeof(double), err)))
        return false;
    batch->invariants = batch->record + length;
    if (!(batch->work = hs_alloc(HS_BATCH_WORK * (size_t)system->n, sizeof(double), err)) ||
        !(batch->scratch = hs_alloc_aligned(system->evaluator->scratch_bytes(system->n), 1, err)))
        return false;
    return make_member_set(batch, &batch->members, 0, err) &&
           make_member_set(batch, &batch->copy, batch->arena.spare, err);
}

hs_batch *hs_batch_new(const hs_system *system, const hs_scheme *scheme, const hs_kernel *kernel,
                       hamsim_error *err)
{
    hs_batch *batch = hs_alloc_aligned(1, sizeof *batch, err);
    if (!batch)
        return NULL;
    *batch = (hs_batch){.system = *system, .scheme = scheme, .kernel = kernel};
    batch->arena = hs_arena_plan(system, scheme, kernel->layout, kernel->lanes, kernel->vectors);
    for (int i = 0; i < hs_spec_invariants(system->spec); i++)
        batch->invariant_widths[i] =
            hs_invariant_components(&system->spec->invariants[i], model_dof(batch));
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
    free(batch->members.scaled);
    free(batch->copy.scaled);
    free(batch->scratch);
    free(batch->work);
    free(batch->record);
    free(batch->base);
    free(batch);
}

bool hs_batch_check(const hs_batch *batch, hamsim_error *err)
{
    return !batch->lacks_memory ||
           hs_fail(err, HAMSIM_ERROR_SYSTEM,
                   "out of memory: a step needs Newton's method, which takes %s more; a smaller "
                   "step may do without it",
                   hs_size_text(hs_newton_bytes(&batch->system, batch->scheme)).text);
}

void hs_batch_set_kernel(hs_batch *batch, const hs_kernel *kernel)
{
    batch->kernel = kernel;
}

void hs_member_set_scale(hs_member_set *set, double step, double step_low)
{
    if (set->input.step != step || set->input.step_low != step_low)
        hs_scheme_scale(set->batch->scheme, step, step_low, set->scaled);
    set->input.step = step;
    set->input.step_low = step_low;
}

void hs_batch_set_grid(hs_batch *batch, const hs_grid *grid)
{
    hs_kernel_input *members = &batch->members.input, *copy = &batch->copy.input;
    members->origin = copy->origin = grid->origin;
    members->grid_step = copy->grid_step = grid->step;
    members->origin_low = copy->origin_low = grid->origin_low;
    members->grid_step_low = copy->grid_step_low = grid->step_low;
    members->energy_every = grid->energy_every;
    members->watched = grid->watched ? batch->members.carried + batch->arena.watched : NULL;
    members->tangent_bar = grid->tangent_bar;
    members->tolerance = grid->tolerance;
    members->max_step = grid->max_step > 0 ? grid->max_step : INFINITY;
    hs_member_set_scale(&batch->members, grid->step, grid->step_low);
}

void hs_member_set_evaluate(const hs_member_set *set, hs_evaluation at)
{
    const hs_batch *batch = set->batch;
    at.n = batch->arena.n;
    at.host = batch->system.host;
    at.k = batch->k[0];
    at.q = set->carried + batch->arena.state;
    at.p = at.q + batch->arena.array;
    batch->system.evaluator->evaluate(&at, batch->scratch);
}

void hs_batch_load(hs_batch *batch, const hs_grid *grid, size_t count, const double *records,
                   const double *k)
{
    hs_batch_gather(batch, grid, count, NULL, records, k);
}

void hs_batch_gather(hs_batch *batch, const hs_grid *grid, size_t count, const uint32_t *numbers,
                     const double *records, const double *k)
{
    const hs_arena *arena = &batch->arena;
    const size_t length = hs_scheme_record_length(batch->scheme, arena->n);
    batch->count = count;

    hs_batch_set_grid(batch, grid);
    for (size_t member = 0; member < hs_arena_capacity(arena); member++) {
        const size_t source =
            numbers ? numbers[source_of(batch, member)] : source_of(batch, member);
        hs_arena_put(arena, batch->base, member, records + source * length);
        batch->k[member] = k + source * arena->parameters;
        batch->findings[member] = NULL;
        hs_arena_put_parameters(arena, batch->base, member, batch->k[member]);
    }
    if (arena->layout == HS_SPANS)
        hs_member_set_evaluate(&batch->members,
                               (hs_evaluation){.inverse_mass = batch->base + arena->w});
    else
        batch->kernel->prepare(&batch->members.input);
}

void hs_batch_report_to(hs_batch *batch, size_t place, hs_findings *findings)
{
    batch->findings[place] = findings;
}

void hs_batch_copy_members(hs_batch *batch)
{
    const hs_arena *arena = &batch->arena;
    double *copy = batch->copy.carried;
    memcpy(copy, batch->base, arena->memory * sizeof *copy);
    memset(copy + arena->memory, 0, (arena->carried - arena->memory) * sizeof *copy);
}

void hs_batch_store(const hs_batch *batch, double *records)
{
    const size_t length = hs_scheme_record_length(batch->scheme, batch->arena.n);
    for (size_t member = 0; member < batch->count; member++)
        hs_arena_get(&batch->arena, batch->base, member, records + member * length);
}

void hs_batch_get(const hs_batch *batch, size_t place, double *record)
{
    hs_arena_get(&batch->arena, batch->base, place, record);
}

void hs_batch_replace(hs_batch *batch, size_t place, const double *record)
{
    for (size_t lane = place;
         lane < hs_arena_capacity(&batch->arena) && source_of(batch, lane) == place; lane++)
        hs_arena_put(&batch->arena, batch->base, lane, record);
}
