/* Implicit (partitioned) Runge-Kutta methods by fixed-point iteration, in the increments
 * L_j = h b_j f(Q_j, P_j), whose coefficients can be exactly symplectic in floating point:
 *
 *     Q_i = q + sum_j mubar_ij Lq_j        P_i = p + sum_j mu_ij Lp_j
 *
 * On a separable H a sweep updates p, then q from the new p. Where H_p = w p, the two are one:
 *
 *     Q_i = q + h w (c_i p + sum_j eta_ij Lp_j)
 */
#include "integrators/kernels/implicit/convergence.h"
#include "integrators/kernels/implicit/stage_values.h"
#include "integrators/kernels/implicit/update.h"

/* One group's increments, from its gradient. */
HAMSIM_INLINE void hs_set_increments(const hs_workspace *work, const hs_stages *x, int part, int g,
                                     const real *gradient)
{
    const real hb =
        hs_coefficient(work->lanes->scaled + part * work->lanes->coefficients->pitch, g);
    EACH_DOF (i, work)
        x->L[part][g * work->size + i] = hb * gradient[i];
}

/* Lp at the groups [first, last), and on a non-separable H also Lq. */
HAMSIM_INLINE void hs_stage_forces(const hs_workspace *work, const hs_stages *x, double t,
                                   int first, int last)
{
    HS_ARRAY(H_q, work, 1);
    HS_ARRAY(H_p, work, 2);
    for (int g = first; g < last; g++) {
        const real *Q = x->value[HS_Q] + g * work->size, *P = x->value[HS_P] + g * work->size;
        if (HS_SEPARABLE) {
            hs_forces(work, hs_stage_time(work, t, g), Q, H_q);
        } else {
            hs_gradient(hs_model_arguments(work, 0, hs_stage_time(work, t, g), Q, P), H_q, H_p);
            hs_set_increments(work, x, HS_Q, g, H_p);
        }
        hs_set_increments(work, x, HS_P, g, H_q);
    }
}

HAMSIM_INLINE void hs_stage_velocities(const hs_workspace *work, const hs_stages *x, double t)
{
    HS_ARRAY(H_p, work, 2);
    for (int g = 0; g < x->groups; g++) {
        hs_velocities(work, hs_stage_time(work, t, g), x->value[HS_P] + g * work->size, H_p);
        hs_set_increments(work, x, HS_Q, g, H_p);
    }
}

/* Iterates from the increments in L, and leaves there the increments at the final stages. Adds to
 * each member's count of sweeps, and returns the members that did not converge. */
HAMSIM_INLINE hs_members hs_iterate(const hs_workspace *work, const hs_stages *x, int64_t step,
                                    double t, hs_members alive, real *sweeps)
{
    const hs_coefficients *method = work->lanes->coefficients;
    const int live = HS_LAYOUT == HS_STAGES ? x->groups : x->live;
    hs_progress progress = {.active = alive};
    for (int sweep = 0; progress.active; sweep++) {
        const double *const *matrix = sweep ? method->matrix : method->guess;
        progress.changed = progress.improved = (real_mask){0};
        if (!HS_QUADRATIC) {
            hs_find_stage_values(work, x, HS_P, matrix[HS_P]);
            hs_hide_side_of_approach(work, x, HS_P, step, sweep);
            hs_accept(work, x, HS_P, sweep, &progress);
            if (HS_SEPARABLE) {
                hs_stage_velocities(work, x, t);
                matrix = method->matrix;
            }
        }
        hs_find_stage_values(work, x, HS_Q, matrix[HS_Q]);
        hs_hide_side_of_approach(work, x, HS_Q, step, sweep);
        hs_accept(work, x, HS_Q, sweep, &progress);
        if (sweep > 0 && !(progress.active &= hs_members_with(work, progress.changed)))
            break;
        hs_stage_forces(work, x, t, 0, live);
        *sweeps = hs_for_members(progress.active, *sweeps + 1, *sweeps);
        if (sweep >= HS_WATCH_FROM)
            hs_retire_stalled(work, x, step, sweep, &progress);
    }
    if (HS_LAYOUT != HS_STAGES)
        hs_stage_forces(work, x, t, live, x->groups);

    /* An increment that is not finite has spread to every stage, so the first one tells. */
    real zero = real_of(0);
    EACH_DOF (i, work) {
        zero = real_fma(real_of(0), x->value[HS_Q][i], zero);
        if (!HS_QUADRATIC)
            zero = real_fma(real_of(0), x->value[HS_P][i], zero);
    }
    return progress.failed | (alive & hs_members_with(work, zero != 0));
}

HAMSIM_INLINE hs_members hs_alive(const hs_workspace *work)
{
    return hs_members_with(work, *hs_head(work, HS_STATUS, 0) == (double)HS_GOOD);
}

HAMSIM_INLINE void hs_implicit_steps(hs_workspace *work, const hs_stages *x, int64_t first,
                                     int64_t last)
{
    const hs_kernel_input *lanes = work->lanes;
    hs_members alive = hs_alive(work);
    real sweeps = real_of(0);
    hs_begin_checks(work, first);
    for (int64_t step = first; alive && step < last; step++) {
        const double t = hs_time(work, step);
        if (!HS_SEPARABLE)
            hs_recall(work, x, HS_Q, step);
        hs_recall(work, x, HS_P, step);
        if (HS_QUADRATIC)
            hs_find_force_free_stages(work, x);
        const hs_members failed = hs_iterate(work, x, step, t, alive, &sweeps);
        if (failed) {
            if (hs_leads(work))
                lanes->keep(lanes);
            hs_barrier(work);
        }
        if (!HS_QUADRATIC)
            hs_remember(work, x, HS_Q);
        hs_remember(work, x, HS_P);
        if (HS_DRIVEN)
            hs_implicit_update_p_t(work, x, t);
        hs_implicit_update(work, x);
        if (failed) {
            hs_barrier(work);
            if (hs_leads(work))
                lanes->rescue(lanes, failed, step);
            hs_barrier(work);
            alive = hs_alive(work);
        }
        hs_check_energy(work, step + 1);
    }
    if (hs_leads(work)) {
        *hs_head(work, HS_ITERATIONS, 0) += sweeps;
        *hs_head(work, HS_EVALUATIONS, 0) += sweeps * (double)lanes->coefficients->live;
    }
}

/* Further copies of the step pay where the force is cheap, and cost too much time to compile
 * elsewhere. */
#if HS_SMALL && HS_DOF <= 4 && !defined(HS_NO_UNROLLING)
#define HS_SPECIALISES 1
#else
#define HS_SPECIALISES 0
#endif

/* Under HS_STAGES, each sweep waits for the one before, so the stages are best kept in registers.
 */
#define HS_STAGES_IN_REGISTERS (HS_LAYOUT == HS_STAGES && HS_SPECIALISES && HAMSIM_LANES > 2)

/* The step is compiled up to three times, with more or less of the method's form as constants. */
static void hs_implicit_advance(const hs_kernel_input *lanes, const hs_team *team, int64_t first,
                                int64_t last)
{
    enum { MOST = HS_UNROLLED_STAGES };
    const hs_coefficients *method = lanes->coefficients;
    hs_workspace work = hs_workspace_of(lanes, team, 1);
    hs_held held;
    hs_hold(&work, &held);
    real *scratch = work.scratch + HS_SCRATCH_ARRAYS * work.size;
#if HS_STAGES_IN_REGISTERS
    real room[HS_IMPLICIT_STAGE_ARRAYS * MOST / HS_GROUP * HS_DOF] = {0};
#else
    __attribute__((unused)) real *room = scratch;
#endif
    if (HS_SPECIALISES && method->stages == MOST && method->depth == 0) { /* as gauss(8) */
        const hs_stages x = hs_stages_in(room, work.size, MOST, MOST, 0);
        hs_implicit_steps(&work, &x, first, last);
    } else if (HS_STAGES_IN_REGISTERS && method->stages > MOST - HS_GROUP &&
               method->stages <= MOST) {
        hs_stages x = hs_stages_in(room, work.size, MOST, method->live, method->depth);
        x.count = method->stages;
        hs_implicit_steps(&work, &x, first, last);
    } else {
        const hs_stages x =
            hs_stages_in(scratch, work.size, method->stages, method->live, method->depth);
        hs_implicit_steps(&work, &x, first, last);
    }
    hs_leave();
}

static const hs_kernel hs_implicit_kernel = HS_KERNEL(hs_implicit_advance, 1);
