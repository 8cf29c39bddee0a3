/* How much of an estimated error is only rounding, which no shorter step would cure. A particle at
 * the node of a wave feels nothing else, and judged on its own scale it would bring the step to
 * zero. */
#ifndef HS_KERNELS_AUTOMATIC_NOISE_H
#define HS_KERNELS_AUTOMATIC_NOISE_H

#include "integrators/kernels/automatic/trial.h"

/* Adds to HS_NOISE what the step's increments change by, if the gradient is taken at this point. */
static inline void hs_add_probe(const hs_workspace *work, real h, real t, const real *q,
                                const real *p)
{
    real *probed = hs_trial(work, HS_PROBE + 2);
    hs_field(work, t, q, p, probed + HS_P * work->size, probed + HS_Q * work->size);
    for (size_t i = HS_FIRST_PART * work->size; i < 2 * work->size; i++)
        hs_trial(work, HS_NOISE)[i] +=
            real_abs(0.25 * h * (probed[i] - hs_trial(work, HS_ENDS)[i]));
}

/* Nudges the state by up to 32 roundings, each value by another amount so that differences feel it.
 */
static inline void hs_probe_state(const hs_workspace *work, real h, real t)
{
    const real *before = hs_trial(work, HS_BEFORE);
    real *base = hs_trial(work, HS_ENDS), *nudged = hs_trial(work, HS_PROBE);
    hs_field(work, t, before, before + work->size, base + HS_P * work->size,
             base + HS_Q * work->size);
    for (size_t i = 0; i < 2 * work->size; i++) {
        const double share = (double)(int64_t)((i + 1) * UINT64_C(0x9e3779b97f4a7c15)) * 0x1p-64;
        nudged[i] = real_fma(before[i], real_of(0x1p-46 * share), before[i]);
        hs_trial(work, HS_NOISE)[i] = real_of(0);
    }
    hs_add_probe(work, h, t, nudged, nudged + work->size);
}

/* A body's displacement in the step, and that times its momentum, which is an action in any units.
 */
typedef struct hs_motion {
    real distance, action;
} hs_motion;

static inline hs_motion hs_motion_of(const hs_workspace *work, int body)
{
    const real distance = real_sqrt(hs_body_change(work, HS_Q, body));
    const real momentum = hs_body_square(work, work->p, body) + hs_body_change(work, HS_P, body);
    return (hs_motion){distance, distance * real_sqrt(momentum)};
}

/* Fills HS_NOISE for a step of length h from t. Returns the members with two bodies so close that
 * their coordinates cannot tell how close: the noise is then a visible part of a momentum.
 *
 * Rounding inside the model, as in exp(x) - 1, escapes the probe. It is as large as a rounding of
 * the forces on the liveliest body. So a body that both moves less than that one and carries less
 * action is owed that many fewer digits. A light body moves as far as any, and keeps them all. */
static inline real_mask hs_measure_noise(const hs_workspace *work, real h, real t)
{
    hs_motion most = {real_of(DBL_MIN), real_of(DBL_MIN)};
    EACH_BODY (body, work) {
        const hs_motion motion = hs_motion_of(work, body);
        most = (hs_motion){real_max(motion.distance, most.distance),
                           real_max(motion.action, most.action)};
    }
    hs_probe_state(work, h, t);
    real_mask blurred = {0};
    real *noise = hs_trial(work, HS_NOISE);
    EACH_BODY (body, work) {
        const hs_motion motion = hs_motion_of(work, body);
        const real liveliness = real_max(
            real_max(motion.distance / most.distance, real_sqrt(motion.action / most.action)),
            real_of(0x1p-60));
        const real blur = hs_body_square(work, noise + HS_P * work->size, body);
        const real momentum = hs_body_square(work, hs_trial(work, HS_BEFORE + HS_P), body);
#ifdef HS_TANGENTS /* whose components may be as small as they like */
        if (body < HS_BASE_DOF)
#endif
            blurred |=
                (liveliness > 0x1p-10) & (blur > 0x1p-32 * momentum) & (blur < 0x1p-8 * momentum);
        const real share =
            real_select(most.distance > DBL_MIN, 0x1p-50 / liveliness, real_of(0x1p-50));
        for (int part = HS_Q; part <= HS_P; part++)
            noise[part * work->size + body] += share * real_sqrt(hs_body_change(work, part, body));
    }
    if (HS_DRIVEN)
        hs_add_probe(work, h, t + 0x1p-48 * t, hs_trial(work, HS_BEFORE + HS_Q),
                     hs_trial(work, HS_BEFORE + HS_P));
    for (int i = 0; HS_QUADRATIC && i < work->n; i++)
        noise[i] += real_abs(h * work->w[i] * noise[work->size + i]);
    for (size_t i = 0; HS_WIDE && i < 2 * work->size; i++)
        noise[i] *= HS_FINER;
    return blurred;
}

#endif
