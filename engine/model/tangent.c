/* Compiling a model together with its variational equations. */
#include "engine/model/private.h"

#include "models/description/formulas.h"
#include "support/text.h"

bool hs_model_has_second_derivatives(const hs_model *model)
{
    return model->is_builtin || model->formula || model->spec->hessian_times;
}

/* Empty for a model that has no formula. */
static char *second_derivatives(const hs_model *model, int n, hamsim_error *err)
{
    if (!model->is_builtin)
        return model->formula ? hs_second_derivatives_to_c(model->formula, err)
                              : hs_format(err, "%s", "");
    HS_AUTO_FREE hs_formula *formula = hs_builtin_formula(model->spec, n, err);
    return formula ? hs_second_derivatives_to_c(formula, err) : NULL;
}

static char *tangent_text(const hs_model *model, int n, int vectors, bool megno, hamsim_error *err)
{
    const hamsim_model_spec *spec = model->spec;
    const struct {
        const char *name;
        int value;
    } macros[] = {
        {"TANGENTS", vectors},
        {"WANTS_MEGNO", megno},
        {"BASE_DOF", n},
        {"BASE_CONSTANTS", spec->constants},
        {"BASE_PARAMETERS", hs_spec_parameter_values(spec, n)},
        {"BASE_BODY_DOF", hs_spec_body_dof(spec, n)},
        {"BASE_QUADRATIC", spec->inverse_mass != NULL},
        {"BASE_SEPARABLE", hs_spec_separable(spec)},
        {"BASE_DRIVEN", spec->dH_dt != NULL},
        {"BASE_HAS_HESSIAN", spec->hessian_times != NULL},
    };
    HS_AUTO_FREE char *derivatives = second_derivatives(model, n, err);
    if (!derivatives)
        return NULL;
    hs_text text = {0};
    for (size_t i = 0; i < HS_COUNT(macros); i++)
        hs_text_printf(&text, "#define HS_%s %d\n", macros[i].name, macros[i].value);
    hs_text_printf(&text, "%s#include \"models/tangent/model.h\"\n", derivatives);
    return hs_text_finish(&text, err);
}

hs_model *hs_model_with_tangents(hs_model *model, int n, int vectors, bool megno, hamsim_error *err)
{
    HS_AUTO_FREE char *text = tangent_text(model, n, vectors, megno, err);
    hs_program *program = text ? hs_model_compile_with(model, (hs_program_source){.tangents = text},
                                                       (1 + vectors) * n, err)
                               : NULL;
    hs_model *tangent = program ? hs_model_new(model->isa, err) : NULL;
    if (!tangent) {
        hs_program_free(program);
        return NULL;
    }
    tangent->host = model->host;
    tangent->private_->program = program;
    tangent->private_->spec = *hs_program_evaluator(program)->spec;
    return model->private_->with_tangents = tangent;
}
