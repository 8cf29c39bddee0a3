/* What evaluating f near the stages tells: its slope in a direction, the natural size of each
 * component, and the model's noise. */
#ifndef HS_INTEGRATORS_STAGE_PROBE_H
#define HS_INTEGRATORS_STAGE_PROBE_H

#include "integrators/stepping/stage_equations.h"

/* Each array is as long as one stage. */
typedef struct hs_probe {
    const hs_equations *equations;
    double *scale; /* the unit of each component; positive */
    double *terms; /* at least that: how large the terms of its equation are */
    double *point, *direction, *f, *sum;
} hs_probe;

double hs_probe_bytes(const hs_equations *equations);
bool hs_probe_init(hs_probe *probe, const hs_equations *equations, hamsim_error *err);
void hs_probe_clear(hs_probe *probe);

/* Sets `scale` and `terms` for the present stages. The other functions need them. At the start,
 * where L is 0, h b f stands in for it. Returns the stiffness: about h b omega for the fastest
 * motion, or 1 if that is more. */
double hs_probe_find_scales(const hs_probe *probe, bool at_start);

/* The largest size of a residual, relative to `terms`. Infinite if it is not finite. */
double hs_probe_relative(const hs_probe *probe, const double *r);

/* h b_i f'(Y_i) v, by a forward difference that moves no component by more than `nudge` of its
 * scale. The result lasts until the next call. */
const double *hs_probe_slope(const hs_probe *probe, int i, const double *v, double nudge);

/* The largest scatter of h b f about a smooth function, relative to `terms`. */
double hs_probe_noise(const hs_probe *probe, int samples);

#endif
