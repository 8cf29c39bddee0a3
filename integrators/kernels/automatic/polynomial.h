/* Judging a collocation step by the polynomial through the forces at its stages,
 *
 *     h f(x) = d_0 + d_1 x + ... + d_(s-1) x^(s-1),    x from -1 to 1,
 *
 * and guessing the next step's stages from it. Unless H_p = w p, the velocities have one too.
 *
 * If the nearest singularity of f lies R half-steps away, d_k falls as R^-k, and a method of order
 * p errs by about (2 R)^-p of the part of f that has this singularity. Both R and that part are
 * read from the highest coefficients, so a sharp small force is seen beside a smooth large one. */
#ifndef HS_KERNELS_AUTOMATIC_POLYNOMIAL_H
#define HS_KERNELS_AUTOMATIC_POLYNOMIAL_H

#include "integrators/kernels/automatic/trial.h"

enum { HS_LOW = 2 }; /* added to a part, gives its low parts in double-double */

HAMSIM_INLINE real *hs_polynomial(const hs_workspace *work, const hs_stages *x, int part)
{
    return hs_trial(work, HS_POLYNOMIAL + part * x->groups);
}

HAMSIM_INLINE void hs_fit_polynomial(const hs_workspace *work, const hs_stages *x, int part)
{
    const hs_coefficients *method = hs_method_of(work);
    for (int g = 0; g < x->groups; g++) {
        EACH_DOF (i, work) {
#if HS_WIDE
            const wide sum =
                hs_wide_sum(work, x, part, i, method->to_polynomial, method->low.to_polynomial, g);
            hs_polynomial(work, x, HS_LOW + part)[g * work->size + i] = sum.low;
#else
            const real *L = hs_memory(work, x, 0, part);
            real older = real_of(0), newer = real_of(0);
#pragma GCC unroll 8
            for (int j = 0; j < x->count; j++) {
                const real a = hs_coefficient(method->to_polynomial + j * method->pitch, g);
                const real next = j < 2 ? a * hs_stage(work, L, j, i)
                                        : real_fma(a, hs_stage(work, L, j, i), older);
                older = newer;
                newer = next;
            }
            const real sum = older + newer;
#endif /* L holds h b f for q, and -h b H_q = h b f for p */
            hs_polynomial(work, x, part)[g * work->size + i] = precise_lead(sum);
        }
    }
}

/* The even and the odd terms are summed apart, to halve the latency. */
HAMSIM_INLINE real hs_polynomial_at(const hs_workspace *work, const hs_stages *x, int part, int i,
                                    real at)
{
    const real *d = hs_polynomial(work, x, part), square = at * at;
    const int s = x->count;
    real older = hs_stage(work, d, s - 1, i), newer = hs_stage(work, d, s - 2, i);
#pragma GCC unroll 8
    for (int k = s - 3; k >= 0; k--) {
        const real next = real_fma(older, square, hs_stage(work, d, k, i));
        older = newer;
        newer = next;
    }
    return real_fma(older, at, newer);
}

/* The same at 1 or -1, in the precision of the step. */
HAMSIM_INLINE precise hs_polynomial_at_end(const hs_workspace *work, const hs_stages *x, int part,
                                           int i, real at)
{
#define HS_TERM(k)                                                                                 \
    hs_precise_stage(work, hs_polynomial(work, x, part), hs_polynomial(work, x, HS_LOW + part), k, \
                     i)
    precise older = HS_TERM(x->count - 1), newer = HS_TERM(x->count - 2);
#pragma GCC unroll 8
    for (int k = x->count - 3; k >= 0; k--) {
        const precise next = precise_add(older, HS_TERM(k));
        older = newer;
        newer = next;
    }
#undef HS_TERM
    return precise_fma(older, precise_from(at), newer);
}

/* The stages stop short of a step's ends, where a wall or a kink could hide. So HS_DIFFERENCE gets
 * how far the polynomial is from the true rates there: [end][2]. Under HS_STAGES, both are taken at
 * once, in the first two lanes. */
HAMSIM_INLINE void hs_compare_ends(const hs_workspace *work, const hs_stages *x,
                                   const hs_step *step, precise end)
{
    HS_PRECISE_ARRAY(H_q, work, 1);
    HS_PRECISE_ARRAY(H_p, work, 2);
    HS_PRECISE_ARRAY(Q, work, 3);
    HS_PRECISE_ARRAY(P, work, 4);
    for (int side = 0; side < (HS_LAYOUT == HS_STAGES ? 1 : 2); side++) {
        const real_mask first = HS_LAYOUT == HS_STAGES ? (real_mask){-1} : (real_mask){0} - !side;
        EACH_DOF (i, work) {
            Q[i] = precise_select(first, hs_value_before(work, i), hs_state_value(work, HS_Q, i));
            P[i] = precise_select(first, hs_value_before(work, work->size + i),
                                  hs_state_value(work, HS_P, i));
        }
        hs_precise_field(work, precise_select(first, hs_precise_start(work, step, 0), end), Q, P,
                         H_q, H_p);
        const real at = real_select(first, real_of(-1), real_of(1));
        HS_UNROLL
        for (int part = HS_FIRST_PART; part <= HS_P; part++) {
            EACH_DOF (i, work) {
                const precise rate = part == HS_Q ? H_p[i] : precise_negate(H_q[i]);
                const real gap = precise_lead(
                    precise_fma(precise_from(step->length), rate,
                                precise_negate(hs_polynomial_at_end(work, x, part, i, at))));
                hs_trial(work, HS_DIFFERENCE + 2 * side + part)[i] =
                    HS_LAYOUT == HS_STAGES ? real_of(gap[0]) : gap;
                if (HS_LAYOUT == HS_STAGES)
                    hs_trial(work, HS_DIFFERENCE + 2 + part)[i] = real_of(gap[1]);
            }
        }
    }
}

/* |d_k|^2 + weight |d_(k-1)|^2 for a body. Either alone could be zero by symmetry. */
HAMSIM_INLINE real hs_two_terms(const hs_workspace *work, const real *d, int k, double weight,
                                int body)
{
    real higher = real_of(0), lower = real_of(0);
    EACH_OF_BODY (i, body, work) {
        higher = real_fma(hs_stage(work, d, k, i), hs_stage(work, d, k, i), higher);
        lower = real_fma(hs_stage(work, d, k - 1, i), hs_stage(work, d, k - 1, i), lower);
    }
    return real_fma(real_of(weight), lower, higher);
}

HAMSIM_INLINE hs_judgement hs_judge_by_polynomial(const hs_workspace *work, const hs_stages *x,
                                                  bool less_noise)
{
    const double typical = 1.0 / 25; /* R^-2 at round-off */
    const hs_coefficients *method = hs_method_of(work);
    const int s = x->count, order = method->order;
    const double tolerance = work->input->grid.tolerance;

    /* On a nearly circular orbit the coefficients fall fast, but hide faint harmonics that do not.
     * So no R is believed beyond the one that gives round-off. This is log2 of its -4th power. */
    const double at_round_off = 2.0 * HS_POLYNOMIAL_ROUND_OFF / order + 4;
    const double fastest = at_round_off < -8 ? at_round_off : -8;
    hs_judgement judgement = HS_NO_ERROR;
    EACH_BODY (body, work) {
        HS_UNROLL
        for (int part = HS_FIRST_PART; part <= HS_P; part++) {
            const real *d = hs_polynomial(work, x, part);
            const real force = hs_two_terms(work, d, 1, 1, body),
                       scale = hs_error_scale(work, part, body, force);
            const real noise = less_noise
                                   ? method->noise_gain *
                                         hs_body_square(work, hs_trial(work, HS_NOISE + part), body)
                                   : real_of(0);
            const real top = hs_two_terms(work, d, s - 1, typical, body);
            const real signal = less_noise ? real_max(real_of(0), top - noise) : top;

            /* log2 R^-4. Below R = 3 the error falls more slowly than (2 R)^-p, and at 1 hardly at
             * all. */
            const real below =
                hs_two_terms(work, d, s - 3, typical, body) +
                real_fma(real_of(0x1p-80 * HS_FINER * HS_FINER), force, real_of(DBL_MIN));
            const real decay =
                real_min(real_max(hs_rough_log2(signal / below), real_of(fastest)), real_of(0));
            const real rough =
                real_max(real_fma(decay, real_of(order / 4.0), real_of(1.5 * order)), real_of(0));
            const real log_error = real_fma(decay, real_of((order - s + 1) / 2.0),
                                            hs_rough_log2(signal / scale) - 2.0 * order);
            judgement.log_error = real_max(log_error + rough, judgement.log_error);

            /* A smooth force leaves an eighth of this gap. A jump errs by about a fiftieth of its
             * size. The fit itself magnifies rounding 2^8 times, or with 16 stages 2^18. */
            const real gap =
                real_max(hs_body_square(work, hs_trial(work, HS_DIFFERENCE + part), body),
                         hs_body_square(work, hs_trial(work, HS_DIFFERENCE + 2 + part), body));
            const real harmless =
                ((HS_WIDE ? 0x1p-172 : 0x1p-86) + 2500 * tolerance * tolerance) * scale + noise;
            judgement.missed |= ~(gap <= real_fma(top, real_of(64.0 / (1LL << 2 * s)), harmless));
        }
    }
    return judgement;
}

/* Leaves in the predictor's memory the increments of a step `ratio` times as long, which starts at
 * `from` in x. */
HAMSIM_INLINE void hs_guess_from_polynomial(const hs_workspace *work, const hs_stages *x, real from,
                                            real ratio)
{
    const hs_coefficients *method = hs_method_of(work);
    for (int g = 0; g < x->groups; g++) {
        const real at = real_fma(ratio, 2 * hs_coefficient(method->c, g), from);
        const real weight = ratio * hs_coefficient(work->input->scaled, g);
        HS_UNROLL
        for (int part = HS_FIRST_PART; part <= HS_P; part++)
            EACH_DOF (i, work)
                hs_memory(work, x, 0, part)[g * work->size + i] =
                    weight * hs_polynomial_at(work, x, part, i, at);
    }
}

#endif
