/* The one step loop. It chooses each step, keeps the members' clocks and calls the monitors. A
 * shape only takes a step. */
#ifndef HS_KERNELS_LOOP_H
#define HS_KERNELS_LOOP_H

#include "integrators/kernels/automatic/attempt.h"
#include "integrators/kernels/monitors.h"
#include "integrators/kernels/step_scale.h"

/* Returns how often it has turned. `stages` is the implicit shape's alone. */
HAMSIM_INLINE int64_t hs_step_loop(const hs_workspace *work, hs_shape shape, hs_stages *stages,
                                   int64_t count)
{
    hs_step step = hs_clock_load(work);
    hs_monitor_state monitors;
    hs_monitor_state_load(work, &monitors, &step);
    __attribute__((unused)) const real_mask running = hs_is_good(work, 0);
    if (HS_STEPPING == HS_AUTOMATIC)
        hs_before_attempts(work, shape, &step);
    for (bool done = false; !done && step.since < count;) {
        real_mask took = ~(real_mask){0};
        hs_monitor_start(work, &step);
        if (HS_STEPPING == HS_FIXED)
            hs_take_step(work, shape, stages, &step);
        else if (HS_STEPPING == HS_AUTOMATIC)
            took = hs_attempt_step(work, shape, stages, &step);
        else
            took = hs_scaled_step(work, shape, stages, &step);
        step.since++;
        done = hs_monitor(work, &monitors, &step, took);
        done |= HS_VARIES
                    ? hs_lanes_with(running & (hs_clock_has_arrived(work) | ~hs_is_good(work, 0)))
                    : shape == HS_IMPLICIT && !stages->alive;
    }
    hs_monitor_state_store(work, &monitors);
    hs_clock_store(work, &step);
    return step.since;
}

#endif
