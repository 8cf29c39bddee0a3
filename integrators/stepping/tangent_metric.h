/* The weights in the length of a tangent vector (tangents.h), from a member's initial state. */
#ifndef HS_INTEGRATORS_STEPPING_TANGENT_METRIC_H
#define HS_INTEGRATORS_STEPPING_TANGENT_METRIC_H

#include "integrators/stepping/system.h"
#include "integrators/stepping/tangents.h"

typedef struct hs_metric_task {
    const hs_tangents *tangents;
    const hs_system *model, *with_tangents;
    const double *k, *q, *p;
    double t, span;
    double *work;  /* HS_METRIC_WORK values for each degree of freedom of `with_tangents` */
    void *scratch; /* for either evaluator */
} hs_metric_task;

enum { HS_METRIC_WORK = 6 };

/* Gives the weights of dq^2 and then those of dp^2. */
void hs_tangent_metric(const hs_metric_task *task, double *weights);

#endif
