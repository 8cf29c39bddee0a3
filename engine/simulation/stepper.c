#include "engine/simulation/stepper.h"

#include <string.h>

/* Up to this many, members one after another beat a vector that is mostly empty. */
enum { FEW_MEMBERS = 2 };

hs_system hs_system_of(const hs_model *model, int n)
{
    return (hs_system){model->spec, hs_model_evaluator(model, n), model->host, n};
}

static hs_layout layout_for(const hamsim_model_spec *spec, int n, hs_shape shape, size_t members)
{
    if (spec->span_dH_dq && n >= spec->span_from)
        return HS_SPANS;
    if (members > FEW_MEMBERS)
        return HS_MEMBERS;
    return shape == HS_IMPLICIT ? HS_STAGES : HS_SINGLE;
}

bool hs_stepper_init(hs_stepper *stepper, const hs_model *model, int n, const hs_method *method,
                     bool symplectic, size_t members, hamsim_error *err)
{
    const hs_structure structure = {.separable = hs_spec_separable(model->spec),
                                    .quadratic = model->spec->inverse_mass != NULL};
    *stepper = (hs_stepper){.scheme = hs_scheme_new(method, symplectic, structure, err)};
    if (!stepper->scheme)
        return false;
    stepper->layout = layout_for(model->spec, n, stepper->scheme->shape, members);
    return true;
}

void hs_stepper_clear(hs_stepper *stepper)
{
    hs_scheme_free(stepper->scheme);
    *stepper = (hs_stepper){0};
}

bool hs_steppers_find_kernels(hs_stepper *steppers, size_t count, hs_model *model, int n,
                              hamsim_error *err)
{
    HS_AUTO_FREE hs_kernel_request *requests = hs_alloc(count, sizeof *requests, err);
    if (!requests)
        return false;
    for (size_t i = 0; i < count; i++)
        requests[i] = (hs_kernel_request){steppers[i].layout, steppers[i].scheme->shape, NULL};
    if (!hs_model_kernels(model, n, requests, count, err))
        return false;
    for (size_t i = 0; i < count; i++)
        steppers[i].kernel = requests[i].kernel;
    return true;
}

size_t hs_stepper_capacity(const hs_stepper *stepper)
{
    const hs_kernel *kernel = stepper->kernel;
    return kernel->layout == HS_MEMBERS ? (size_t)kernel->lanes * kernel->vectors : 1;
}

void hs_stepper_first_record(const hs_stepper *stepper, int n, const double *q, const double *p,
                             double *record)
{
    memset(record, 0, hs_scheme_record_length(stepper->scheme, n) * sizeof *record);
    /* Adding zero turns -0 into 0. A sum is -0 only if both terms are, so none arises later. */
    for (int d = 0; d < n; d++) {
        record[HS_HEAD + HS_Q * n + d] = q[d] + 0.0;
        record[HS_HEAD + HS_P * n + d] = p[d] + 0.0;
    }
}
