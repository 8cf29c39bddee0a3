/* Implicit (partitioned) Runge-Kutta methods by fixed-point iteration, in the increments
 * L_j = h b_j f(Q_j, P_j), whose coefficients can be exactly symplectic in floating point:
 *
 *     Q_i = q + sum_j mubar_ij Lq_j        P_i = p + sum_j mu_ij Lp_j
 *
 * On a separable H a sweep updates p, then q from the new p. Where H_p = w p, the two are one:
 *
 *     Q_i = q + h w (c_i p + sum_j eta_ij Lp_j)
 */
#ifndef HS_KERNELS_IMPLICIT_STEP_H
#define HS_KERNELS_IMPLICIT_STEP_H

#include "integrators/kernels/implicit/convergence.h"
#include "integrators/kernels/implicit/refinement.h"
#include "integrators/kernels/implicit/stage_values.h"
#include "integrators/kernels/implicit/update.h"

/* One group's increments, from its gradient. */
HAMSIM_INLINE void hs_set_increments(const hs_workspace *work, const hs_stages *x,
                                     const hs_step *step, int part, int g, const real *gradient)
{
    const real hb = hs_stage_weight(work, step, part, g);
    EACH_DOF (i, work)
        x->L[part][g * work->size + i] = hb * gradient[i];
}

/* Lp at the groups [first, last), and on a non-separable H also Lq. */
HAMSIM_INLINE void hs_stage_forces(const hs_workspace *work, const hs_stages *x,
                                   const hs_step *step, int first, int last)
{
    HS_ARRAY(H_q, work, 1);
    HS_ARRAY(H_p, work, 2);
    HS_UNROLL_METHOD
    for (int g = first; g < last; g++) {
        if (HS_REFINES(x)) {
            hs_refine_increments(work, x, step, HS_P, g);
            continue;
        }
        __attribute__((unused)) const real *Q = x->value[HS_Q] + g * work->size,
                                           *P = x->value[HS_P] + g * work->size;
        const real t = hs_stage_time(work, step, g);
        if (HS_SEPARABLE) {
            hs_forces(work, &t, Q, H_q);
        } else {
            hs_gradient(hs_model_arguments(work, 0, t, Q, P), H_q, H_p);
            hs_set_increments(work, x, step, HS_Q, g, H_p);
        }
        hs_set_increments(work, x, step, HS_P, g, H_q);
    }
}

HAMSIM_INLINE void hs_stage_velocities(const hs_workspace *work, const hs_stages *x,
                                       const hs_step *step)
{
    HS_ARRAY(H_p, work, 2);
    HS_UNROLL_METHOD
    for (int g = 0; g < x->groups; g++) {
        if (HS_REFINES(x)) {
            hs_refine_increments(work, x, step, HS_Q, g);
            continue;
        }
        const real t = hs_stage_time(work, step, g);
        hs_velocities(work, &t, x->value[HS_P] + g * work->size, H_p);
        hs_set_increments(work, x, step, HS_Q, g, H_p);
    }
}

/* Iterates from the increments in L, and leaves there the increments at the final stages. Adds to
 * each member's count of sweeps, and returns the members that did not converge. */
HS_LONG_INLINE hs_members hs_iterate(const hs_workspace *work, hs_stages *x, const hs_step *step)
{
    const hs_coefficients *method = hs_method_of(work);
    const int live = HS_LAYOUT == HS_STAGES ? x->groups : x->live;
    hs_progress progress = {.active = x->alive};
    for (int sweep = 0; progress.active; sweep++) {
        const double *const *matrix = sweep ? method->matrix : method->guess;
        progress.changed = progress.improved = (real_mask){0};
        if (!HS_QUADRATIC) {
            hs_find_stage_values(work, x, step, HS_P, matrix[HS_P]);
            hs_hide_side_of_approach(work, x, HS_P, step, sweep);
            hs_accept(work, x, HS_P, sweep, &progress);
            if (HS_SEPARABLE) {
                hs_stage_velocities(work, x, step);
                matrix = method->matrix;
            }
        }
        hs_find_stage_values(work, x, step, HS_Q, matrix[HS_Q]);
        hs_hide_side_of_approach(work, x, HS_Q, step, sweep);
        hs_accept(work, x, HS_Q, sweep, &progress);
        if (sweep > 0 && !(progress.active &= hs_members_with(work, progress.changed)))
            break;
        hs_stage_forces(work, x, step, 0, live);
        x->sweeps = hs_for_members(progress.active, x->sweeps + 1, x->sweeps);
        if (sweep >= HS_WATCH_FROM)
            hs_retire_stalled(work, x, step, sweep, &progress);
    }
    if (HS_LAYOUT != HS_STAGES)
        hs_stage_forces(work, x, step, live, x->groups);

    /* An increment that is not finite has spread to every stage, so the first one tells. */
    real zero = real_of(0);
    EACH_DOF (i, work) {
        zero = real_fma(real_of(0), x->value[HS_Q][i], zero);
        if (!HS_QUADRATIC)
            zero = real_fma(real_of(0), x->value[HS_P][i], zero);
    }
    return progress.failed | (x->alive & hs_members_with(work, zero != 0));
}

/* In double-double, takes the stages that the iteration has found on to all their digits. */
HAMSIM_INLINE void hs_refine(const hs_workspace *work, hs_stages *x, const hs_step *step)
{
#if HS_WIDE
    hs_stages corrections = hs_begin_refinement(work, x, step);
    x->unsolved |= hs_iterate(work, &corrections, step);
    x->sweeps = corrections.sweeps;
#else
    (void)work, (void)x, (void)step;
#endif
}

/* A member whose iteration fails is handed to Newton's method, unless it can take a shorter step.
 */
HS_LONG_INLINE void hs_implicit_step(const hs_workspace *work, hs_stages *x, const hs_step *step)
{
    if (!HS_SEPARABLE)
        hs_recall(work, x, HS_Q, step);
    hs_recall(work, x, HS_P, step);
    if (HS_QUADRATIC)
        hs_find_force_free_stages(work, x, step);
    x->unsolved = hs_iterate(work, x, step);
    hs_refine(work, x, step);
    const hs_members failed = HS_STEPPING == HS_AUTOMATIC ? 0 : x->unsolved;
    if (failed) {
        if (hs_leads(work))
            work->input->iteration.keep(work->input);
        hs_barrier(work);
    }
    if (!HS_QUADRATIC)
        hs_remember(work, x, HS_Q);
    hs_remember(work, x, HS_P);
    if (HS_DRIVEN)
        hs_implicit_update_p_t(work, x, step);
    if (HS_WIDE)
        hs_wide_update(work, x, step);
    else
        hs_implicit_update(work, x, step);
    if (failed) {
        hs_barrier(work);
        if (hs_leads(work))
            work->input->iteration.rescue(work->input, failed, step->since);
        hs_barrier(work);
        x->alive = hs_members_with(work, hs_is_good(work, 0));
    }
}

#endif
