/* The exact flows of the built-in models, as hamsim_model_spec.exact. They are kept out of the
 * model files so that an edited copy of one does not inherit a solution that no longer holds.
 *
 * Each rounds its constants, such as 1 / mass, just as the model's `prepare` does: the last bit of
 * a frequency would otherwise show as a phase error of the method. */
#ifndef HS_MODELS_EXACT_EXACT_H
#define HS_MODELS_EXACT_EXACT_H

#include "support/quad.h"
#include "support/scalar.h"

#include <math.h>
#include <stdbool.h>

bool hs_exact_oscillator(int n, const double *k, long double elapsed, double *q, double *p);
bool hs_exact_pendulum(int n, const double *k, long double elapsed, double *q, double *p);

/* False once a radial orbit has hit the centre. */
bool hs_exact_kepler(int n, const double *k, long double elapsed, double *q, double *p);

#define HS_TWO_PI (2 * HS_EXTENDED_PI)

/* The same angle in [-pi, pi]. */
static inline hs_scalar hs_angle_reduce(hs_extended angle)
{
    return (hs_scalar)(angle - HS_TWO_PI * HS_EXTENDED_MATH(rint)(angle / HS_TWO_PI));
}

typedef bool hs_exact_solution(int n, const double *k, long double elapsed, double *q, double *p);

/* For double-double, the same in binary128; and likewise hamsim_model_spec.start. */
typedef bool hs_binary128_solution(int n, const hs_quad *k, hs_quad elapsed, hs_quad *q,
                                   hs_quad *p);
typedef const char *hs_binary128_start(int n, const hs_quad *k, const hs_quad *elements, hs_quad *q,
                                       hs_quad *p);

hs_binary128_solution hs_exact_oscillator_binary128, hs_exact_pendulum_binary128,
    hs_exact_kepler_binary128;
hs_binary128_start hs_start_kepler_binary128, hs_start_fput_binary128;

/* Any may be NULL. */
typedef struct hs_exact_parts {
    hs_exact_solution *solution;
    hs_binary128_solution *solution_binary128;
    hs_binary128_start *start_binary128;
} hs_exact_parts;

/* Those of the built-in model with this name. */
hs_exact_parts hs_exact_parts_of(const char *model);

#endif
