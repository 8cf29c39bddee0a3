/* Implicit (partitioned) Runge-Kutta methods by fixed-point iteration, in the increments
 * L_j = h b_j f(Q_j, P_j), whose coefficients can be exactly symplectic in floating point:
 *
 *     Q_i = q + sum_j mubar_ij Lq_j        P_i = p + sum_j mu_ij Lp_j
 *
 * On a separable H a sweep updates p, then q from the new p. Where H_p = w p, the two are one:
 *
 *     Q_i = q + h w (c_i p + sum_j eta_ij Lp_j)
 */
#include "integrators/kernels/convergence.h"
#include "integrators/kernels/placing.h"
#include "integrators/kernels/update.h"

/* One group's increments, from its gradient. */
HAMSIM_INLINE void hs_set_increments(const hs_frame *f, const hs_stages *x, int part, int g,
                                     const real *gradient)
{
    const real hb = hs_coefficient(f->lanes->timed + part * f->lanes->coefficients->pitch, g);
    EACH_DOF (i, f)
        x->L[part][g * f->size + i] = hb * gradient[i];
}

/* Lp at the groups [first, last), and on a non-separable H also Lq. */
HAMSIM_INLINE void hs_stage_forces(const hs_frame *f, const hs_stages *x, double t, int first,
                                   int last)
{
    HS_ARRAY(H_q, f, 1);
    HS_ARRAY(H_p, f, 2);
    for (int g = first; g < last; g++) {
        const real *Q = x->value[HS_Q] + g * f->size, *P = x->value[HS_P] + g * f->size;
        if (HS_SEPARABLE) {
            hs_forces(f, hs_stage_time(f, t, g), Q, H_q);
        } else {
            hs_gradient(hs_point(f, 0, hs_stage_time(f, t, g), Q, P), H_q, H_p);
            hs_set_increments(f, x, HS_Q, g, H_p);
        }
        hs_set_increments(f, x, HS_P, g, H_q);
    }
}

HAMSIM_INLINE void hs_stage_velocities(const hs_frame *f, const hs_stages *x, double t)
{
    HS_ARRAY(H_p, f, 2);
    for (int g = 0; g < x->groups; g++) {
        hs_velocities(f, hs_stage_time(f, t, g), x->value[HS_P] + g * f->size, H_p);
        hs_set_increments(f, x, HS_Q, g, H_p);
    }
}

/* Iterates from the increments in L, and leaves there the increments at the final stages. Adds to
 * each member's count of sweeps, and returns the members that did not converge. */
HAMSIM_INLINE hs_members hs_iterate(const hs_frame *f, const hs_stages *x, int64_t step, double t,
                                    hs_members alive, real *sweeps)
{
    const hs_coefficients *method = f->lanes->coefficients;
    const int live = HS_LAYOUT == HS_STAGES ? x->groups : x->live;
    hs_progress progress = {.active = alive};
    for (int sweep = 0; progress.active; sweep++) {
        const double *const *matrix = sweep ? method->matrix : method->guess;
        progress.changed = progress.improved = (real_mask){0};
        if (!HS_QUADRATIC) {
            hs_place(f, x, HS_P, matrix[HS_P]);
            hs_scatter(f, x, HS_P, step, sweep);
            hs_accept(f, x, HS_P, sweep, &progress);
            if (HS_SEPARABLE) {
                hs_stage_velocities(f, x, t);
                matrix = method->matrix;
            }
        }
        hs_place(f, x, HS_Q, matrix[HS_Q]);
        hs_scatter(f, x, HS_Q, step, sweep);
        hs_accept(f, x, HS_Q, sweep, &progress);
        if (sweep > 0 && !(progress.active &= hs_members_with(f, progress.changed)))
            break;
        hs_stage_forces(f, x, t, 0, live);
        *sweeps = hs_for_members(progress.active, *sweeps + 1, *sweeps);
        if (sweep >= HS_WATCH_FROM)
            hs_retire_stalled(f, x, step, sweep, &progress);
    }
    if (HS_LAYOUT != HS_STAGES)
        hs_stage_forces(f, x, t, live, x->groups);

    /* An increment that is not finite has spread to every stage, so the first one tells. */
    real zero = real_of(0);
    EACH_DOF (i, f) {
        zero = real_fma(real_of(0), x->value[HS_Q][i], zero);
        if (!HS_QUADRATIC)
            zero = real_fma(real_of(0), x->value[HS_P][i], zero);
    }
    return progress.failed | (alive & hs_members_with(f, zero != 0));
}

HAMSIM_INLINE hs_members hs_alive(const hs_frame *f)
{
    return hs_members_with(f, *hs_head(f, HS_STATUS, 0) == (double)HS_GOOD);
}

HAMSIM_INLINE void hs_implicit_steps(hs_frame *f, const hs_stages *x, int64_t first, int64_t last)
{
    const hs_lanes *lanes = f->lanes;
    hs_members alive = hs_alive(f);
    real sweeps = real_of(0);
    hs_begin_checks(f, first);
    for (int64_t step = first; alive && step < last; step++) {
        const double t = hs_time(f, step);
        if (!HS_SEPARABLE)
            hs_recall(f, x, HS_Q, step);
        hs_recall(f, x, HS_P, step);
        if (HS_QUADRATIC)
            hs_coast(f, x);
        const hs_members failed = hs_iterate(f, x, step, t, alive, &sweeps);
        if (failed) {
            if (hs_leads(f))
                lanes->keep(lanes);
            hs_barrier(f);
        }
        if (!HS_QUADRATIC)
            hs_remember(f, x, HS_Q);
        hs_remember(f, x, HS_P);
        if (HS_DRIVEN)
            hs_implicit_update_p_t(f, x, t);
        hs_implicit_update(f, x);
        if (failed) {
            hs_barrier(f);
            if (hs_leads(f))
                lanes->rescue(lanes, failed, step);
            hs_barrier(f);
            alive = hs_alive(f);
        }
        hs_check_energy(f, step + 1);
    }
    if (hs_leads(f)) {
        *hs_head(f, HS_ITERATIONS, 0) += sweeps;
        *hs_head(f, HS_EVALUATIONS, 0) += sweeps * (double)lanes->coefficients->live;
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
static void hs_implicit_advance(const hs_lanes *lanes, const hs_team *team, int64_t first,
                                int64_t last)
{
    enum { MOST = HS_UNROLLED_STAGES };
    const hs_coefficients *method = lanes->coefficients;
    hs_frame f = hs_frame_of(lanes, team, 1);
    hs_held held;
    hs_hold(&f, &held);
    real *scratch = f.scratch + HS_SCRATCH_ARRAYS * f.size;
#if HS_STAGES_IN_REGISTERS
    real room[HS_IMPLICIT_STAGE_ARRAYS * MOST / HS_GROUP * HS_DOF] = {0};
#else
    __attribute__((unused)) real *room = scratch;
#endif
    if (HS_SPECIALISES && method->stages == MOST && method->depth == 0) { /* as gauss(8) */
        const hs_stages x = hs_stages_in(room, f.size, MOST, MOST, 0);
        hs_implicit_steps(&f, &x, first, last);
    } else if (HS_STAGES_IN_REGISTERS && method->stages > MOST - HS_GROUP &&
               method->stages <= MOST) {
        hs_stages x = hs_stages_in(room, f.size, MOST, method->live, method->depth);
        x.count = method->stages;
        hs_implicit_steps(&f, &x, first, last);
    } else {
        const hs_stages x =
            hs_stages_in(scratch, f.size, method->stages, method->live, method->depth);
        hs_implicit_steps(&f, &x, first, last);
    }
    hs_leave();
}

static const hs_kernel hs_implicit_kernel = HS_KERNEL(hs_implicit_advance, 1);
