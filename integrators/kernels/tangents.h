/* Monitoring the tangent vectors of models/tangent/model.h. A member is flagged when one of them
 * has grown or shrunk so far that integrators/stepping/tangents.c should renormalise them. */
#ifndef HS_KERNELS_TANGENTS_H
#define HS_KERNELS_TANGENTS_H

#include "integrators/kernels/resolution.h"

#include <math.h>

/* The vector begins at `at`, within vector u of the members. */
HAMSIM_INLINE real hs_tangent_square(const hs_workspace *work, int u, int at)
{
    const real *weights = hs_monitored(work, HS_METRIC) + u * work->n;
    const real *dq = work->q + u * work->n + at, *dp = work->p + u * work->n + at;
    real of_q = real_of(0), of_p = real_of(0);
    HS_EACH_BASE_DOF (i) {
        of_q = real_fma(weights[i] * dq[i], dq[i], of_q);
        of_p = real_fma(weights[HS_BASE_DOF + i] * dp[i], dp[i], of_p);
    }
    return of_q + of_p;
}

/* log x to within 1e-9, for a normal x > 0. A call to the library would cost as much as the step.
 */
HAMSIM_INLINE real hs_quick_log(real x)
{
    typedef uint64_t bits __attribute__((vector_size(sizeof(real))));
    const bits power = (bits)(x * M_SQRT2) >> 52; /* of two, the nearest, with its bias */
    const real nearest = (real)(power << 52), s = (x - nearest) / (x + nearest), square = s * s;
    real series = real_of(2.0 / 9);
    HS_UNROLL
    for (int odd = 7; odd > 0; odd -= 2)
        series = real_fma(series, square, real_of(2.0 / odd));
    const real exponent = (real)(power | (bits)real_of(0x1p52)) - (0x1p52 + 1023);
    return real_fma(exponent, real_of(M_LN2), s * series);
}

/* MEGNO is Y(t) = (2/t) integral of s d(log length), and its running mean needs the integral of Y
 * (Cincotta and Simo 2000). Both go by the trapezoidal rule over the steps. */
HAMSIM_INLINE void hs_advance_megno(const hs_workspace *work, const hs_step *next, int u,
                                    real_mask took, real square)
{
    const real length = real_abs(HS_VARIES ? *hs_head(work, HS_LAST_STEP, 0) : real_of(next->h));
    const real end = HS_VARIES ? real_abs(*hs_head(work, HS_ELAPSED, 0))
                               : (next->before[u] + (double)next->since) * length;
    const real start = end - length, now = 0.5 * hs_quick_log(square);
    real *log_length = hs_monitored(work, HS_LOG_LENGTH) + u * work->n;
    real *megno = hs_monitored(work, HS_MEGNO) + u * work->n;
    real *integral = hs_monitored(work, HS_MEGNO_INTEGRAL) + u * work->n;
    const real latest = (*megno * start + (start + end) * (now - *log_length)) / end;
    *integral = real_select(took, real_fma(0.5 * length, *megno + latest, *integral), *integral);
    *megno = real_select(took, latest, *megno);
    *log_length = real_select(took, now, *log_length);
}

HAMSIM_INLINE hs_members hs_monitor_tangents(const hs_workspace *work, const hs_step *next,
                                             real_mask took)
{
    const double bar = work->input->monitors.tangent_bar;
    hs_members flagged = 0;
    EACH_VECTOR (u, work) {
        real_mask strayed = {0};
        HS_EACH_TANGENT (at) {
            const real square = hs_tangent_square(work, u, at);
            strayed |= (square > bar) | (square * bar < 1);
            if (HS_WANTS_MEGNO && at == HS_BASE_DOF)
                hs_advance_megno(work, next, u, took, square);
        }
        const unsigned lanes = hs_lanes_with(strayed & took & hs_is_good(work, u));
        flagged |= HS_LAYOUT == HS_MEMBERS ? lanes << u * HAMSIM_LANES : lanes != 0;
    }
    return flagged;
}

#endif
