/* Testing a claimed derivative against differences, for a function of unknown scale. */
#ifndef HS_MODELS_CHECK_SLOPE_H
#define HS_MODELS_CHECK_SLOPE_H

#include <stdbool.h>

typedef struct hs_slope {
    double (*f)(void *context, double x);
    void *context;
    double x;
    double scale; /* of x: only steps below it count against the claim */
    double size;  /* of the terms that f adds up, which sets its rounding error */
} hs_slope;

/* True, with the derivative that the differences give, only if they clearly contradict the claim.
 * Where rounding or a singularity leaves them in doubt, the claim stands. */
bool hs_slope_refutes(const hs_slope *slope, double claim, double *measured);

#endif
