#include "engine/api/handles.h"

#include "engine/simulation/trajectory.h"
#include "integrators/analysis/order.h"
#include "integrators/catalogue/catalogue.h"
#include "integrators/catalogue/expression.h"
#include "support/text.h"

#include <math.h>
#include <string.h>

struct hamsim_integrator {
    hs_trajectory trajectory;
    int n;
    double time, energy, energy_error;
    double *q, *p; /* at `time`, which may lie between two steps */
};

hamsim_method *hamsim_method_new(const char *expression, hamsim_error *err)
{
    HS_AS_GUEST;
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

static bool reach(hamsim_integrator *self, double time, hamsim_error *err)
{
    static const char *const causes[][2] = {
        [HS_NOT_FINITE] = {"the state turned non-finite", "; try a smaller step"},
        [HS_NOT_CONVERGED] = {"the stages did not converge", "; try a smaller step"},
        [HS_STEP_COLLAPSED] = {"the step fell below what the clock can resolve",
                               ", as at a collision"},
    };
    const hs_sample out = {
        .q = self->q, .p = self->p, .energy = &self->energy, .error = &self->energy_error};
    const double *record = self->trajectory.record;
    hs_trajectory_reach(&self->trajectory, time, &out);
    self->time = time;
    if (!hs_trajectory_check(&self->trajectory, err))
        return false;
    const int status = (int)record[HS_STATUS];
    return status == HS_GOOD ||
           hs_fail(err, HAMSIM_ERROR_TRAJECTORY, "%s at t = %s%s", causes[status][0],
                   hs_number_text(record[HS_FAILED_AT]).text, causes[status][1]);
}

/* What the three ways of making an integrator ask for. */
typedef struct request {
    hamsim_model *model;
    const hamsim_method *method;
    hs_grid grid;
    hs_stepping stepping; /* HS_TRANSFORMED for any step scale */
    const char *step_scale;
    size_t dof;
    const double *q, *p;
} request;

static bool check_request(const request *wanted, hamsim_error *err)
{
    const hs_grid *grid = &wanted->grid;
    const bool automatic = wanted->stepping == HS_AUTOMATIC;
    if (!wanted->model || !wanted->method || !wanted->q || !wanted->p ||
        (wanted->stepping == HS_TRANSFORMED && !wanted->step_scale))
        return hs_refuse(err, "hamsim_integrator_new was given NULL");
    if (grid->step == 0 || !isfinite(grid->step) || !isfinite(grid->origin))
        return hs_refuse(err, automatic
                                  ? "the time and the end must be finite, and differ"
                                  : "the step and the time must be finite, and the step not zero");
    if (wanted->dof == 0 || wanted->dof > HS_MAX_DOF)
        return hs_refuse(err, "the degrees of freedom must number from 1 to %d", HS_MAX_DOF);
    return (grid->tolerance == 0 || hs_tolerance_check(grid->tolerance, false, err)) &&
           hs_model_check_dof(wanted->model->model, (int)wanted->dof, err);
}

static bool start(hamsim_integrator *self, const request *wanted, hamsim_error *err)
{
    hs_model *model = wanted->model->model;
    const hs_method *method = wanted->method->method;
    const hs_grid *grid = &wanted->grid;
    const bool separable = hs_spec_separable(model->spec);
    const int n = self->n = (int)wanted->dof;
    hs_method_traits traits;
    hs_step_rule rule = {.stepping = wanted->stepping, .tolerance = grid->tolerance};
    if (!hs_method_find_traits(method, separable, &traits, err))
        return false;
    if (!hs_flows_check(model, method, wanted->stepping != HS_FIXED, err))
        return false;
    if (method->separable_only && !separable)
        return hs_refuse(err, "a splitting method needs a separable H; %s would work",
                         hs_method_alternative(traits.order).text);
    if (wanted->step_scale &&
        !hs_step_rule_scale(&rule, model, n, method, wanted->step_scale, &traits, err))
        return false;
    HS_AUTO_FREE double *k = hs_api_parameters(wanted->model, n, err);
    if (!k ||
        !hs_flows_check_start(model, method, n, k, wanted->q, &(hs_body_names){0}, NULL, err) ||
        !(self->q = hs_alloc(2 * (size_t)n, sizeof(double), err)) ||
        !hs_trajectory_init(&self->trajectory, model, n, method, traits, rule, err))
        return false;
    self->p = self->q + n;
    hs_trajectory_start(&self->trajectory, grid, grid->step, k, wanted->q, wanted->p);
    if (!reach(self, grid->origin, err))
        return hs_refuse(err, "H is not finite at the start");
    if (rule.scaled &&
        !(hs_stepper_pace(&self->trajectory.stepper, self->trajectory.record, HS_LAST_STEP) /
              grid->step >
          0))
        return hs_refuse(err, "the step scale is not positive at the start");
    return hs_model_verify(model, n, k, grid->origin, wanted->q, wanted->p, err);
}

static hamsim_integrator *make(request wanted, hamsim_error *err)
{
    hamsim_integrator *self = check_request(&wanted, err) ? hs_alloc(1, sizeof *self, err) : NULL;
    if (self && start(self, &wanted, err))
        return self;
    hamsim_integrator_free(self);
    return NULL;
}

hamsim_integrator *hamsim_integrator_new(hamsim_model *model, const hamsim_method *method,
                                         double step, double time, size_t dof, const double *q,
                                         const double *p, hamsim_error *err)
{
    HS_AS_GUEST;
    const hs_grid grid = {.origin = time, .step = step};
    return make((request){model, method, grid, HS_FIXED, NULL, dof, q, p}, HS_ERROR_OR_SPARE(err));
}

hamsim_integrator *hamsim_integrator_new_auto(hamsim_model *model, const hamsim_method *method,
                                              double tolerance, double time, double end, size_t dof,
                                              const double *q, const double *p, hamsim_error *err)
{
    HS_AS_GUEST;
    const hs_grid grid = {.origin = time, .step = end - time, .tolerance = tolerance};
    return make((request){model, method, grid, HS_AUTOMATIC, NULL, dof, q, p},
                HS_ERROR_OR_SPARE(err));
}

hamsim_integrator *hamsim_integrator_new_scaled(hamsim_model *model, const hamsim_method *method,
                                                double step, const char *step_scale, double time,
                                                size_t dof, const double *q, const double *p,
                                                hamsim_error *err)
{
    HS_AS_GUEST;
    const hs_grid grid = {.origin = time, .step = step};
    return make((request){model, method, grid, HS_TRANSFORMED, step_scale, dof, q, p},
                HS_ERROR_OR_SPARE(err));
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
    if (self->trajectory.sampler && !isfinite(time - grid->origin))
        return hs_refuse(err, "the time must be finite");
    if (!self->trajectory.sampler && !((time - grid->origin) / grid->step <= HS_MAX_STEPS))
        return hs_refuse(err, "t = %s is not within %g steps", hs_number_text(time).text,
                         HS_MAX_STEPS);
    if ((time - self->time) / grid->step < 0)
        return hs_refuse(err, "t = %s lies behind %s, which has been reached",
                         hs_number_text(time).text, hs_number_text(self->time).text);
    return reach(self, time, err);
}

hamsim_status hamsim_integrate(hamsim_integrator *integrator, double time, hamsim_error *err)
{
    HS_AS_GUEST;
    err = HS_ERROR_OR_SPARE(err);
    return integrate(integrator, time, err) ? HAMSIM_OK : err->status;
}

void hamsim_integrator_state(const hamsim_integrator *integrator, double *q, double *p)
{
    const size_t bytes = integrator->n * sizeof(double);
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
