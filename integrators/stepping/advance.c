/* Stepping a batch, with a pause for each failure, suspect step and flagged step on the way. */
#include "integrators/stepping/batch.h"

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

void hs_batch_pursue(hs_batch *batch, int64_t most)
{
    const hs_member_set *members = &batch->members;
    unsigned were_good = 0;
    for (size_t slot = 0; slot < batch->count; slot++)
        were_good |= (unsigned)is_good(members, slot) << slot;
    const int64_t attempts = batch->kernel->advance(&members->input, &alone, most);
    for (size_t slot = 0; slot < batch->count; slot++) {
        set_head(members, slot, HS_EVALUATIONS,
                 *head_of(members, slot, HS_EVALUATIONS) +
                     (double)attempts * batch->scheme->fixed_evaluations);
        if ((were_good >> slot & 1) && !is_good(members, slot))
            hs_batch_diagnose(members, slot);
    }
    if (batch->suspects)
        hs_batch_examine(batch);
}

/* Meanwhile the copy holds the members as they were. */
void hs_batch_try_step(hs_batch *batch)
{
    hs_diagnostics *diagnostics[HS_LARGEST_BATCH];
    memcpy(diagnostics, batch->diagnostics, sizeof diagnostics);
    memset(batch->diagnostics, 0, sizeof diagnostics);
    memcpy(batch->copy.carried, batch->members.carried, batch->arena.carried * sizeof(double));
    hs_member_set_try_steps(&batch->members, 1);
    memcpy(batch->diagnostics, diagnostics, sizeof diagnostics);
    batch->suspects = 0;
}

void hs_batch_undo_step(hs_batch *batch)
{
    memcpy(batch->members.carried, batch->copy.carried, batch->arena.carried * sizeof(double));
}
