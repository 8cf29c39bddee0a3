/* Making a batch, and moving members in and out of it. */
#include "integrators/stepping/batch.h"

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

static bool make_member_set(hs_batch *batch, hs_member_set *set, double *carried, hamsim_error *err)
{
    const hs_arena *arena = &batch->arena;
    const hs_monitors *monitors =
        set == &batch->members ? &batch->propagator->monitors : &(hs_monitors){0};
    const bool flags = monitors->events || monitors->arrays == HS_KEEPS_TANGENTS;
    set->batch = batch;
    set->carried = carried;
    set->scaled = hs_alloc_aligned(2 * (size_t)batch->scheme->scaled_count, sizeof(double), err);
    set->input = (hs_kernel_input){
        .n = arena->n,
        .size = (int)(arena->array / arena->lanes),
        .host = batch->propagator->system.host,
        .members = {carried, carried + arena->state,
                    monitors->arrays ? carried + arena->monitored : NULL, carried + arena->memory},
        .arrays = arena->arrays,
        .coefficients = &batch->scheme->coefficients,
        .scaled = set->scaled,
        .aside = set == &batch->copy,
        .monitors = {monitors->energy_every, &batch->suspects, flags ? &batch->flagged : NULL,
                     monitors->tangent_bar},
        .iteration = {hs_member_set_keep, hs_member_set_rescue, max_sweeps(batch)},
    };
    return set->scaled != NULL;
}

static bool allocate(hs_batch *batch, hamsim_error *err)
{
    const hs_propagator *propagator = batch->propagator;
    const int lanes = batch->kernel->lanes, vectors = propagator->vectors;
    const size_t work = HS_BATCH_WORK * (size_t)propagator->system.n,
                 length = propagator->record.length;
    batch->arena = hs_arena_of(
        propagator, lanes, vectors,
        hs_alloc_aligned(hs_arena_of(propagator, lanes, vectors, NULL).total, sizeof(double), err));
    if (!batch->arena.members ||
        !(batch->evaluator = hs_evaluator_new(&propagator->system,
                                              work + length + batch->arena.observed_values, err)))
        return false;
    batch->record = batch->evaluator->work + work;
    batch->invariants = batch->record + length;
    batch->count = hs_arena_capacity(&batch->arena);
    return make_member_set(batch, &batch->members, batch->arena.members, err) &&
           make_member_set(batch, &batch->copy, batch->arena.copy, err);
}

hs_batch *hs_batch_new(const hs_propagator *propagator, hamsim_error *err)
{
    const hamsim_model_spec *spec = propagator->system.spec;
    hs_batch *batch = hs_alloc_aligned(1, sizeof *batch, err);
    if (!batch)
        return NULL;
    *batch = (hs_batch){propagator, propagator->scheme, .kernel = propagator->kernel};
    for (int i = 0; i < hs_spec_invariants(spec); i++)
        batch->invariant_widths[i] =
            hs_invariant_components(&spec->invariants[i], hs_propagator_dof(propagator));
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
    free(batch->evaluator);
    free(batch->arena.members);
    free(batch);
}

bool hs_batch_check(const hs_batch *batch, hamsim_error *err)
{
    return !batch->lacks_memory ||
           hs_fail(err, HAMSIM_ERROR_SYSTEM,
                   "out of memory: a step needs Newton's method, which takes %s more; a smaller "
                   "step may do without it",
                   hs_size_text(hs_newton_bytes(&batch->propagator->system, batch->scheme)).text);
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
    batch->members.input.grid = batch->copy.input.grid = *grid;
    hs_member_set_scale(&batch->members, grid->step, grid->step_low);
}

void hs_member_set_evaluate(const hs_member_set *set, hs_evaluation at)
{
    at.k = set->batch->k[0];
    at.q = set->input.members.state;
    at.p = at.q + set->batch->arena.array;
    hs_evaluate_at(set->batch->evaluator, at);
}

/* The last member also has the lanes beyond it. */
static size_t end_of_lanes(const hs_batch *batch, size_t slot)
{
    return slot + 1 == batch->count ? hs_arena_capacity(&batch->arena) : slot + 1;
}

void hs_batch_assign(hs_batch *batch, size_t slot, const double *k, hs_diagnostics *diagnostics)
{
    for (size_t lane = slot; lane < end_of_lanes(batch, slot); lane++) {
        hs_arena_put_parameters(&batch->arena, lane, k);
        batch->k[lane] = k;
        batch->diagnostics[lane] = lane == slot ? diagnostics : NULL;
    }
    batch->unprepared = true;
}

void hs_batch_prepare(hs_batch *batch)
{
    if (batch->unprepared && batch->arena.layout == HS_SPANS)
        hs_member_set_evaluate(&batch->members,
                               (hs_evaluation){.inverse_mass = batch->arena.arrays.w});
    else if (batch->unprepared)
        batch->kernel->prepare(&batch->members.input);
    batch->unprepared = false;
}

/* A vacant lane holds a failed member, whose NaN costs no time, and whose predictor needs no care.
 */
void hs_batch_put(hs_batch *batch, size_t slot, const double *record)
{
    if (!record) {
        for (size_t i = 0; i < batch->arena.record->observers; i++)
            batch->record[i] = NAN;
        batch->record[HS_STATUS] = HS_NOT_FINITE;
        batch->record[HS_STEPS] = HS_MAX_STEPS;
    }
    for (size_t lane = slot; lane < end_of_lanes(batch, slot); lane++)
        hs_arena_put(&batch->arena, batch->members.carried, lane, record ? record : batch->record);
}
