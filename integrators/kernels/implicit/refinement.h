/* An implicit step in double-double. The iteration first runs in double, and finds rough stages Y.
 * With the increments L(Y) in double-double, their defect is
 *
 *     r = state + matrix L(Y) - Y,
 *
 * and the same iteration then runs on the corrections D to the stages:
 *
 *     D = r + matrix (L(Y + D) - L(Y)).
 *
 * These are as small as roundings, so doubles hold them. Only the gradient is wide in each sweep,
 * and the matrix is wide only once. */
#ifndef HS_KERNELS_IMPLICIT_REFINEMENT_H
#define HS_KERNELS_IMPLICIT_REFINEMENT_H

#include "integrators/kernels/implicit/predictor.h"

#if HS_WIDE

HAMSIM_INLINE void hs_set_wide_increments(const hs_workspace *work, const hs_stages *x,
                                          const hs_step *step, int part, int g,
                                          const wide *gradient)
{
    const wide hb = hs_precise_weight(work, step, part, g);
    EACH_DOF (i, work) {
        const size_t at = g * work->size + i;
        const wide L = wide_times(hb, gradient[i]);
        x->rough->L[part][at] = L.lead;
        x->rough->L_low[part][at] = L.low;
        x->L[part][at] = wide_gap(L, x->first_L[part][at]);
    }
}

/* One part's increments at a group of corrected stages. Unless H is separable, it gives both. */
static inline void hs_refine_increments(const hs_workspace *work, const hs_stages *x,
                                        const hs_step *step, int part, int g)
{
    HS_PRECISE_ARRAY(H_q, work, 1);
    HS_PRECISE_ARRAY(H_p, work, 2);
    HS_PRECISE_ARRAY(Q, work, 3);
    HS_PRECISE_ARRAY(P, work, 4);
    const wide t = hs_precise_time(work, step, 0, hs_precise_node(work, g));
    if (!HS_SEPARABLE)
        hs_precise_gradient(work, 0, t, hs_precise_values(work, x->rough, HS_Q, g, Q),
                            hs_precise_values(work, x->rough, HS_P, g, P), H_q, H_p);
    else if (part == HS_P)
        hs_precise_forces(work, &t, hs_precise_values(work, x->rough, HS_Q, g, Q), H_q);
    else if (!HS_QUADRATIC)
        hs_precise_velocities(work, &t, hs_precise_values(work, x->rough, HS_P, g, P), H_p);
    if (!HS_SEPARABLE || part == HS_Q)
        hs_set_wide_increments(work, x, step, HS_Q, g, H_p);
    if (part == HS_P)
        hs_set_wide_increments(work, x, step, HS_P, g, H_q);
}

/* The sum of a part's increments, by the rows of a matrix for one group of stages. With a group of
 * -1, the table is a single row, for all the lanes. */
HAMSIM_INLINE wide hs_wide_sum(const hs_workspace *work, const hs_stages *x, int part, int i,
                               const double *table, const double *low, int g)
{
    const int pitch = hs_method_of(work)->pitch;
    wide sum = PRECISE_ZERO;
    for (int j = 0; j < x->count; j++) {
        const wide a = g < 0 ? wide_of(table[j], low[j])
                             : hs_precise_coefficient(table + j * pitch, low + j * pitch, g);
        sum = wide_gather(a, hs_precise_stage(work, x->L[part], x->L_low[part], j, i), sum);
    }
    return wide_sum(sum.lead, sum.low);
}

/* How far a part has moved at this node, where such a sum is `sum`. */
HAMSIM_INLINE wide hs_wide_move(const hs_workspace *work, const hs_step *step, int part, int i,
                                wide node, wide sum)
{
    if (!HS_QUADRATIC || part == HS_P)
        return sum;
    return wide_times(wide_times(hs_precise_length(work, step), hs_inverse_mass(work, i)),
                      wide_fma(node, hs_state_value(work, HS_P, i), sum));
}

HAMSIM_INLINE void hs_find_defect(const hs_workspace *work, const hs_stages *x, const hs_step *step,
                                  int part)
{
    const hs_coefficients *method = hs_method_of(work);
    for (int g = 0; g < x->groups; g++) {
        EACH_DOF (i, work) {
            const size_t at = g * work->size + i;
            const wide sum = hs_wide_sum(work, x->rough, HS_QUADRATIC ? HS_P : part, i,
                                         method->matrix[part], method->low.matrix[part], g);
            const wide stage =
                wide_add(hs_state_value(work, part, i),
                         hs_wide_move(work, step, part, i, hs_precise_node(work, g), sum));
            x->defect[part][at] = wide_gap(stage, wide_from(x->rough->value[part][at]));
        }
    }
}

/* The corrections, all zero, with their defect. Their room follows that of the rough stages. */
HAMSIM_INLINE hs_stages hs_begin_refinement(const hs_workspace *work, const hs_stages *rough,
                                            const hs_step *step)
{
    const size_t each = rough->groups * work->size;
    real *more = rough->L_low[HS_P] + each;
    hs_stages x = hs_stages_in(rough->value_low[HS_Q], work->size, rough->count, rough->live, 0);
    x.alive = rough->alive & ~rough->unsolved;
    x.sweeps = hs_for_members(x.alive, rough->sweeps + 1, rough->sweeps);
    x.rough = rough;
    for (int part = HS_Q; part <= HS_P; part++) {
        x.defect[part] = more + part * each;
        x.first_L[part] = (wide *)(more + 2 * each) + part * each;
    }
    for (size_t at = 0; at < HS_PARTS * each; at++)
        x.value[HS_Q][at] = real_of(0);
    for (int part = HS_SEPARABLE ? HS_FIRST_PART : HS_P; part <= HS_P; part++)
        for (int g = 0; g < x.groups; g++)
            hs_refine_increments(work, &x, step, part, g);
    for (int part = HS_FIRST_PART; part <= HS_P; part++) {
        for (size_t at = 0; at < each; at++) {
            x.first_L[part][at] = (wide){rough->L[part][at], rough->L_low[part][at]};
            x.L[part][at] = real_of(0);
        }
    }
    for (int part = HS_Q; part < HS_PARTS; part++)
        hs_find_defect(work, &x, step, part);
    return x;
}

HAMSIM_INLINE void hs_wide_update(const hs_workspace *work, const hs_stages *x, const hs_step *step)
{
    const hs_coefficients *method = hs_method_of(work);
    for (int part = HS_Q; part <= HS_P; part++) {
        EACH_DOF (i, work) {
            const wide sum = hs_wide_sum(work, x, HS_QUADRATIC ? HS_P : part, i,
                                         method->update[part], method->low.update[part], -1);
            hs_add_to_state(work, part, i, hs_wide_move(work, step, part, i, WIDE_ONE, sum));
        }
    }
}

#else
#define hs_refine_increments(work, x, step, part, g) (void)0
#define hs_wide_update(work, x, step) (void)0
#endif

#endif
