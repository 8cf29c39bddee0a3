/* A record is everything that one trajectory carries from step to step, as plain doubles:
 *
 *     the head, below
 *     q, p                    n each
 *     their rounding errors   n each, from compensated summation
 *     the predictor's memory  implicit methods only: [depth][part][stage][n]
 *
 * integrators/stepping/sections.c divides it into the named sections that checkpoints hold. */
#ifndef HS_KERNELS_RECORD_H
#define HS_KERNELS_RECORD_H

enum {
    /* energy */
    HS_ENERGY0,   /* H at the start */
    HS_WORST,     /* the largest |H + p_t - H0| checked since the last sample */
    HS_P_T,       /* the momentum conjugate to t: minus the work done on the system */
    HS_P_T_ERROR, /* its rounding error */
    /* effort */
    HS_EVALUATIONS, /* of the gradient */
    HS_ITERATIONS,  /* sweeps over the stages */
    /* status */
    HS_STATUS,    /* one of the values below */
    HS_FAILED_AT, /* the time at the end of the step that failed */
    /* clock */
    HS_STEPS, /* taken so far */
    HS_HEAD
};

enum { HS_Q, HS_P, HS_Q_ERROR, HS_P_ERROR, HS_ARRAYS };

/* These are also the values of a result's `status`. */
enum { HS_GOOD, HS_NOT_FINITE, HS_NOT_CONVERGED };

#endif
