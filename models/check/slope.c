/* Central differences over a ladder of ever shorter steps, with one Richardson extrapolation. A
 * plateau, where three rungs agree, is a measurement. */
#include "models/check/slope.h"

#include <float.h>
#include <math.h>

enum { RUNGS = 60 };
static const double ratio = 3.1; /* not whole, so that rounded values do not agree by chance */
static const double margin = 50; /* a contradiction is so many times the uncertainty */
static const double agreement = 1e-7, plateau = 1e-4; /* both relative */

static double difference(const hs_slope *s, double h)
{
    const double right = s->x + h, left = s->x - h;
    return (s->f(s->context, right) - s->f(s->context, left)) / (right - left);
}

bool hs_slope_refutes(const hs_slope *s, double claim, double *measured)
{
    double h = fmax(s->scale, 1) / 4, coarse = difference(s, h), last = NAN, before_last = NAN;
    double uncertainty = INFINITY, closest = INFINITY;
    bool flat = coarse == 0;
    *measured = NAN;
    for (int rung = 0; rung < RUNGS && h > 64 * DBL_EPSILON * fabs(s->x); rung++) {
        const double fine = difference(s, h /= ratio);
        const double slope = fine + (fine - coarse) / (ratio * ratio - 1);
        closest = fmin(closest, fabs(slope - claim));
        if (closest < agreement * fabs(claim))
            return false;
        const double noise = DBL_EPSILON * s->size / h;
        const double error = fabs(slope - last) + fabs(slope - before_last) + noise;
        flat = flat && fine == 0; /* else a zero is only a step too short to tell */
        const bool settled = error <= plateau * (flat ? fabs(claim) : fabs(slope)) && h <= s->scale;
        /* Where two plateaus differ, the longer steps have passed over a feature. */
        if (settled &&
            (error < uncertainty || fabs(slope - *measured) > margin * (error + uncertainty))) {
            *measured = slope;
            uncertainty = error;
        }
        if (noise > 1e3 * (fabs(slope) + fabs(claim)) && h <= s->scale)
            break;
        coarse = fine, before_last = last, last = slope;
    }
    /* A rung that is much nearer to the claim saw a term that shorter steps lose, as of 1 - cos x
     * near 0. */
    const double gap = fabs(*measured - claim);
    return gap > margin * uncertainty + agreement * fabs(*measured) && gap < margin * closest;
}
