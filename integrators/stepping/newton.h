/* One step of one member by Newton's method, where fixed-point iteration fails. */
#ifndef HS_INTEGRATORS_NEWTON_H
#define HS_INTEGRATORS_NEWTON_H

#include "integrators/stepping/scheme.h"
#include "integrators/stepping/system.h"

typedef struct hs_newton hs_newton;

/* What hs_newton_new takes; 0 for a scheme that never needs it. */
double hs_newton_bytes(const hs_system *system, const hs_scheme *scheme);

hs_newton *hs_newton_new(const hs_system *system, const hs_scheme *scheme, hamsim_error *err);
void hs_newton_free(hs_newton *newton);

/* Advances a record (record.h) from t to t + h, with the scheme's scaled coefficients for h.
 * Returns HS_GOOD, or why it could not, and then the record's state is as it was. `noise` is the
 * relative residual at which a step had to settle; it is 0 at round-off, and after a failure. */
int hs_newton_step(hs_newton *newton, const double *scaled, const double *k, double t, double h,
                   double *record, double *noise);

#endif
