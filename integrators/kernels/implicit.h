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

/* Sums over this many stages or fewer are compiled one by one, without a loop. It is also the pitch
 * of such a method's matrices. */
enum { HS_UNROLLED_STAGES = 8 };

/* Further copies of the step pay where the force is cheap, and cost too much time to compile
 * elsewhere. */
#if HS_SMALL && HS_DOF <= 4 && !defined(HS_NO_UNROLLING)
#define HS_SPECIALISES 1
#else
#define HS_SPECIALISES 0
#endif

/* The parts, of q and p, that have increments. */
#define HS_FIRST_PART (HS_QUADRATIC ? HS_P : HS_Q)
#define HS_PARTS (HS_QUADRATIC ? 1 : 2)

/* Where the stages would be without a force, and the rounding error of that. */
HAMSIM_INLINE void hs_coast(const hs_frame *f, const hs_stages *x)
{
    for (int g = 0; g < x->groups; g++) {
        const real c = hs_coefficient(f->lanes->coefficients->c, g);
        EACH_DOF (i, f) {
            real Q = f->q[i], error = f->q_error[i];
            hs_add_product(&Q, &error, f->step * f->w[i], c * f->p[i]);
            x->coasted[g * f->size + i] = Q;
            x->coasted_error[g * f->size + i] = error;
        }
    }
}

/* Degrees of freedom whose sums are written side by side, so that neither waits for the other. */
enum { HS_ABREAST = HS_LAYOUT != HS_SPANS && HS_DOF == 2 ? 2 : 1 };
#define EACH_ABREAST(d) HS_UNROLL for (int d = 0; d < HS_ABREAST; d++)

/* A stage's value, from its sum over the increments. */
HAMSIM_INLINE real hs_placed(const hs_frame *f, const hs_stages *x, int part, int g, int i,
                             real sum)
{
    const size_t at = g * f->size + i;
    if (HS_QUADRATIC)
        return x->coasted[at] + real_fma(f->step * f->w[i], sum, x->coasted_error[at]);
    return (part == HS_Q ? f->q : f->p)[i] + sum;
}

/* fresh = one part's stages from degree of freedom i on, from the first `count` increments. The
 * even and the odd terms are summed apart, to halve the latency. */
HAMSIM_INLINE void hs_place_abreast(const hs_frame *f, const hs_stages *x, int part, int i,
                                    const double *matrix, bool unrolled, int count)
{
    const int pitch = unrolled ? HS_UNROLLED_STAGES : f->lanes->coefficients->pitch;
    const real *L = x->L[HS_QUADRATIC ? HS_P : part];
    const real *error = part == HS_Q ? f->q_error : f->p_error;
    real terms[HS_UNROLLED_STAGES][HS_ABREAST] = {0};
    if (unrolled) {
        HS_UNROLL
        for (int j = 0; j < count; j++)
            EACH_ABREAST (d)
                terms[j][d] = hs_stage(f, L, j, i + d);
    }
    for (int g = 0; g < x->groups; g++) {
        real older[HS_ABREAST], newer[HS_ABREAST] = {0};
        EACH_ABREAST (d)
            older[d] = error[i + d];
#pragma GCC unroll 8
        for (int j = 0; j < count; j++) {
            const real a = hs_coefficient(matrix + j * pitch, g);
            const bool first = j == 1 || (j == 0 && HS_QUADRATIC);
            EACH_ABREAST (d) {
                const real term = unrolled ? terms[j][d] : hs_stage(f, L, j, i + d);
                const real next = first ? a * term : real_fma(a, term, older[d]);
                older[d] = newer[d];
                newer[d] = next;
            }
        }
        EACH_ABREAST (d)
            x->fresh[part][g * f->size + i + d] =
                hs_placed(f, x, part, g, i + d, count > 1 ? older[d] + newer[d] : newer[d]);
    }
}

HAMSIM_INLINE void hs_place_from(const hs_frame *f, const hs_stages *x, int part,
                                 const double *matrix, bool unrolled, int count)
{
    EACH_DOF (i, f)
        if (i % HS_ABREAST == 0)
            hs_place_abreast(f, x, part, i, matrix, unrolled, count);
}

HAMSIM_INLINE void hs_place(const hs_frame *f, const hs_stages *x, int part, const double *matrix)
{
#ifndef HS_NO_UNROLLING
    if (x->groups * HS_GROUP <= HS_UNROLLED_STAGES) {
        // clang-format off
        switch (x->live) {
        case 1: hs_place_from(f, x, part, matrix, true, 1); return;
        case 2: hs_place_from(f, x, part, matrix, true, 2); return;
        case 3: hs_place_from(f, x, part, matrix, true, 3); return;
        case 4: hs_place_from(f, x, part, matrix, true, 4); return;
        case 5: hs_place_from(f, x, part, matrix, true, 5); return;
        case 6: hs_place_from(f, x, part, matrix, true, 6); return;
        case 7: hs_place_from(f, x, part, matrix, true, 7); return;
        default: hs_place_from(f, x, part, matrix, true, 8); return;
        }
        // clang-format on
    }
#endif
    hs_place_from(f, x, part, matrix, false, x->live);
}

HAMSIM_INLINE real hs_stage_time(const hs_frame *f, double t, int group)
{
    return t + hs_coefficient(f->lanes->coefficients->c, group) * f->step;
}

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

/* The memory holds the last step's increments, and then their backward differences over the steps
 * before. Their sum extrapolates each increment one step on. */
HAMSIM_INLINE real *hs_memory(const hs_frame *f, const hs_stages *x, int order, int part)
{
    const int array = order * HS_PARTS + part - HS_FIRST_PART;
    return (real *)f->lanes->memory + (size_t)array * x->groups * f->size;
}

HAMSIM_INLINE void hs_recall(const hs_frame *f, const hs_stages *x, int part, int64_t step)
{
    const int depth = x->depth, known = step < depth ? (int)step : depth;
    for (int g = 0; g < x->groups; g++) {
        real *L = x->L[part] + g * f->size;
        EACH_DOF (i, f)
            L[i] = hs_memory(f, x, 0, part)[g * f->size + i];
        for (int order = 1; order < known; order++)
            EACH_DOF (i, f)
                L[i] += hs_memory(f, x, order, part)[g * f->size + i];
    }
}

HAMSIM_INLINE void hs_remember(const hs_frame *f, const hs_stages *x, int part)
{
    const int depth = x->depth;
    HS_ARRAY(difference, f, 1);
    for (int g = 0; g < x->groups; g++) {
        EACH_DOF (i, f)
            difference[i] = x->L[part][g * f->size + i];
        int order = 0;
        do {
            real *kept = hs_memory(f, x, order, part) + g * f->size;
            EACH_DOF (i, f) {
                const real old = kept[i];
                kept[i] = difference[i];
                difference[i] -= old;
            }
        } while (++order < depth);
    }
}

/* From the increments that have just been remembered. A step of these methods can be as large as
 * the state, and a plain sum of them would be the largest source of round-off. */
HAMSIM_INLINE void hs_implicit_update(const hs_frame *f, const hs_stages *x)
{
    const hs_coefficients *method = f->lanes->coefficients;
    const real *Lq = hs_memory(f, x, 0, HS_FIRST_PART), *Lp = hs_memory(f, x, 0, HS_P);
    HS_ARRAY(q, f, 1);
    HS_ARRAY(p, f, 2);
    HS_ARRAY(dq, f, 3);
    HS_ARRAY(dp, f, 4);
    EACH_DOF (i, f) {
        q[i] = f->q[i];
        p[i] = f->p[i];
        dq[i] = HS_QUADRATIC ? f->p_error[i] : f->q_error[i];
        dp[i] = f->p_error[i];
    }
    for (int j = 0; j < x->count; j++) {
        const real for_q = real_of(method->update[HS_Q][j]),
                   for_p = real_of(method->update[HS_P][j]);
        EACH_DOF (i, f) {
            if (HS_QUADRATIC)
                dq[i] = real_fma(for_q, hs_stage(f, Lp, j, i), dq[i]);
            else
                hs_add_weighted(&q[i], &dq[i], for_q, hs_stage(f, Lq, j, i));
            hs_add_weighted(&p[i], &dp[i], for_p, hs_stage(f, Lp, j, i));
        }
    }
    EACH_DOF (i, f) {
        if (HS_QUADRATIC) {
            const real hw = f->step * f->w[i], bend = dq[i];
            dq[i] = f->q_error[i];
            hs_add_product(&q[i], &dq[i], hw, f->p[i]);
            hs_add_product(&q[i], &dq[i], hw, bend);
        }
        hs_accumulate(&q[i], &f->q_error[i], dq[i]);
        hs_accumulate(&p[i], &f->p_error[i], dp[i]);
        f->q[i] = q[i];
        f->p[i] = p[i];
    }
}

/* p_t follows dp_t/dt = -H_t with the weights of p. */
HAMSIM_INLINE void hs_implicit_update_p_t(const hs_frame *f, const hs_stages *x, double t)
{
    const hs_coefficients *method = f->lanes->coefficients;
    real sum = real_of(0);
    for (int g = 0; g < x->groups; g++) {
        const real *Q = x->value[HS_Q] + g * f->size;
        const real *P = HS_QUADRATIC ? f->p : x->value[HS_P] + g * f->size;
        const real L = hs_coefficient(f->lanes->timed + HS_P * method->pitch, g) *
                       hs_dH_dt(hs_point(f, 0, hs_stage_time(f, t, g), Q, P));
        for (int j = g * HS_GROUP; j < (g + 1) * HS_GROUP && j < method->stages; j++)
            sum += method->update[HS_P][j] * hs_stage(f, &L, j % HS_GROUP, 0);
    }
    hs_accumulate_p_t(f, 0, sum);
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
    real *room = scratch;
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
