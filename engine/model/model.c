/* What all kinds of model share. */
#include "engine/model/private.h"

#include "support/limits.h"

hs_model *hs_model_new(hs_isa isa, hamsim_error *err)
{
    hs_model_private *self = hs_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->model = (hs_model){.spec = self->specs,
                             .linkage.specs = {self->specs, self->specs + HS_FULL},
                             .isa = isa,
                             .private_ = self};
    return &self->model;
}

void hs_model_free(hs_model *model)
{
    if (!model)
        return;
    hs_model_free(model->private_->with_tangents);
    for (int width = 0; width < HS_WIDTHS; width++)
        hs_build_free(model->private_->builds[width]);
    if (model->private_->builds[HS_NARROW])
        free(model->private_->file->inputs.paths);
    hs_pool_clear(&model->private_->pool);
    free(model->formula);
    free(model->formula_lengths);
    hs_plugin_free(model->private_->plugin);
    free(model->private_->path);
    free(model->private_);
}

hs_gravity hs_model_gravity(const hs_model *model)
{
    return model->is_builtin ? hs_gravity_of(model->spec->name) : HS_NO_GRAVITY;
}

void hs_model_drop_spans(hs_model *model)
{
    model->private_->specs->span_dH_dq = NULL;
}

void hs_model_allow_massless(hs_model *model)
{
    model->private_->specs->parameters[HS_GRAVITY_MASSES].flags =
        HAMSIM_NONNEGATIVE | HAMSIM_PER_BODY;
}

bool hs_model_check_dof(const hs_model *model, int n, hamsim_error *err)
{
    const hamsim_model_spec *spec = model->spec;
    const int least = spec->min_dof ? spec->min_dof : 1;
    const int most = spec->max_dof ? spec->max_dof : HS_MAX_DOF;
    if (n < least || n > most) {
        const int bound = n < least ? least : most;
        const char *relation = n < least ? "at least " : "at most ";
        return hs_refuse(err, "the model %s has %s%d degree%s of freedom, not %d", spec->name,
                         least == most ? "" : relation, bound, bound == 1 ? "" : "s", n);
    }
    if (spec->dof_multiple && n % spec->dof_multiple)
        return hs_refuse(err, "the model %s needs %d coordinates for each body, but there are %d",
                         spec->name, spec->dof_multiple, n);
    return true;
}
