/* Steps that follow a step scale g. `hs_step_scale` gives g and then its derivatives by the
 * variables that `hs_scale_variables` lists, which number q first, then p, then t. */
#ifndef HS_KERNELS_STEP_SCALE_H
#define HS_KERNELS_STEP_SCALE_H

#include "integrators/kernels/shapes.h"

#if HS_STEPPING == HS_REVERSIBLE
/* dg/dt along the flow. */
HAMSIM_INLINE real hs_scale_rate(const hs_workspace *work, const hs_step *step, const real *slopes)
{
    HS_ARRAY(force, work, 1);
    HS_ARRAY(velocity, work, 2);
    bool reads_p = false;
    HS_UNROLL
    for (int j = 0; j < HS_SCALE_VARIABLES; j++)
        reads_p |= hs_scale_variable(j) >= work->n && hs_scale_variable(j) < 2 * work->n;
    if (reads_p)
        hs_forces(work, &step->start, work->q, force);
    if (!HS_QUADRATIC)
        hs_velocities(work, &step->start, work->p, velocity);
    real rate = real_of(0);
    HS_UNROLL
    for (int j = 0; j < HS_SCALE_VARIABLES; j++) {
        const int i = hs_scale_variable(j), n = work->n;
        if (i < n)
            rate = real_fma(slopes[j], HS_QUADRATIC ? work->w[i] * work->p[i] : velocity[i], rate);
        else
            rate = real_fma(slopes[j], i < 2 * n ? -force[i - n] : real_of(1), rate);
    }
    return rate;
}

/* Taking h = step g at the start of each step would not be reversible, and the energy would drift.
 * So the density 1/g is integrated alongside, from the middle of one step to the middle of the
 * next: Hairer and Soderlind, "Explicit, time reversible, adaptive step size control" (2005). */
HAMSIM_INLINE void hs_choose_reversibly(const hs_workspace *work, hs_step *step)
{
    real g[1 + HS_SCALE_VARIABLES], *density = hs_head(work, HS_DENSITY, 0);
    hs_step_scale(hs_model_arguments(work, 0, step->start, work->q, work->p), g);
    const real inverse = 1.0 / g[0], change = -step->h * hs_scale_rate(work, step, g + 1) * inverse;
    *density =
        real_select(hs_step_number(work, step) == 0, inverse + 0.5 * change, *density + change);
    step->length = step->h / *density;
}
#endif

/* Returns the members that took the step, which is all that have not failed. */
HAMSIM_INLINE real_mask hs_scaled_step(const hs_workspace *work, hs_shape shape, hs_stages *stages,
                                       hs_step *step)
{
#if HS_STEPPING == HS_REVERSIBLE
    hs_choose_reversibly(work, step);
#endif
    hs_take_step(work, shape, stages, step);
    real duration = step->length;
    if (!HS_PLAIN) {
        duration = work->q[work->n - 1];
        work->q[work->n - 1] = work->q_error[work->n - 1] = real_of(0);
    }
    const real_mask lost = hs_is_not_finite(work) | (duration * 0 != 0);
    const real_mask stuck = hs_clock_cannot_resolve(work, duration);
    if (hs_lanes_with((lost | stuck) & hs_is_good(work, 0))) {
        hs_fail_members(work, lost, HS_NOT_FINITE);
        hs_fail_members(work, stuck, HS_STEP_COLLAPSED);
    }
    const real_mask took = hs_is_good(work, 0);
    hs_clock_move(work, step, took, duration);
    return took;
}

#endif
