/* How much of an estimated error is only rounding, which no shorter step would cure. A particle at
 * the node of a wave feels nothing else, and judged on its own scale it would bring the step to
 * zero. */
#ifndef HS_KERNELS_AUTOMATIC_NOISE_H
#define HS_KERNELS_AUTOMATIC_NOISE_H

#include "integrators/kernels/automatic/trial.h"

HAMSIM_INLINE precise *hs_probe(const hs_workspace *work, int array)
{
    return (precise *)hs_trial(work, HS_PROBE) + array * work->size;
}

/* The gradient, at the state before the step times 1 + size share. Each value has another share, of
 * up to a half, so that differences feel it. */
static inline void hs_take_probe(const hs_workspace *work, precise t, double size, precise *rates)
{
    precise *nudged = hs_probe(work, HS_PROBED_STATE);
    for (size_t i = 0; i < 2 * work->size; i++) {
        const double share = (double)(int64_t)((i + 1) * UINT64_C(0x9e3779b97f4a7c15)) * 0x1p-64;
        nudged[i] = precise_fma(hs_value_before(work, i), precise_spread(size * share, 0),
                                hs_value_before(work, i));
    }
    hs_precise_field(work, t, nudged, nudged + work->size, rates + HS_P * work->size,
                     rates + HS_Q * work->size);
}

/* Adds to HS_NOISE what the step's increments change by, if the gradient is taken there. */
static inline void hs_add_probe(const hs_workspace *work, real h, precise t, double size)
{
    precise *rates = hs_probe(work, HS_PROBED_RATES);
    hs_take_probe(work, t, size, rates);
    for (size_t i = HS_FIRST_PART * work->size; i < 2 * work->size; i++) {
        const precise change =
            precise_add(rates[i], precise_negate(hs_probe(work, HS_FIRST_RATES)[i]));
        hs_trial(work, HS_NOISE)[i] += real_abs(0.25 * h * precise_lead(change));
    }
}

/* Nudges the state by up to 32 roundings. */
static inline void hs_probe_state(const hs_workspace *work, real h, precise t)
{
    for (size_t i = 0; i < 2 * work->size; i++)
        hs_trial(work, HS_NOISE)[i] = real_of(0);
    hs_take_probe(work, t, 0, hs_probe(work, HS_FIRST_RATES));
    hs_add_probe(work, h, t, 0x1p-46 * HS_FINER);
}

/* A body's displacement in the step, and that times its momentum, which is an action in any units.
 */
typedef struct hs_body_motion {
    real distance, action;
} hs_body_motion;

static inline hs_body_motion hs_body_motion_of(const hs_workspace *work, int body)
{
    const real distance = real_sqrt(hs_body_change(work, HS_Q, body));
    const real momentum = hs_body_square(work, work->p, body) + hs_body_change(work, HS_P, body);
    return (hs_body_motion){distance, distance * real_sqrt(momentum)};
}

/* Fills HS_NOISE for a step of length h from t. Returns the members with two bodies so close that
 * their coordinates cannot tell how close: the noise is then a visible part of a momentum. In
 * double-double too it is the leading doubles that must tell, as the first sweeps have no more.
 *
 * Rounding inside the model, as in exp(x) - 1, escapes the probe. It is as large as a rounding of
 * the forces on the liveliest body. So a body that both moves less than that one and carries less
 * action is owed that many fewer digits. A light body moves as far as any, and keeps them all. */
static inline real_mask hs_measure_noise(const hs_workspace *work, real h, precise t)
{
    hs_body_motion most = {real_of(DBL_MIN), real_of(DBL_MIN)};
    EACH_BODY (body, work) {
        const hs_body_motion motion = hs_body_motion_of(work, body);
        most = (hs_body_motion){real_max(motion.distance, most.distance),
                                real_max(motion.action, most.action)};
    }
    hs_probe_state(work, h, t);
    real_mask blurred = {0};
    real *noise = hs_trial(work, HS_NOISE);
    EACH_BODY (body, work) {
        const hs_body_motion motion = hs_body_motion_of(work, body);
        const real liveliness = real_max(
            real_max(motion.distance / most.distance, real_sqrt(motion.action / most.action)),
            real_of(0x1p-60 * HS_FINER));
        const real blur =
            hs_body_square(work, noise + HS_P * work->size, body) / (HS_FINER * HS_FINER);
        const real momentum = hs_body_square(work, hs_trial(work, HS_BEFORE + HS_P), body);
#ifdef HS_TANGENTS /* whose components may be as small as they like */
        if (!HS_TANGENTS || body < HS_BASE_DOF)
#endif
            blurred |=
                (liveliness > 0x1p-10) & (blur > 0x1p-32 * momentum) & (blur < 0x1p-8 * momentum);
        const real share =
            HS_FINER * real_select(most.distance > DBL_MIN, 0x1p-50 / liveliness, real_of(0x1p-50));
        for (int part = HS_Q; part <= HS_P; part++)
            noise[part * work->size + body] += share * real_sqrt(hs_body_change(work, part, body));
    }
    if (HS_DRIVEN)
        hs_add_probe(work, h, precise_add(t, precise_from(0x1p-48 * HS_FINER * precise_lead(t))),
                     0);
    for (int i = 0; HS_QUADRATIC && i < work->n; i++)
        noise[i] += real_abs(h * work->w[i] * noise[work->size + i]);

    return blurred;
}

#endif
