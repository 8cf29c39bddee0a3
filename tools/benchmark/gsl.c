/* GSL's rk4 on one Kepler orbit; see problem.h. It returns the result of two half steps, so it is
 * asked for half as many of twice the length. */
#include "problem.h"

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

static int rate(double t, const double *y, double *out, void *unused)
{
    (void)t, (void)unused;
    kepler_rate(y, out);
    return GSL_SUCCESS;
}

int main(int argc, char **argv)
{
    (void)argc;
    const work w = work_from(argv);
    const gsl_odeiv2_system system = {rate, NULL, 4, NULL};
    gsl_odeiv2_step *stepper = gsl_odeiv2_step_alloc(gsl_odeiv2_step_rk4, 4);
    double y[4], estimate[4], error = 0;
    kepler_start(value_of(&w, 0), y);
    const double started = now();
    for (long sample = 0; sample < w.samples; sample++) {
        for (long n = w.steps / w.samples / 2; n > 0; n--)
            gsl_odeiv2_step_apply(stepper, 0, 2 * w.step, y, estimate, NULL, NULL, &system);
        error = fmax(error, kepler_error(y[0], y[1], y[2], y[3]));
    }
    gsl_odeiv2_step_free(stepper);
    return report(started, error);
}
