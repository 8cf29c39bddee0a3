/* Finding an order in which a method's stages need no iteration. */
#ifndef HS_INTEGRATORS_METHODS_SEQUENCE_H
#define HS_INTEGRATORS_METHODS_SEQUENCE_H

#include "integrators/methods/method.h"

/* drift[0], kick[0], drift[1], ..., kick[kicks - 1], drift[kicks], as fractions of the step.
 * No kick is zero, and no drift but the first and the last. */
typedef struct hs_splitting {
    int kicks;
    hs_quad drift[HS_MAX_STAGES + 1], kick[HS_MAX_STAGES];
} hs_splitting;

/* Extends a sequence, which starts as {0}, by a drift and then a kick. Either may be zero. False if
 * its tableaux would have too many stages. */
bool hs_splitting_append(hs_splitting *splitting, hs_quad drift, hs_quad kick);

/* Writes the sequence as a splitting method. Leaves the precision and the warning alone. */
void hs_method_from_splitting(const hs_splitting *splitting, hs_method *method);

/* Whether, on a separable H, the method is such a sequence. */
bool hs_method_as_splitting(const hs_method *method, hs_splitting *splitting);

/* Whether the method can be rewritten with both tableaux strictly lower triangular, and if so that
 * form, without the stages that nothing uses (dopri5's last). On a separable H, the force at Q_i
 * and the velocity at P_i may go to different stages. A stage's time stays the row sum of q. */
bool hs_method_as_explicit(const hs_method *method, bool separable, hs_method *ordered);

#endif
