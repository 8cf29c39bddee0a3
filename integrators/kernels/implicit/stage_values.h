/* The stages of an implicit step, from its increments. */
#ifndef HS_KERNELS_IMPLICIT_STAGE_VALUES_H
#define HS_KERNELS_IMPLICIT_STAGE_VALUES_H

#include "integrators/kernels/implicit/stages.h"

/* Sums over this many stages or fewer are compiled one by one, without a loop. It is also the pitch
 * of such a method's matrices. */
enum { HS_UNROLLED_STAGES = 8 };

/* Where the stages would be without a force, and the rounding error of that. */
HAMSIM_INLINE void hs_find_force_free_stages(const hs_workspace *work, const hs_stages *x,
                                             const hs_step *step)
{
    HS_UNROLL_METHOD
    for (int g = 0; g < x->groups; g++) {
        const real c = hs_coefficient(hs_method_of(work)->c, g);
        EACH_DOF (i, work) {
            real Q = work->q[i], error = work->q_error[i];
            hs_add_product(&Q, &error, hs_step_length(step) * work->w[i], c * work->p[i]);
            x->force_free[g * work->size + i] = Q;
            x->force_free_error[g * work->size + i] = error;
        }
    }
}

/* Degrees of freedom whose sums are written side by side, so that neither waits for the other. */
enum { HS_ABREAST = HS_LAYOUT != HS_SPANS && HS_DOF == 2 ? 2 : 1 };
#define EACH_ABREAST(d) HS_UNROLL for (int d = 0; d < HS_ABREAST; d++)

/* A stage's value, from its sum over the increments. */
HAMSIM_INLINE real hs_stage_from_sum(const hs_workspace *work, const hs_stages *x,
                                     const hs_step *step, int part, int g, int i, real sum)
{
    const size_t at = g * work->size + i;
    if (HS_REFINES(x))
        return real_fma(HS_QUADRATIC ? hs_step_length(step) * work->w[i] : real_of(1), sum,
                        x->defect[part][at]);
    if (HS_QUADRATIC)
        return x->force_free[at] +
               real_fma(hs_step_length(step) * work->w[i], sum, x->force_free_error[at]);
    return hs_state_part(work, part)[i] + sum;
}

/* fresh = one part's stages from degree of freedom i on, from the first `count` increments. The
 * even and the odd terms are summed apart, to halve the latency. */
HAMSIM_INLINE void hs_sum_stages_abreast(const hs_workspace *work, const hs_stages *x,
                                         const hs_step *step, int part, int i, const double *matrix,
                                         bool unrolled, int count)
{
    const int pitch = unrolled ? HS_UNROLLED_STAGES : hs_method_of(work)->pitch;
    const real *L = x->L[HS_QUADRATIC ? HS_P : part];
    const real *error = hs_error_part(work, part);
    real terms[HS_UNROLLED_STAGES][HS_ABREAST] = {0};
    if (unrolled) {
        HS_UNROLL
        for (int j = 0; j < count; j++)
            EACH_ABREAST (d)
                terms[j][d] = hs_stage(work, L, j, i + d);
    }
    HS_UNROLL_METHOD
    for (int g = 0; g < x->groups; g++) {
        real older[HS_ABREAST], newer[HS_ABREAST] = {0};
        EACH_ABREAST (d)
            older[d] = HS_REFINES(x) ? real_of(0) : error[i + d];
#ifdef HS_TAILORED
        HS_UNROLL_METHOD
#elif HS_WIDE
#pragma GCC unroll 4
#else
#pragma GCC unroll 8
#endif
        for (int j = 0; j < count; j++) {
            const real a = hs_coefficient(matrix + j * pitch, g);
            const bool first = j == 1 || (j == 0 && HS_QUADRATIC);
            EACH_ABREAST (d) {
                const real term = unrolled ? terms[j][d] : hs_stage(work, L, j, i + d);
                const real next = first ? a * term : real_fma(a, term, older[d]);
                older[d] = newer[d];
                newer[d] = next;
            }
        }
        EACH_ABREAST (d)
            x->fresh[part][g * work->size + i + d] = hs_stage_from_sum(
                work, x, step, part, g, i + d, count > 1 ? older[d] + newer[d] : newer[d]);
    }
}

HAMSIM_INLINE void hs_sum_stages(const hs_workspace *work, const hs_stages *x, const hs_step *step,
                                 int part, const double *matrix, bool unrolled, int count)
{
    EACH_DOF (i, work)
        if (i % HS_ABREAST == 0)
            hs_sum_stages_abreast(work, x, step, part, i, matrix, unrolled, count);
}

HAMSIM_INLINE void hs_find_stage_values(const hs_workspace *work, const hs_stages *x,
                                        const hs_step *step, int part, const double *matrix)
{
#if !defined(HS_NO_UNROLLING) && !HS_WIDE
    if (x->groups * HS_GROUP <= HS_UNROLLED_STAGES) {
        // clang-format off
        switch (x->live) {
        case 1: hs_sum_stages(work, x, step, part, matrix, true, 1); return;
        case 2: hs_sum_stages(work, x, step, part, matrix, true, 2); return;
        case 3: hs_sum_stages(work, x, step, part, matrix, true, 3); return;
        case 4: hs_sum_stages(work, x, step, part, matrix, true, 4); return;
        case 5: hs_sum_stages(work, x, step, part, matrix, true, 5); return;
        case 6: hs_sum_stages(work, x, step, part, matrix, true, 6); return;
        case 7: hs_sum_stages(work, x, step, part, matrix, true, 7); return;
        default: hs_sum_stages(work, x, step, part, matrix, true, 8); return;
        }
        // clang-format on
    }
#endif
    hs_sum_stages(work, x, step, part, matrix, false, x->live);
}

#endif
