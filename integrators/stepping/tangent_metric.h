/* The weights in the length of a tangent vector (tangents.h), from a member's initial state. */
#ifndef HS_INTEGRATORS_STEPPING_TANGENT_METRIC_H
#define HS_INTEGRATORS_STEPPING_TANGENT_METRIC_H

#include "integrators/stepping/system.h"
#include "integrators/stepping/tangents.h"

typedef struct hs_metric_task {
    const hs_tangents *tangents;
    hs_evaluator *model;         /* with the work that first_step.h asks for */
    hs_evaluator *with_tangents; /* with HS_METRIC_WORK values for each of its degrees of freedom */
    hs_evaluation start;         /* k, t, q and p */
    double time; /* with the sign of the run; for a start that has none of its own */
} hs_metric_task;

enum { HS_METRIC_WORK = 6 };

/* Gives the weights of dq^2 and then those of dp^2. */
void hs_tangent_metric(const hs_metric_task *task, double *weights);

#endif
