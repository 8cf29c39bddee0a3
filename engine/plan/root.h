/* Finding one root of a function of which nothing is known, not even its units. */
#ifndef HS_ENGINE_PLAN_ROOT_H
#define HS_ENGINE_PLAN_ROOT_H

typedef struct hs_curve_point {
    double x, f, slope;
    double noise; /* how much of f may be rounding error */
} hs_curve_point;

typedef hs_curve_point hs_curve(void *context, double x);

/* The first root from 0 upward at which f does not fall, or else the first at which it does.
 * Failing both, the same from 0 downward; failing that, NaN. A root has a finite slope, and f
 * crosses or touches zero there: a pole, a jump or an asymptote is none. */
double hs_root_find(hs_curve *curve, void *context);

#endif
