/* The exact flows of the built-in models, as hamsim_model_spec.exact. They are kept out of the
 * model files so that an edited copy of one does not inherit a solution that no longer holds.
 *
 * Each rounds its constants, such as 1 / mass, just as the model's `prepare` does: the last bit of
 * a frequency would otherwise show as a phase error of the method. */
#ifndef HS_MODELS_EXACT_EXACT_H
#define HS_MODELS_EXACT_EXACT_H

#include <math.h>
#include <stdbool.h>

bool hs_exact_oscillator(int n, const double *k, long double elapsed, double *q, double *p);
bool hs_exact_pendulum(int n, const double *k, long double elapsed, double *q, double *p);

/* False once a radial orbit has hit the centre. */
bool hs_exact_kepler(int n, const double *k, long double elapsed, double *q, double *p);

#define HS_TWO_PI (2 * M_PIl)

/* The same angle in [-pi, pi]. */
static inline double hs_angle_reduce(long double angle)
{
    return (double)(angle - HS_TWO_PI * rintl(angle / HS_TWO_PI));
}

typedef bool hs_exact_solution(int n, const double *k, long double elapsed, double *q, double *p);

/* That of the built-in model with this name, or NULL. */
hs_exact_solution *hs_exact_solution_of(const char *model);

#endif
