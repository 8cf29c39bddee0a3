/* Reading a batch's members, on the grid or between two steps. */
#include "integrators/stepping/batch_state.h"

#include <math.h>

static double observed(const hs_batch *batch, size_t member, int value)
{
    const hs_arena *arena = &batch->arena;
    return batch
        ->base[arena->observed + hs_arena_value(arena, member, arena->observed_length, value)];
}

void hs_batch_start(hs_batch *batch)
{
    const hs_member_set *set = &batch->members;
    batch->kernel->observe(&set->input, &alone, 0);
    for (size_t member = 0; member < hs_arena_capacity(&batch->arena); member++) {
        hs_arena_set(&batch->arena, head_of(set, member, HS_ENERGY0), observed(batch, member, 0));
        if (batch->scheme->wide)
            hs_arena_set(&batch->arena, head_of(set, member, HS_P_T),
                         -observed(batch, member, batch->arena.observed_values));
    }
}

static hs_effort step_aside(hs_batch *batch, double rest, double rest_low)
{
    hs_member_set *copy = &batch->copy;
    hs_batch_copy_members(batch);
    hs_member_set_scale(copy, rest, rest_low);
    hs_member_set_try_steps(copy, 1);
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
static inline void emit(double *out, size_t member, const double *from, size_t stride, size_t count,
                        double poison)
{
    for (size_t i = 0; out && i < count; i++)
        out[member * count + i] = (poison == 0 ? from[i * stride] : 0) + poison;
}

static double energy_error(const hs_batch *batch, size_t member)
{
    const hs_member_set *set = batch->sampled;
    const double energy = observed(batch, member, 0), p_t = *head_of(set, member, HS_P_T);
    if (!batch->scheme->wide)
        return energy + p_t - *head_of(set, member, HS_ENERGY0);
    return (double)(hs_joined(energy, observed(batch, member, batch->arena.observed_values)) -
                    *head_of(set, member, HS_ENERGY0) +
                    hs_joined(p_t, *head_of(set, member, HS_P_T_ERROR)));
}

/* The member's values go to place `to` of the sample. */
static void emit_member(hs_batch *batch, size_t member, const hs_sample *out, size_t to)
{
    const hs_member_set *set = batch->sampled;
    const hs_arena *arena = &batch->arena;
    const double poison = is_good(set, member) ? 0 : NAN, energy = observed(batch, member, 0);
    const double error = energy_error(batch, member);
    const double checked = *head_of(set, member, HS_WORST);
    const double worst = checked > fabs(error) ? checked : fabs(error);
    const double *q = set->carried + arena->state + hs_arena_first(arena, member);
    const size_t stride = hs_arena_stride(arena);
    emit(out->q, to, q, stride, arena->n, poison);
    emit(out->p, to, q + arena->array, stride, arena->n, poison);
    emit(out->energy, to, &energy, 1, 1, poison);
    emit(out->error, to, &error, 1, 1, poison);
    emit(out->worst, to, &worst, 1, 1, poison);

    const double *values = arena->layout == HS_SPANS
                               ? batch->invariants
                               : batch->base + arena->observed +
                                     hs_arena_value(arena, member, arena->observed_length, 1);
    if (batch->scheme->wide) {
        emit(out->q_low, to, q + HS_Q_ERROR * arena->array, stride, arena->n, poison);
        emit(out->p_low, to, q + HS_P_ERROR * arena->array, stride, arena->n, poison);
        emit(out->invariants_low, to, values + arena->observed_values * stride, stride,
             arena->observed_values - 1, poison);
    }
    for (int i = 0, components; (components = batch->invariant_widths[i]); i++) {
        emit(out->invariants[i], to, values, stride, components, poison);
        values += components * stride;
    }
    hs_arena_set(arena, head_of(&batch->members, member, HS_WORST), 0);
}

void hs_batch_read(hs_batch *batch, size_t place, const hs_sample *out)
{
    emit_member(batch, place, out, 0);
}

hs_effort hs_batch_sample(hs_batch *batch, double rest, double rest_low, bool last,
                          const hs_sample *out)
{
    const hs_member_set *members = &batch->members, *set = rest != 0 ? &batch->copy : members;
    const hs_effort effort = rest != 0 ? step_aside(batch, rest, rest_low) : (hs_effort){0};

    batch->sampled = set;
    batch->kernel->observe(&set->input, &alone, rest);
    if (batch->arena.layout == HS_SPANS && batch->arena.observed_values > 1)
        hs_member_set_evaluate(set, (hs_evaluation){.t = time_of(members, 0, 0) + rest,
                                                    .invariants = batch->invariants});
    for (size_t member = 0; member < batch->count; member++) {
        const double time = time_of(members, member, 0) + rest;
        const bool was_good = is_good(members, member);
        if (is_good(set, member) && !isfinite(observed(batch, member, 0)))
            mark_failed(set, member, HS_NOT_FINITE, time);
        if (last && is_good(members, member) && !is_good(set, member))
            mark_failed(members, member, (int)*head_of(set, member, HS_STATUS), time);
        if (was_good && !is_good(members, member))
            hs_batch_diagnose(members, member);
        if (out)
            emit_member(batch, member, out, member);
    }
    return effort;
}
