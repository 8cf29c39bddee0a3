/* The C text that tailors a unit (integrators/kernels/unit.h) to one scheme. With the coefficients
 * as constants, its loops unroll and its stages stay in registers. The operations are those of the
 * general kernel, so the bits are too. */
#ifndef HS_INTEGRATORS_STEPPING_TAILORING_H
#define HS_INTEGRATORS_STEPPING_TAILORING_H

#include "integrators/stepping/scheme.h"
#include "integrators/stepping/system.h"

/* Beyond this, unrolling takes long to compile and gains little. */
enum { HS_MOST_TAILORED_STAGES = 20 };

/* For free(). `k` has the parameters of all the members that the kernel will see. The text does not
 * depend on the step, nor on a parameter's value unless that is 1. */
char *hs_tailoring_text(const hs_system *system, const hs_scheme *scheme, const double *k,
                        size_t members, hamsim_error *err);

#endif
