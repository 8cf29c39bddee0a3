/* The stages of an implicit step, from its increments. */
#ifndef HS_KERNELS_PLACING_H
#define HS_KERNELS_PLACING_H

#include "integrators/kernels/lanes.h"

/* Sums over this many stages or fewer are compiled one by one, without a loop. It is also the pitch
 * of such a method's matrices. */
enum { HS_UNROLLED_STAGES = 8 };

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

#endif
