/* A model together with its variational equations. */
#include "engine/model/private.h"

#include "models/description/formulas.h"
#include "support/text.h"

bool hs_model_has_second_derivatives(const hs_model *model)
{
    return model->is_builtin || model->formula || model->spec->hessian_times;
}

static bool find_second_derivatives(const hs_model *model, int n, hs_model *tangent,
                                    hamsim_error *err)
{
    HS_AUTO_FREE hs_formula *own =
        model->is_builtin ? hs_builtin_formula(model->spec, n, err) : NULL;
    const hs_formula *formula = model->is_builtin ? own : model->formula;
    return formula
               ? (tangent->linkage.tangents.second_derivatives = hs_translate_second_derivatives(
                      formula, &tangent->private_->pool, err)) != NULL
               : !model->is_builtin;
}

static char *tangent_text(const hs_model *model, const hs_translation *derivatives, int n,
                          int vectors, bool megno, hamsim_error *err)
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
    };
    hs_text text = {0};
    for (size_t i = 0; i < HS_COUNT(macros); i++)
        hs_text_printf(&text, "#define HS_%s %d\n", macros[i].name, macros[i].value);
    hs_text_printf(&text, "%s#include \"models/tangent/model.h\"\n",
                   derivatives ? derivatives->text : "");
    return hs_text_finish(&text, err);
}

/* Makes the spec of models/general/variational.h into the one that models/tangent/model.h has. */
static void fit_spec(hamsim_model_spec *it, const hamsim_model_spec *base,
                     const hs_linkage *linkage)
{
    const int n = linkage->tangents.dof, parameters = hs_spec_parameter_values(base, n);
    const hs_translation *derivatives = linkage->tangents.second_derivatives;
    it->name = "tangent";
    it->min_dof = it->max_dof = (1 + linkage->tangents.count) * n;
    it->dof_multiple = hs_spec_body_dof(base, n);
    it->parameters[0].name = parameters ? "all" : NULL;
    it->own.parameter_ends[0] = parameters;
    it->constants = base->constants + (derivatives ? derivatives->constants : 0);
    it->separable = base->separable && !base->inverse_mass;
    it->dH_dt = base->dH_dt ? it->dH_dt : NULL;
    it->inverse_mass = base->inverse_mass ? it->inverse_mass : NULL;
    it->dH_dq = hs_spec_separable(base) ? it->dH_dq : NULL;
    it->dH_dp = it->separable ? it->dH_dp : NULL;
    it->gradient = hs_spec_separable(base) ? NULL : it->gradient;
}

hs_model *hs_model_with_tangents(hs_model *model, int n, int vectors, bool megno, hamsim_error *err)
{
    hs_model *tangent = model->private_->with_tangents = hs_model_new(model->isa, err);
    if (!tangent || !hs_model_use_units(tangent, "variational", err) ||
        !find_second_derivatives(model, n, tangent, err))
        return NULL;
    hs_model_private *self = tangent->private_;
    hs_linkage *linkage = &tangent->linkage;
    linkage->plugin = model->linkage.plugin;
    linkage->formula = model->linkage.formula;
    linkage->tangents.base = &model->linkage;
    linkage->tangents.count = vectors;
    linkage->tangents.dof = n;
    linkage->tangents.megno = megno;
    for (int width = 0; width < HS_WIDTHS; width++)
        fit_spec(&self->specs[width], model->linkage.specs[width], linkage);
    self->flows = model->private_->flows;
    self->text = model->private_->text;
    self->file = model->private_->file;
    self->tangents_text = hs_pool_keep(
        &self->pool,
        tangent_text(model, linkage->tangents.second_derivatives, n, vectors, megno, err), err);
    return self->tangents_text ? tangent : NULL;
}
