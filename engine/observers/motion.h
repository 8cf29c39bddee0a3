/* The size of the motion that is about to begin, for a start that does not show it. */
#ifndef HS_ENGINE_OBSERVERS_MOTION_H
#define HS_ENGINE_OBSERVERS_MOTION_H

#include "integrators/stepping/system.h"

typedef struct hs_motion {
    double energy;       /* the work that the forces do; 0 at an equilibrium */
    bool needs_span;     /* the problem has no time of its own, so the run's length stood in */
    double t;            /* a time and a state that the motion reaches */
    const double *q, *p; /* in the evaluator's work */
} hs_motion;

enum { HS_MOTION_ARRAYS = 7 };

/* `start` gives n, k, t, q and p, and `span` is how far the run is to go, with its sign. It uses
 * the first HS_MOTION_ARRAYS n values of the evaluator's work. */
hs_motion hs_motion_from(hs_evaluator *evaluator, hs_evaluation start, double span);

#endif
