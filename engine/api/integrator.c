#include "engine/api/handles.h"

#include "engine/driver/trajectory.h"
#include "integrators/catalogue/expression.h"
#include "support/text.h"

#include <math.h>
#include <string.h>

struct hamsim_integrator {
    hs_plan *plan;
    hs_trajectory trajectory;
    double time, energy, energy_error;
    double *q, *p; /* at `time`, which may lie between two steps */
};

hamsim_method *hamsim_method_new(const char *expression, hamsim_error *err)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    err = HS_ERROR_OR_SPARE(err);
    HS_AUTO_FREE hs_method *parsed = hs_method_parse(expression ? expression : "", NULL, 0, err);
    hamsim_method *method = parsed ? hs_alloc(1, sizeof *method, err) : NULL;
    if (method && (method->expression = hs_format(err, "%s", expression)))
        return method;
    free(method);
    return NULL;
}

void hamsim_method_free(hamsim_method *method)
{
    if (method)
        free(method->expression);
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
    hs_trajectory_advance(&self->trajectory, time);
    hs_stepper *stepper = self->trajectory.stepper;
    hs_stepper_state_at(stepper, 0, self->time = time, 0, true, &out);
    const double *record = hs_stepper_record(stepper, 0);
    if (!hs_stepper_check(stepper, err))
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
    return (wanted->dof > 0 && wanted->dof <= HS_MAX_DOF) ||
           hs_refuse(err, "the degrees of freedom must number from 1 to %d", HS_MAX_DOF);
}

/* The request as a config has it. The end only gives the direction. */
static hs_setting *settings_of(const request *wanted, hamsim_error *err)
{
    const hs_grid *grid = &wanted->grid;
    const double span = wanted->stepping == HS_FIXED
                            ? grid->step
                            : copysign(fmax(1, fabs(grid->origin)), grid->step);
    const hs_number start = hs_number_text(grid->origin), end = hs_number_text(grid->origin + span),
                    step = hs_number_text(grid->step), tolerance = hs_number_text(grid->tolerance);
    const char *const keys[][2] = {{"start", start.text},
                                   {"end", end.text},
                                   {"step", wanted->stepping == HS_AUTOMATIC ? NULL : step.text},
                                   {"tolerance", grid->tolerance == 0 ? NULL : tolerance.text},
                                   {"step_scale", wanted->step_scale}};
    hs_setting *root = hs_setting_add(NULL, NULL, HS_GROUP, NULL, err);
    hs_setting *time = root ? hs_setting_add(root, "time", HS_GROUP, NULL, err) : NULL;
    hs_setting *list = time ? hs_setting_add(root, "methods", HS_LIST, NULL, err) : NULL;
    hs_setting *method = list ? hs_setting_add(list, NULL, HS_GROUP, NULL, err) : NULL;
    bool ok = method && hs_setting_default(method, "name", wanted->method->expression, err);
    for (size_t i = 0; ok && i < HS_COUNT(keys); i++)
        ok = !keys[i][1] || hs_setting_default(time, keys[i][0], keys[i][1], err);
    hs_setting_remove(ok ? NULL : root);
    return ok ? root : NULL;
}

static bool start(hamsim_integrator *self, const request *wanted, hamsim_error *err)
{
    hs_model *model = wanted->model->model;
    HS_AUTO_FREE double *k = hs_model_check_dof(model, (int)wanted->dof, err)
                                 ? hs_api_parameters(wanted->model, (int)wanted->dof, err)
                                 : NULL;
    const hs_plan_request asked = {
        HS_FOR_TRAJECTORY, .states = {1, wanted->dof, wanted->q, .p = wanted->p},
        .settings = k ? settings_of(wanted, err) : NULL, .model = model, .k = k};
    if (!asked.settings || !(self->plan = hs_plan_read(&asked, err)) ||
        !hs_trajectory_start(&self->trajectory, self->plan, self->plan->tracks, err) ||
        !(self->q = hs_alloc(2 * wanted->dof, sizeof(double), err)))
        return false;
    self->p = self->q + wanted->dof;
    return reach(self, wanted->grid.origin, err);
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
    HS_IN_DEFAULT_ENVIRONMENT;
    const hs_grid grid = {.origin = time, .step = step};
    return make((request){model, method, grid, HS_FIXED, NULL, dof, q, p}, HS_ERROR_OR_SPARE(err));
}

hamsim_integrator *hamsim_integrator_new_auto(hamsim_model *model, const hamsim_method *method,
                                              double tolerance, double time, double end, size_t dof,
                                              const double *q, const double *p, hamsim_error *err)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    const hs_grid grid = {.origin = time, .step = end - time, .tolerance = tolerance};
    return make((request){model, method, grid, HS_AUTOMATIC, NULL, dof, q, p},
                HS_ERROR_OR_SPARE(err));
}

hamsim_integrator *hamsim_integrator_new_scaled(hamsim_model *model, const hamsim_method *method,
                                                double step, const char *step_scale, double time,
                                                size_t dof, const double *q, const double *p,
                                                hamsim_error *err)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    const hs_grid grid = {.origin = time, .step = step};
    return make((request){model, method, grid, HS_TRANSFORMED, step_scale, dof, q, p},
                HS_ERROR_OR_SPARE(err));
}

void hamsim_integrator_free(hamsim_integrator *integrator)
{
    if (!integrator)
        return;
    hs_trajectory_clear(&integrator->trajectory);
    hs_plan_free(integrator->plan);
    free(integrator->q);
    free(integrator);
}

static bool integrate(hamsim_integrator *self, double time, hamsim_error *err)
{
    if (!self)
        return hs_refuse(err, "hamsim_integrate was given NULL");
    const hs_grid *grid = &self->trajectory.track.spec.grid;
    const bool varies = hs_steps_vary(&self->trajectory.track.spec.steps);
    if (varies && !isfinite(time - grid->origin))
        return hs_refuse(err, "the time must be finite");
    if (!varies && !((time - grid->origin) / grid->step <= HS_MAX_STEPS))
        return hs_refuse(err, "t = %s is not within %g steps", hs_number_text(time).text,
                         HS_MAX_STEPS);
    if ((time - self->time) / grid->step < 0)
        return hs_refuse(err, "t = %s lies behind %s, which has been reached",
                         hs_number_text(time).text, hs_number_text(self->time).text);
    return reach(self, time, err);
}

hamsim_status hamsim_integrate(hamsim_integrator *integrator, double time, hamsim_error *err)
{
    HS_IN_DEFAULT_ENVIRONMENT;
    err = HS_ERROR_OR_SPARE(err);
    return integrate(integrator, time, err) ? HAMSIM_OK : err->status;
}

void hamsim_integrator_state(const hamsim_integrator *integrator, double *q, double *p)
{
    const size_t bytes = integrator->plan->dof * sizeof(double);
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
