/* The times that a start shows of itself, and the first step. None depends on how far the run is to
 * go, so that an extended run is the run that would have been.
 *
 * `start` gives k, t, q and p, and `direction` the sign of the steps. The evaluator needs work for
 * HS_FIRST_STEP_WORK values a degree of freedom. */
#ifndef HS_INTEGRATORS_STEPPING_FIRST_STEP_H
#define HS_INTEGRATORS_STEPPING_FIRST_STEP_H

#include "integrators/stepping/system.h"

enum { HS_FIRST_STEP_WORK = 5 };

/* The first automatic step to try. It may be too long, which a rejection mends. */
double hs_first_step(hs_evaluator *evaluator, hs_evaluation start, double direction);

/* The time in which the forces bend the motion; infinite if they are not seen to. */
double hs_bending_time(hs_evaluator *evaluator, hs_evaluation start, double direction);

/* Failing that: the time of a drive, or without one the time that flight or fall takes to double
 * the coordinates. Infinite if there is none. */
double hs_unforced_time(hs_evaluator *evaluator, hs_evaluation start, double direction);

/* A step scale at a point, from its transformed H. NaN if memory has run out. */
double hs_step_scale_at(const hs_system *transformed, hs_evaluation at);

#endif
