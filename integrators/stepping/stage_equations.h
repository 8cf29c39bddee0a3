/* The equations L_i = h b_i f(y + sum_j mu_ij L_j) of one step of one member, in scalar code. With
 * the increments L as the unknowns, the rounding error of a stiff step stays near an ulp of y,
 * whereas evaluating f once more at the solved stages would magnify it by h |f'|.
 *
 * Vectors are [stage][part][dof]. A component, numbered `a`, is an index into one stage. */
#ifndef HS_INTEGRATORS_STAGE_EQUATIONS_H
#define HS_INTEGRATORS_STAGE_EQUATIONS_H

#include "integrators/stepping/scheme.h"
#include "integrators/stepping/system.h"

/* A relative residual up to this is rounding error, as in the kernels. */
#define HS_RESIDUAL_ROUND_OFF 0x1p-47

typedef struct hs_equations {
    hs_system system;
    const hs_scheme *scheme;
    int stages;
    ptrdiff_t width, size; /* unknowns of a stage, and in all */
    long double *L;
    double *Y, *lost; /* the stages, and what rounding them to double lost */
    double *f;        /* (H_p, H_q) at each. The sign of H_q is in the weights */
    hs_evaluator *evaluator;

    /* The step at hand. */
    const double *scaled, *k;
    double t, h, *record;
} hs_equations;

/* Their shape alone, which is enough to count bytes. */
hs_equations hs_equations_of(const hs_system *system, const hs_scheme *scheme);
double hs_equations_bytes(const hs_equations *equations);

/* After a failure too, they must be cleared. */
bool hs_equations_allocate(hs_equations *equations, hamsim_error *err);
void hs_equations_clear(hs_equations *equations);

/* f or H_t, whichever is not NULL, at a point Y and the time of a stage. */
void hs_equations_evaluate(const hs_equations *equations, int stage, const double *Y, double *f,
                           double *dH_dt);

/* Y and f from L. False if f is not finite. */
bool hs_equations_update(hs_equations *equations);

/* The same, from L = 0. */
bool hs_equations_start(hs_equations *equations);

/* Infinite if any is not finite. */
double hs_largest(const double *x, ptrdiff_t count);

static inline int hs_part_of(const hs_equations *equations, ptrdiff_t a)
{
    return a < equations->system.n ? HS_Q : HS_P;
}

/* h b_i for a component of q, or -h b_i for one of p. */
static inline double hs_step_weight(const hs_equations *equations, int i, ptrdiff_t a)
{
    return equations->scaled[hs_part_of(equations, a) * equations->scheme->coefficients.pitch + i];
}

static inline double hs_mu(const hs_equations *equations, int i, int j, ptrdiff_t a)
{
    const hs_scheme *scheme = equations->scheme;
    return scheme->mu[hs_part_of(equations, a)][j * scheme->coefficients.pitch + i];
}

/* h b_i f(Y_i) - L_i, in one component. */
static inline long double hs_defect(const hs_equations *equations, int i, ptrdiff_t a)
{
    const ptrdiff_t at = i * equations->width + a;
    return (long double)hs_step_weight(equations, i, a) * equations->f[at] - equations->L[at];
}

#endif
