/* Calling a kernel, and dealing with the members for which a step goes wrong. */
#include "integrators/stepping/batch.h"

#include "models/planets/gravity.h"

#include <math.h>
#include <string.h>

void hs_member_set_keep(const hs_kernel_input *input)
{
    const hs_member_set *set = (const hs_member_set *)input;
    memcpy(set->batch->arena.kept, set->carried, set->batch->arena.memory * sizeof(double));
}

/* Newton's method works in double, and would throw away half the digits of double-double. */
static bool has_newton(hs_batch *batch)
{
    if (batch->scheme->wide)
        return false;
    hamsim_error ignored; /* hs_batch_check says it */
    if (!batch->newton && !batch->lacks_memory)
        batch->newton = hs_newton_new(&batch->propagator->system, batch->scheme, &ignored);
    batch->lacks_memory = !batch->newton;
    return batch->newton != NULL;
}

static void note_noise(hs_diagnostics *diagnostics, double time, double noise)
{
    diagnostics->noise_at = isnan(diagnostics->noise_at) ? time : diagnostics->noise_at;
    diagnostics->noise = fmax(diagnostics->noise, noise);
}

/* Takes the step again for these members, from the state that was kept. */
void hs_member_set_rescue(const hs_kernel_input *input, unsigned members, int64_t since)
{
    const hs_member_set *set = (const hs_member_set *)input;
    hs_batch *batch = set->batch;
    hs_arena without_memory = batch->arena;
    without_memory.memory_arrays = 0;
    for (size_t member = 0; members >> member; member++) {
        if (!(members >> member & 1))
            continue;
        if (member < batch->count || !(members >> (batch->count - 1) & 1)) {
            /* A transformed H has the time within the step among its coordinates. */
            const double duration = batch->scheme->stepping == HS_TRANSFORMED ? 0 : input->step;
            hs_arena_get(&without_memory, batch->arena.kept, member, batch->record);
            double noise = 0;
            batch->record[HS_STATUS] =
                has_newton(batch)
                    ? hs_newton_step(batch->newton, set->scaled, batch->k[member],
                                     time_of(set, member, since), duration, batch->record, &noise)
                    : HS_NOT_CONVERGED;
            if (noise > 0 && set == &batch->members && batch->diagnostics[member])
                note_noise(batch->diagnostics[member], time_of(set, member, since), noise);
        }
        if (batch->record[HS_STATUS] != HS_GOOD) {
            batch->record[HS_FAILED_AT] = time_of(set, member, since + 1);
            for (size_t i = HS_HEAD; i < batch->arena.record->controller; i++)
                batch->record[i] = NAN;
        }
        hs_arena_put(&batch->arena, set->carried, member, batch->record);
    }
}

static bool are_finite(const hs_member_set *set, size_t member, size_t first, size_t end)
{
    const hs_arena *arena = &set->batch->arena;
    const double *q = set->carried + arena->state + hs_arena_first(arena, member),
                 *p = q + arena->array;
    const size_t stride = hs_arena_stride(arena);
    bool finite = isfinite(*head_of(set, member, HS_WORST));
    for (size_t d = first; d < end; d++)
        finite &= isfinite(q[d * stride]) && isfinite(p[d * stride]);
    return finite;
}

static size_t first_particle_dof(const hs_batch *batch)
{
    return batch->arena.n - 3 * (size_t)batch->propagator->monitors.particles;
}

/* After a step in which only test particles have failed. */
static void park_failed_particles(const hs_member_set *set, size_t member)
{
    hs_batch *batch = set->batch;
    const size_t n = batch->arena.n, first = first_particle_dof(batch);
    double *times = batch->diagnostics[member] ? (double *)batch->diagnostics[member] -
                                                     batch->propagator->monitors.particles
                                               : NULL;
    hs_arena_get(&batch->arena, set->carried, member, batch->record);
    for (size_t d = first; d < n; d += 3) {
        if (are_finite(set, member, d, d + 3))
            continue;
        for (double *array = batch->record + HS_HEAD;
             array < batch->record + batch->arena.record->controller; array += n)
            array[d] = array[d + 1] = array[d + 2] = 0;
        batch->record[HS_HEAD + d] = HS_PARKED;
        if (batch->scheme->shape == HS_FLOWS)
            batch->record[HS_HEAD + HS_ARRAYS * n + d] = HS_PARKED;
        if (times)
            times[(d - first) / 3] = time_of(set, member, 0);
    }
    hs_arena_put(&batch->arena, set->carried, member, batch->record);
}

/* The kernel has counted the step, which then turned out not to be finite. */
static void fail_last_step(const hs_member_set *set, size_t member)
{
    if (!set->input.aside)
        set_head(set, member, HS_STEPS, *head_of(set, member, HS_STEPS) - 1);
    mark_failed(set, member, HS_NOT_FINITE, time_of(set, member, 1));
}

/* The kernels do not watch for overflow, so the step at fault is found by trying fewer. Meanwhile
 * the copy holds the members as they were. */
int64_t hs_member_set_try_steps(const hs_member_set *set, int64_t count)
{
    hs_batch *batch = set->batch;
    const size_t bytes = batch->arena.carried * sizeof(double),
                 capacity = hs_arena_capacity(&batch->arena);
    const bool is_copy = set == &batch->copy;
    uint64_t were_good = 0;
    for (size_t member = 0; member < capacity; member++)
        were_good |= (uint64_t)is_good(set, member) << member;
    if (!were_good)
        return count;
    if (!is_copy)
        memcpy(batch->copy.carried, set->carried, bytes);
    const int64_t taken = hs_team_advance(set, count);
    for (size_t member = 0; member < capacity; member++) {
        if (!(were_good >> member & 1))
            continue;
        const size_t first = first_particle_dof(batch);
        const bool failed = !is_good(set, member) || !are_finite(set, member, 0, first);
        const bool lost_particles = !is_copy && !are_finite(set, member, first, batch->arena.n);
        if ((failed || lost_particles) && count > 1) {
            memcpy(set->carried, batch->copy.carried, bytes);
            batch->suspects = batch->flagged = 0;
            return 0;
        }
        if (lost_particles && !failed)
            park_failed_particles(set, member);
        if (failed) {
            if (is_good(set, member))
                fail_last_step(set, member);
            if (!is_copy)
                hs_batch_diagnose(&batch->copy, member);
        }
        *head_of(set, member, HS_EVALUATIONS) += (double)taken * batch->scheme->fixed_evaluations;
    }
    return taken;
}
