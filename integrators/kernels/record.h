/* A record is everything that one trajectory carries from step to step, as plain doubles:
 *
 *     the head, below
 *     q, p                    n each
 *     their rounding errors   n each, from compensated summation; in double-double, the low parts
 *     the memory              an implicit method's predictor, [depth][part][stage][n]; or the inner
 *                             state of flows.h, [4][n]
 *     the monitors' arrays    n each, below
 *     the controller, below   varying steps only
 *     the observers' sections, the stop and the diagnostics, which kernels never see
 *
 * integrators/stepping/sections.c divides it into the named sections that checkpoints hold. */
#ifndef HS_KERNELS_RECORD_H
#define HS_KERNELS_RECORD_H

enum {
    /* energy */
    HS_ENERGY0, /* H at the start */
    HS_WORST,   /* the largest |H + p_t - H0| checked since the last sample */
    HS_P_T, /* the momentum conjugate to t: minus the work done on the system, and in double-double
               minus the low part of H0 */
    HS_P_T_ERROR, /* its rounding error */
    /* effort */
    HS_EVALUATIONS, /* of the gradient */
    HS_ITERATIONS,  /* sweeps over the stages */
    /* status */
    HS_STATUS,    /* one of the values below */
    HS_FAILED_AT, /* the time at the end of the step that failed */
    /* clock */
    HS_STEPS, /* taken so far */
    /* examination */
    HS_EXAMINATION_DUE, /* the count of steps by which earlier examinations are paid for */
    HS_HEAD
};

/* In a kernel's lanes these follow the head directly. */
enum {
    /* elapsed */
    HS_ELAPSED = HS_HEAD, /* the time since the start */
    HS_ELAPSED_ERROR,     /* its rounding error */
    HS_LAST_STEP,         /* the length of the step that ended there */
    /* controller */
    HS_NEXT_STEP,              /* the length to try next */
    HS_DENSITY = HS_NEXT_STEP, /* under HS_REVERSIBLE: about 1 over the step scale */
    HS_SAFE_STEP,              /* a length up to which the step may grow quickly; positive */
    HS_LEAD, /* log2 of the next length over the one that would have suited the last step taken */
    HS_LONG_HEAD,
    HS_CONTROLLER_FIELDS = HS_LONG_HEAD - HS_HEAD
};

enum { HS_Q, HS_P, HS_Q_ERROR, HS_P_ERROR, HS_ARRAYS };

/* The monitors' arrays: for the check on the step (resolution.h), or with automatic steps, for the
 * extent of the motion. */
enum { HS_P_BEFORE, HS_KICK_BAR, HS_KICK_ARRAYS }; /* p before the last step is NaN at first */
enum { HS_LOWEST = 0, HS_HIGHEST = 2, HS_EXTENT_ARRAYS = 4 }; /* each for q, and then for p */

/* With tangent vectors (tangents.h). The first array has the weights of dq^2 and then those of dp^2
 * in a vector's squared length. The others have one value each, about the first vector. */
enum { HS_METRIC, HS_LOG_LENGTH, HS_MEGNO, HS_MEGNO_INTEGRAL, HS_TANGENT_ARRAYS };

/* These are also the values of a result's `status`. */
enum { HS_GOOD, HS_NOT_FINITE, HS_NOT_CONVERGED, HS_STEP_COLLAPSED };

/* An event has ended the member. A result shows this as good. */
enum { HS_STOPPED = -1 };

#endif
