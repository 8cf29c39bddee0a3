/* Fixed steps, with a stop for each failure and each suspect step on the way. */
#include "integrators/stepping/batch_state.h"

void hs_batch_advance(hs_batch *batch, int64_t count)
{
    for (int64_t tried = count; count > 0;) {
        const int64_t taken = hs_member_set_try_steps(&batch->members, tried);
        if (!taken) {
            tried /= 2;
            continue;
        }
        if (batch->suspects)
            hs_batch_examine(batch);
        count -= taken;
        tried = 2 * tried < count ? 2 * tried : count;
    }
}
