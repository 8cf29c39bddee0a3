#include "engine/simulation/stepper.h"

#include <math.h>
#include <string.h>

/* Up to this many, members one after another beat a vector that is mostly empty. */
enum { FEW_MEMBERS = 2 };

hs_system hs_system_of(const hs_model *model, int n, const hs_program *wide)
{
    return (hs_system){model->spec,
                       hs_model_evaluator(model, n),
                       model->host,
                       n,
                       (wide ? 2 : 1) * hs_spec_parameter_values(model->spec, n),
                       wide ? *hs_program_evaluator(wide)->wide_constants : 0};
}

static hs_layout layout_for(const hamsim_model_spec *spec, int n, const hs_scheme *scheme,
                            size_t members)
{
    if (scheme->shape == HS_FLOWS)
        return members > FEW_MEMBERS ? HS_MEMBERS : HS_STAGES;
    /* Varying steps judge whole bodies, which spans would cut in two. Span functions are in double.
     */
    const bool has_spans = scheme->stepping == HS_FIXED && spec->span_dH_dq && !scheme->wide;
    if (has_spans && n >= spec->span_from)
        return HS_SPANS;
    if (members > FEW_MEMBERS)
        return HS_MEMBERS;
    if (scheme->shape == HS_IMPLICIT)
        return HS_STAGES;
    const bool exact_spans = has_spans && spec->span_exact_from && n >= spec->span_exact_from;
    return exact_spans && !scheme->flagging ? HS_SPANS : HS_SINGLE;
}

bool hs_stepper_init(hs_stepper *stepper, hs_model *model, int n, const hs_method *method,
                     hs_method_traits traits, hs_step_rule rule, size_t members, hamsim_error *err)
{
    hs_structure structure = {.separable = hs_spec_separable(model->spec),
                              .quadratic = model->spec->inverse_mass != NULL,
                              .wide = rule.wide != NULL};
    *stepper = (hs_stepper){
        .model = model, .dof = n, .system = hs_system_of(model, n, rule.wide), .rule = rule};
    if (rule.stepping == HS_TRANSFORMED) {
        structure = (hs_structure){0};
        stepper->system.n++;
        stepper->system.evaluator = hs_program_evaluator(rule.scaled);
    }
    if (!(stepper->scheme = hs_scheme_new(method, traits, structure, rule.stepping, err)))
        return false;
    if (rule.keeps_extent)
        stepper->scheme->watched_arrays = HS_EXTENT_ARRAYS;
    if (rule.flagging == HS_FLAGS_TANGENTS)
        stepper->scheme->watched_arrays = HS_TANGENT_ARRAYS;
    stepper->scheme->flagging = rule.flagging;
    stepper->scheme->tally_length = rule.tally_length + rule.particles;
    stepper->scheme->particles = rule.particles;
    stepper->layout = layout_for(model->spec, n, stepper->scheme, members);
    stepper->record_length = hs_scheme_record_length(stepper->scheme, stepper->system.n);
    stepper->pace = hs_pace_offset(stepper->scheme, stepper->system.n, HS_HEAD);
    return rule.stepping == HS_FIXED ||
           ((stepper->side = hs_alloc(1, sizeof *stepper->side, err)) &&
            hs_stepper_init(stepper->side, model, n, method, traits,
                            (hs_step_rule){.wide = rule.wide}, 1, err));
}

void hs_stepper_clear(hs_stepper *stepper)
{
    if (stepper->side)
        hs_stepper_clear(stepper->side);
    free(stepper->side);
    hs_scheme_free(stepper->scheme);
    *stepper = (hs_stepper){0};
}

bool hs_steppers_find_kernels(hs_stepper *steppers, size_t count, hs_model *model, int n,
                              hamsim_error *err)
{
    HS_AUTO_FREE hs_kernel_request *requests = hs_alloc(2 * count, sizeof *requests, err);
    if (!requests)
        return false;
    hs_kernel_request *next = requests;
    for (size_t i = 0; i < count; i++)
        for (const hs_stepper *it = &steppers[i]; it && it->model == model; it = it->side)
            *next++ = (hs_kernel_request){it->layout, it->scheme->shape, it->rule.stepping,
                                          hs_step_rule_variant(&it->rule), .tailoring = NULL};
    if (!hs_model_kernels(model, n, requests, next - requests, err))
        return false;
    next = requests;
    for (size_t i = 0; i < count; i++)
        for (hs_stepper *it = &steppers[i]; it && it->model == model; it = it->side)
            it->kernel = next++->kernel;
    return true;
}

hs_batch *hs_stepper_new_batch(const hs_stepper *stepper, hamsim_error *err)
{
    return hs_batch_new(&stepper->system, stepper->scheme, stepper->kernel, err);
}

size_t hs_stepper_capacity(const hs_stepper *stepper)
{
    const hs_kernel *kernel = stepper->kernel;
    return kernel->layout == HS_MEMBERS ? (size_t)kernel->lanes * kernel->vectors : 1;
}

void hs_stepper_blank_record(const hs_stepper *stepper, double *record)
{
    const size_t findings = stepper->record_length - HS_FINDINGS - stepper->rule.particles;
    memset(record, 0, findings * sizeof *record);
    for (size_t i = findings; i < stepper->record_length; i++)
        record[i] = NAN;
    const size_t n = stepper->system.n;
    for (size_t d = 0; stepper->rule.stepping != HS_AUTOMATIC && d < n; d++)
        hs_stepper_watched(stepper, record)[HS_P_BEFORE * n + d] = NAN;
}

void hs_stepper_first_record(const hs_stepper *stepper, const double *q, const double *p,
                             const double *low, double *record)
{
    const int n = stepper->system.n;
    hs_stepper_blank_record(stepper, record);
    /* Adding zero turns -0 into 0. A sum is -0 only if both terms are, so none arises later. */
    for (int d = 0; d < n; d++) {
        record[HS_HEAD + HS_Q * n + d] = q[d] + 0.0;
        record[HS_HEAD + HS_P * n + d] = p[d] + 0.0;
    }
    for (int d = 0; low && d < 2 * n; d++)
        record[HS_HEAD + HS_Q_ERROR * n + d] = low[d] + 0.0;
}
