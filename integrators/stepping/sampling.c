/* Reading a batch's members, on the grid or between two steps. */
#include "integrators/stepping/batch.h"

#include <math.h>
#include <string.h>

static const double *observed_at(const hs_batch *batch, size_t member, int value)
{
    const hs_arena *arena = &batch->arena;
    return arena->arrays.observed + hs_arena_value(arena, member, arena->observed_length, value);
}

static double observed(const hs_batch *batch, size_t member, int value)
{
    return *observed_at(batch, member, value);
}

void hs_batch_start(hs_batch *batch, unsigned slots)
{
    const hs_member_set *set = &batch->members;
    batch->kernel->observe(&set->input, &alone, 0);
    for (size_t lane = 0; lane < hs_arena_capacity(&batch->arena); lane++) {
        if (!(slots >> (lane < batch->count ? lane : batch->count - 1) & 1))
            continue;
        set_head(set, lane, HS_ENERGY0, observed(batch, lane, 0));
        if (batch->scheme->wide)
            set_head(set, lane, HS_P_T, -observed(batch, lane, batch->arena.observed_values));
    }
}

/* The predictor's memory is for another length of step, so the copy starts without it. */
hs_effort hs_batch_step_copy(hs_batch *batch, unsigned wanted, int steps, double length,
                             double length_low)
{
    const hs_arena *arena = &batch->arena;
    hs_member_set *copy = &batch->copy;
    const bool fixed = batch->scheme->stepping == HS_FIXED;
    hs_effort effort = {0};
    batch->sampled = length != 0 ? copy : &batch->members;
    if (length == 0)
        return effort;
    memcpy(copy->carried, batch->members.carried, arena->memory * sizeof(double));
    memset(copy->carried + arena->memory, 0, (arena->carried - arena->memory) * sizeof(double));
    for (size_t lane = 0; ~wanted && lane < hs_arena_capacity(arena); lane++) {
        if (!(wanted >> lane & 1))
            mark_failed(copy, lane, HS_NOT_FINITE, 0);
        else if (!fixed) /* so that it starts afresh */
            set_head(copy, lane, HS_STEPS, 0);
    }
    hs_member_set_scale(copy, length, length_low);
    for (int i = 0; i < steps; i++, copy->input.grid.origin += fixed ? length : 0)
        hs_member_set_try_steps(copy, 1);
    copy->input.grid.origin = batch->members.input.grid.origin;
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

void hs_batch_read(hs_batch *batch, size_t member, const hs_sample *out, hs_sample_place place,
                   bool blank)
{
    const size_t to = place.others;
    const hs_member_set *set = batch->sampled;
    const hs_arena *arena = &batch->arena;
    const double poison = is_good(set, member) && !blank ? 0 : NAN,
                 energy = observed(batch, member, 0);
    const double error = energy_error(batch, member);
    const double checked = *head_of(set, member, HS_WORST);
    const double worst = checked > fabs(error) ? checked : fabs(error);
    const double *q = set->carried + arena->state + hs_arena_first(arena, member);
    const size_t stride = hs_arena_stride(arena);
    emit(out->q, place.state, q, stride, arena->n, poison);
    emit(out->p, place.state, q + arena->array, stride, arena->n, poison);
    emit(out->energy, to, &energy, 1, 1, poison);
    emit(out->error, to, &error, 1, 1, poison);
    emit(out->worst, to, &worst, 1, 1, poison);

    const double *values =
        arena->layout == HS_SPANS ? batch->invariants : observed_at(batch, member, 1);
    if (batch->scheme->wide) {
        emit(out->q_low, place.state, q + HS_Q_ERROR * arena->array, stride, arena->n, poison);
        emit(out->p_low, place.state, q + HS_P_ERROR * arena->array, stride, arena->n, poison);
        emit(out->invariants_low, to, values + arena->observed_values * stride, stride,
             arena->observed_values - 1, poison);
    }
    for (int i = 0, components; (components = batch->invariant_widths[i]); i++) {
        emit(out->invariants[i], to, values, stride, components, poison);
        values += components * stride;
    }
    set_head(&batch->members, member, HS_WORST, 0);
}

void hs_batch_observe(hs_batch *batch, double rest, bool last)
{
    const hs_member_set *members = &batch->members, *set = batch->sampled;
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
    }
}
