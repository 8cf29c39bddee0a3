/* The length of the first automatic step to try. */
#ifndef HS_INTEGRATORS_STEPPING_FIRST_STEP_H
#define HS_INTEGRATORS_STEPPING_FIRST_STEP_H

#include "integrators/stepping/system.h"

/* From the state (q, p) at time t. `span` is how far the run is to go, with its sign; it matters
 * only if no force can be seen ahead. `work` has room for 5 n doubles, and `scratch` is the
 * evaluator's. The length may be too long, which a rejection mends. */
double hs_first_step(const hs_system *system, const double *k, double t, const double *q,
                     const double *p, double span, double *work, void *scratch);

/* The time in which the forces bend the motion from there; infinite if that cannot be told. */
double hs_bending_time(const hs_system *system, const double *k, double t, const double *q,
                       const double *p, double span, double *work, void *scratch);

#endif
