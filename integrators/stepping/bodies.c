/* On its own scale, a particle at the node of a wave is all error. So a body counts for less if it
 * both moves less than the liveliest and carries less action. A light body moves as far as any. */
#include "integrators/stepping/bodies.h"

#include "integrators/kernels/record.h"

#include <math.h>

/* Motion below this share of a value is hard to tell from its rounding. */
static const double LOST_IN_ROUNDING = 0x1p-30;

static double length_of(const hs_body_errors *errors, const double *array, int first)
{
    if (errors->body_dof == 1)
        return fabs(array[first]);
    long double sum = 0; /* for its range */
    for (int i = first; i < first + errors->body_dof; i++)
        sum += (long double)array[i] * array[i];
    return (double)sqrtl(sum);
}

/* `root_action` is the square root of the distance times the change in momentum. */
typedef struct liveliness {
    double distance, root_action;
} liveliness;

static liveliness liveliness_of(const hs_body_errors *errors, int first)
{
    const double distance = length_of(errors, errors->motion[HS_Q], first);
    if (distance <= LOST_IN_ROUNDING * length_of(errors, errors->state[HS_Q], first))
        return (liveliness){0};
    return (liveliness){distance,
                        sqrt(distance) * sqrt(length_of(errors, errors->motion[HS_P], first))};
}

static double error_of(const hs_body_errors *errors, int first, liveliness most)
{
    double largest = 0;
    for (int part = HS_Q; part <= HS_P; part++) {
        const double error =
            errors->error[part] ? length_of(errors, errors->error[part], first) : 0;
        if (!isfinite(error))
            return INFINITY;
        if (error > 0)
            largest = fmax(largest, error / (length_of(errors, errors->motion[part], first) +
                                             LOST_IN_ROUNDING *
                                                 length_of(errors, errors->state[part], first)));
    }
    const liveliness own = liveliness_of(errors, first);
    const double share = fmax(own.distance / most.distance, own.root_action / most.root_action);
    return share < errors->still ? share / errors->still * fmin(largest, 1) : largest;
}

double hs_worst_body(const hs_body_errors *errors, int *dof)
{
    liveliness most = {0};
    for (int first = 0; first < errors->n; first += errors->body_dof) {
        const liveliness own = liveliness_of(errors, first);
        most = (liveliness){fmax(most.distance, own.distance),
                            fmax(most.root_action, own.root_action)};
    }
    double worst = 0;
    *dof = 0;
    for (int first = 0; first < errors->n; first += errors->body_dof) {
        const double error = error_of(errors, first, most);
        if (error > worst) {
            worst = error;
            *dof = first;
        }
    }
    return worst;
}
