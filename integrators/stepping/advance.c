/* Fixed steps, with a stop for each failure, suspect step and flagged step on the way. */
#include "integrators/stepping/batch_state.h"

#include <string.h>

int64_t hs_batch_advance(hs_batch *batch, int64_t count)
{
    int64_t left = count;
    for (int64_t tried = count; left > 0 && !batch->flagged;) {
        const int64_t taken = hs_member_set_try_steps(&batch->members, tried);
        if (!taken) {
            tried /= 2;
            continue;
        }
        if (batch->suspects)
            hs_batch_examine(batch);
        left -= taken;
        tried = 2 * tried < left ? 2 * tried : left;
    }
    return count - left;
}

unsigned hs_batch_take_flagged(hs_batch *batch)
{
    unsigned flagged = 0;
    for (size_t place = 0; place < batch->count && batch->flagged >> place; place++)
        flagged |= (unsigned)(batch->flagged >> place & 1 && is_good(&batch->members, place))
                   << place;
    batch->flagged = 0;
    return flagged;
}

/* Meanwhile the copy holds the members as they were. */
void hs_batch_look_ahead(hs_batch *batch)
{
    hs_findings *findings[HS_LARGEST_BATCH];
    memcpy(findings, batch->findings, sizeof findings);
    memset(batch->findings, 0, sizeof findings);
    memcpy(batch->copy.carried, batch->members.carried, batch->arena.carried * sizeof(double));
    hs_member_set_try_steps(&batch->members, 1);
    memcpy(batch->findings, findings, sizeof findings);
    batch->suspects = 0;
}

void hs_batch_come_back(hs_batch *batch)
{
    memcpy(batch->members.carried, batch->copy.carried, batch->arena.carried * sizeof(double));
}

double hs_batch_last_step(const hs_batch *batch, size_t place, hs_past_step *step)
{
    const hs_member_set *members = &batch->members;
    const hs_arena *arena = &batch->arena;
    const size_t first = hs_arena_first(arena, place), stride = hs_arena_stride(arena);
    const double *before = batch->base + arena->before + first,
                 *after = members->carried + arena->state + first;
    const bool fixed = batch->scheme->stepping == HS_FIXED;
    step->number = *head_of(members, place, HS_STEPS);
    step->start = fixed ? time_of(members, place, -1) : before[2 * arena->array];
    step->end = time_of(members, place, 0);
    step->length = fixed ? members->input.step : *head_of(members, place, HS_LAST_STEP);
    const double *const arrays[] = {before, before + arena->array, after, after + arena->array};
    const size_t n = model_dof(batch);
    for (size_t array = 0; array < HS_COUNT(arrays); array++)
        for (size_t d = 0; d < n; d++)
            step->states[array * n + d] = arrays[array][d * stride] + 0.0; /* never -0 */
    return *head_of(members, place, HS_WORST);
}
