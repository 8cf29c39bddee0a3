#include "engine/api/handles.h"

#include "engine/plan/schedule.h"
#include "engine/simulation/trajectory.h"
#include "integrators/analysis/order.h"
#include "integrators/catalogue/catalogue.h"
#include "integrators/catalogue/expression.h"
#include "support/text.h"

#include <math.h>
#include <string.h>

struct hamsim_integrator {
    hs_trajectory trajectory;
    double time, energy, energy_error;
    double *q, *p; /* at `time`, which may lie between two steps */
};

hamsim_method *hamsim_method_new(const char *expression, hamsim_error *err)
{
    err = HS_ERROR_OR_SPARE(err);
    hamsim_method *method = hs_alloc(1, sizeof *method, err);
    if (method && (method->method = hs_method_parse(expression ? expression : "", NULL, 0, err)))
        return method;
    free(method);
    return NULL;
}

void hamsim_method_free(hamsim_method *method)
{
    if (method)
        free(method->method);
    free(method);
}

/* Fills in the state at a position. A step to it that fails ends the trajectory. */
static bool sample(hamsim_integrator *self, hs_position at, hamsim_error *err)
{
    const hs_sample out = {
        .q = self->q, .p = self->p, .energy = &self->energy, .error = &self->energy_error};
    const double *record = self->trajectory.record;
    hs_batch_sample(self->trajectory.batch, at.rest, true, &out);
    hs_batch_store(self->trajectory.batch, self->trajectory.record);
    if (record[HS_STATUS] == HS_GOOD)
        return true;
    return hs_fail(err, HAMSIM_ERROR_TRAJECTORY, "%s at t = %s; try a smaller step",
                   record[HS_STATUS] == HS_NOT_FINITE ? "the state turned non-finite"
                                                      : "the stages did not converge",
                   hs_number_text(record[HS_FAILED_AT]).text);
}

static bool start(hamsim_integrator *self, hamsim_model *model, const hs_method *method,
                  const hs_grid *grid, int n, const double *q, const double *p, hamsim_error *err)
{
    hs_model *inner = model->model;
    const bool separable = hs_spec_separable(inner->spec);
    hs_method_traits traits;
    if (!hs_model_check_dof(inner, n, err) ||
        !hs_method_find_traits(method, separable, &traits, err))
        return false;
    if (method->separable_only && !separable)
        return hs_refuse(err, "a splitting method needs a separable H; %s would work",
                         hs_method_alternative(traits.order).text);
    HS_AUTO_FREE double *k = hs_api_parameters(model, n, err);
    if (!k || !(self->q = hs_alloc(2 * (size_t)n, sizeof(double), err)) ||
        !hs_trajectory_init(&self->trajectory, inner, n, method, traits.symplectic, err))
        return false;
    self->p = self->q + n;
    self->time = grid->origin;
    hs_trajectory_start(&self->trajectory, grid, k, hs_spec_parameter_values(inner->spec, n), q, p);
    if (!sample(self, (hs_position){0}, err))
        return hs_refuse(err, "H is not finite at the start");
    return hs_model_verify(inner, n, k, grid->origin, q, p, err);
}

hamsim_integrator *hamsim_integrator_new(hamsim_model *model, const hamsim_method *method,
                                         double step, double time, size_t dof, const double *q,
                                         const double *p, hamsim_error *err)
{
    err = HS_ERROR_OR_SPARE(err);
    hamsim_integrator *self = NULL;
    if (!model || !method || !q || !p)
        hs_refuse(err, "hamsim_integrator_new was given NULL");
    else if (step == 0 || !isfinite(step) || !isfinite(time))
        hs_refuse(err, "the step and the time must be finite, and the step not zero");
    else if (dof == 0 || dof > HS_MAX_DOF)
        hs_refuse(err, "the degrees of freedom must number from 1 to %d", HS_MAX_DOF);
    else if ((self = hs_alloc(1, sizeof *self, err)) &&
             start(self, model, method->method, &(hs_grid){time, step, 0}, (int)dof, q, p, err))
        return self;
    hamsim_integrator_free(self);
    return NULL;
}

void hamsim_integrator_free(hamsim_integrator *integrator)
{
    if (!integrator)
        return;
    hs_trajectory_clear(&integrator->trajectory);
    free(integrator->q);
    free(integrator);
}

static bool integrate(hamsim_integrator *self, double time, hamsim_error *err)
{
    if (!self)
        return hs_refuse(err, "hamsim_integrate was given NULL");
    const hs_grid *grid = &self->trajectory.grid;
    if (!((time - grid->origin) / grid->step <= HS_MAX_STEPS))
        return hs_refuse(err, "t = %s is not within %g steps", hs_number_text(time).text,
                         HS_MAX_STEPS);
    if ((time - self->time) / grid->step < 0)
        return hs_refuse(err, "t = %s lies behind %s, which has been reached",
                         hs_number_text(time).text, hs_number_text(self->time).text);
    const hs_position at = hs_position_of(grid->origin, grid->step, time);
    hs_trajectory_advance(&self->trajectory, at.steps);
    self->time = time;
    return sample(self, at, err);
}

hamsim_status hamsim_integrate(hamsim_integrator *integrator, double time, hamsim_error *err)
{
    err = HS_ERROR_OR_SPARE(err);
    return integrate(integrator, time, err) ? HAMSIM_OK : err->status;
}

void hamsim_integrator_state(const hamsim_integrator *integrator, double *q, double *p)
{
    const size_t bytes = integrator->trajectory.n * sizeof(double);
    if (q)
        memcpy(q, integrator->q, bytes);
    if (p)
        memcpy(p, integrator->p, bytes);
}

double hamsim_integrator_energy(const hamsim_integrator *integrator)
{
    return integrator->energy;
}

double hamsim_integrator_energy_error(const hamsim_integrator *integrator)
{
    return integrator->energy_error;
}
