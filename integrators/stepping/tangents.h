/* The tangent vectors in a record of models/tangent/model.h, and the indicators that they give.
 *
 * A vector's squared length is the sum of m w dq^2 + dp^2 / (m w) over the degrees of freedom,
 * divided by an action. So no indicator depends on the units. tangent_metric.h finds m and w. */
#ifndef HS_INTEGRATORS_STEPPING_TANGENTS_H
#define HS_INTEGRATORS_STEPPING_TANGENTS_H

#include "integrators/stepping/propagator.h"

typedef struct hs_tangents {
    int n;        /* the model's own degrees of freedom */
    int basis;    /* the vectors that are kept orthogonal: 1, 2 or 2n */
    bool partner; /* one more, whose symplectic area with the first is followed */
    bool by_differences;
} hs_tangents;

static inline int hs_tangents_count(const hs_tangents *tangents)
{
    return tangents->basis + tangents->partner;
}

/* The degrees of freedom of the model with them. */
static inline int hs_tangents_dof(const hs_tangents *tangents)
{
    return (1 + hs_tangents_count(tangents)) * tangents->n;
}

/* Of the section of a record in which their stretching adds up. */
size_t hs_tangents_section_length(const hs_tangents *tangents);

/* For hs_monitors.tangent_bar. */
double hs_tangents_bar(const hs_tangents *tangents);

/* Sets the first vectors and their section. `state` is q and then p of the model with them, and
 * `weights` are as in HS_METRIC. */
void hs_tangents_start(const hs_tangents *tangents, const double *weights, double *state,
                       double *section);

/* Makes the vectors orthonormal again. False if they have lost their digits.
 */
bool hs_tangents_renormalise(const hs_tangents *tangents, const hs_propagator *steps,
                             double *record, double *section);

/* Any may be NULL. */
typedef struct hs_indicators {
    double *lyapunov, *megno, *sali, *spectrum, *symplecticity;
} hs_indicators;

/* A sample of a record, which is used up; and the times since the start, taken positive. */
typedef struct hs_tangent_sample {
    double *q, *p;
    double *room; /* for a copy of the section */
    double elapsed, record_elapsed;
} hs_tangent_sample;

void hs_tangents_read(const hs_tangents *tangents, const hs_propagator *steps, double *record,
                      const double *section, hs_tangent_sample sample, const hs_indicators *out);

#endif
