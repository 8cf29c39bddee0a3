/* Calling a kernel, and dealing with the members for which a step goes wrong. */
#include "integrators/stepping/batch_state.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>

void hs_view_keep(const hs_kernel_input *lanes)
{
    const view *v = (const view *)lanes;
    memcpy(v->batch->base + v->batch->arena.kept, v->carried,
           v->batch->arena.memory * sizeof(double));
}

/* Takes the step again for these members, from the state that was kept. */
void hs_view_rescue(const hs_kernel_input *lanes, unsigned members, int64_t step)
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
                batch->newton ? hs_newton_step(batch->newton, v->scaled, k, time_of(v, step),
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

typedef struct gate {
    _Alignas(64) atomic_int arrived;
    _Alignas(64) atomic_uint openings;
} gate;

/* OpenMP's barrier makes a system call, which takes as long as the forces on a hundred bodies. */
static void barrier(const hs_team *team)
{
    enum { SPINS_BEFORE_YIELDING = 2000 };
    gate *shared = team->gate;
    const unsigned opening = shared->openings;
    if (++shared->arrived == team->count) {
        shared->arrived = 0;
        shared->openings++;
    }
    for (int spins = 0; shared->openings == opening;) {
        if (spins++ < SPINS_BEFORE_YIELDING)
            __builtin_ia32_pause();
        else
            sched_yield();
    }
}

static void call_advance(const view *v, int64_t first, int64_t last)
{
    const hs_batch *batch = v->batch;
    if (batch->threads == 1) {
        batch->kernel->advance(&v->lanes, &alone, first, last);
        return;
    }
    gate shared = {0};
#pragma omp parallel num_threads(batch->threads)
    {
        const hs_team team = {omp_get_thread_num(), omp_get_num_threads(), barrier, &shared};
        batch->kernel->advance(&v->lanes, &team, first, last);
    }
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

/* The kernels do not watch for overflow, so the step at fault is found by trying fewer. */
bool hs_view_try_steps(const view *v, int64_t first, int64_t last)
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
        if (!hs_view_try_steps(&batch->members, first, first + count)) {
            count /= 2;
            continue;
        }
        first += count;
        count = 2 * count < last - first ? 2 * count : last - first;
    }
}
