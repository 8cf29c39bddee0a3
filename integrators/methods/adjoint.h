/* The adjoints and averages of Sun, Gan, Liu and Shang, "Symmetric-adjoint and symplectic-adjoint
 * methods and their applications", section 3. A result may not be its own argument. */
#ifndef HS_INTEGRATORS_METHODS_ADJOINT_H
#define HS_INTEGRATORS_METHODS_ADJOINT_H

#include "integrators/methods/method.h"

void hs_tableau_symmetric_adjoint(const hs_tableau *phi, hs_tableau *star);
void hs_tableau_symmetric_average(const hs_tableau *phi, hs_tableau *mean);

/* These two need every weight to be nonzero. */
void hs_tableau_symplectic_adjoint(const hs_tableau *phi, hs_tableau *star);
void hs_tableau_symplectic_average(const hs_tableau *phi, hs_tableau *mean);

/* The symmetric adjoint of both halves: the inverse of a step backward. */
void hs_method_symmetric_adjoint(const hs_method *phi, hs_method *star);

/* By how much the symplectic adjoint can magnify the errors of the entries; at least 1. */
hs_quad hs_tableau_symplectic_adjoint_gain(const hs_tableau *phi);

#endif
