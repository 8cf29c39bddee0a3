/* Momenta are compared as velocities, since a light body's are small for no other reason. A start
 * at rest or at the origin is given the size of the motion that follows. */
#include "engine/driver/perturbation.h"

#include "engine/observers/motion.h"
#include "engine/plan/ensemble.h"
#include "support/text.h"

#include <math.h>

enum { MOST_STARTS = 16 };
static const double LARGE_SHARE = 0.1;

typedef struct gauge {
    hs_evaluator *evaluator;
    hs_evaluation start;
    double scale, span;
    double *nudged, *velocity, *other_velocity;
} gauge;

/* The largest change, as a share of the largest coordinate or velocity. */
typedef struct share {
    double of_q, of_velocity;
} share;

static void find_velocity(const gauge *self, hs_evaluation at, double *velocity)
{
    at.dH_dp = velocity;
    hs_evaluate_at(self->evaluator, at);
}

static share share_of(const gauge *self)
{
    const hs_evaluation start = self->start;
    const hs_motion motion = hs_motion_from(self->evaluator, start, self->span);
    hs_evaluation later = start, nudged = start;
    later.t = motion.t;
    later.q = motion.q;
    later.p = motion.p;
    nudged.p = self->nudged;
    find_velocity(self, start, self->velocity);
    find_velocity(self, later, self->other_velocity);
    double length = 0, speed = 0, change = 0;
    for (int i = 0; i < start.n; i++) {
        length = fmax(length, fmax(fabs(start.q[i]), fabs(later.q[i])));
        speed = fmax(speed, fmax(fabs(self->velocity[i]), fabs(self->other_velocity[i])));
        self->nudged[i] = start.p[i] + self->scale;
    }
    find_velocity(self, nudged, self->other_velocity);
    for (int i = 0; i < start.n; i++)
        change = fmax(change, fabs(self->other_velocity[i] - self->velocity[i]));
    return (share){length > 0 ? self->scale / length : 0, speed > 0 ? change / speed : 0};
}

bool hs_perturbation_check(const hs_plan *plan, char **warning, hamsim_error *err)
{
    *warning = NULL;
    if (plan->ensemble->scale == 0)
        return true;
    hs_ensemble ensemble = *plan->ensemble;
    hs_plan unperturbed = *plan;
    ensemble.scale = 0;
    unperturbed.ensemble = &ensemble;

    const size_t n = plan->dof, starts = plan->members / ensemble.perturbations;
    HS_AUTO_FREE hs_evaluator *evaluator = hs_model_evaluator_new(
        plan->model, plan->dof, (HS_MOTION_ARRAYS + 5) * n + plan->parameter_values, err);
    HS_AUTO_FREE hs_solver *solver = hs_solver_new(plan, err);
    if (!evaluator || !solver)
        return false;
    double *y = evaluator->work + HS_MOTION_ARRAYS * n, *k = y + 5 * n;
    const gauge self = {.evaluator = evaluator,
                        .start = {plan->dof, .k = k, y, y + n, plan->schedule.start},
                        .scale = plan->ensemble->scale,
                        .span = plan->schedule.end - plan->schedule.start,
                        .nudged = y + 2 * n,
                        .velocity = y + 3 * n,
                        .other_velocity = y + 4 * n};
    share most = {0};
    const size_t checked = starts < MOST_STARTS ? starts : MOST_STARTS;
    for (size_t i = 0; i < checked; i++) {
        const size_t start = i ? i * (starts - 1) / (checked - 1) : 0;
        if (!hs_plan_member(&unperturbed, solver, start * ensemble.perturbations, k, y, y + n))
            hs_plan_member(plan, solver, plan->allowed_member, k, y, y + n);
        const share found = share_of(&self);
        most = (share){fmax(most.of_q, found.of_q), fmax(most.of_velocity, found.of_velocity)};
    }
    if (fmax(most.of_q, most.of_velocity) <= LARGE_SHARE * (1 + 1e-9))
        return true;
    const bool in_q = most.of_q >= most.of_velocity;
    *warning = hs_format(
        err,
        "ensemble.perturb.scale is added to q and p alike, and changes a %s by %.2g "
        "times the largest; for a small change in any units, use ensemble.perturb.relative",
        in_q ? "coordinate" : "velocity", in_q ? most.of_q : most.of_velocity);
    return *warning != NULL;
}
