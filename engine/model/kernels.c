/* A model's kernels: the general ones of the build, and the source of those that have it built in.
 */
#include "engine/model/private.h"

#include "engine/model/builtin_units.h"
#include "models/description/formulas.h"

#include <string.h>

/* Up to so many degrees of freedom, a kernel gains from being compiled for their number. */
enum { SMALL_DOF = 8, MOST_TAILORED_DOF = 64 };

_Thread_local const hs_linkage *hs_linked;

/* For a `shape` of -1, the unit with a model's functions. */
static const hs_unit *find_unit(const char *name, hs_isa isa, hs_stepping stepping,
                                hs_layout layout, hs_shape shape)
{
    for (const hs_builtin_unit *row = hs_builtin_units; row->name; row++)
        if (row->isa == isa && row->stepping == stepping && row->layout == layout &&
            (shape < 0 ? row->unit->spec != NULL : row->unit->kernels[shape] != NULL) &&
            strcmp(row->name, name) == 0)
            return row->unit;
    return NULL;
}

bool hs_model_use_units(hs_model *model, const char *name, hamsim_error *err)
{
    for (int width = 0; width < HS_WIDTHS; width++) {
        const hs_unit *unit =
            find_unit(name, model->isa, HS_FIXED, width == HS_NARROW ? HS_SINGLE : HS_MEMBERS, -1);
        const char *fault = unit ? unit->find_fault() : "is missing";
        if (fault)
            return hs_fail(err, HAMSIM_ERROR_SYSTEM,
                           "this build's %s code %s; build hamsim again with GCC or Clang",
                           hs_isa_name(model->isa), fault);
        model->private_->specs[width] = *unit->spec;
        model->linkage.entries[width] = unit->entries;
    }
    return true;
}

bool hs_model_widen(hs_model *model, int n, hamsim_error *err)
{
    HS_AUTO_FREE hs_formula *own =
        model->is_builtin ? hs_builtin_formula(model->spec, n, err) : NULL;
    const hs_formula *formula = model->is_builtin ? own : model->formula;
    return formula &&
           (model->linkage.wide = hs_translate_wide(formula, &model->private_->pool, err));
}

hs_system hs_model_system(const hs_model *model, const hs_linkage *linkage, int n, bool wide)
{
    return (hs_system){
        model->spec,
        find_unit(wide ? "wide" : "general", model->isa, HS_FIXED, HS_SINGLE, HS_EXPLICIT),
        linkage,
        n,
        (1 + wide) * hs_spec_parameter_values(model->spec, n),
        wide ? linkage->wide->constants : 0};
}

hs_system hs_model_transformed(const hs_model *model, const hs_linkage *linkage, int n)
{
    hs_system system = hs_model_system(model, linkage, n, false);
    system.unit = find_unit("general", model->isa, HS_TRANSFORMED, HS_SINGLE, HS_EXPLICIT);
    system.n++;
    return system;
}

const hs_kernel *hs_model_kernel(const hs_model *model, hs_kernel_kind kind, hamsim_error *err)
{
    const char *name = kind.shape == HS_FLOWS ? model->private_->flows
                       : kind.wide            ? "wide"
                                              : "general";
    const hs_unit *unit =
        name ? find_unit(name, model->isa, kind.stepping, kind.layout, kind.shape) : NULL;
    if (!unit)
        hs_refuse(err, "the model %s has no kernel for this kind of method", model->spec->name);
    return unit ? unit->kernels[kind.shape] : NULL;
}

/* A library calls scalar code, and the spans of a model in C are compiled already. */
bool hs_model_gains_from_compiling(const hs_model *model, hs_kernel_kind kind)
{
    return !model->linkage.plugin && (kind.layout != HS_SPANS || model->linkage.formula);
}

hs_unit_source hs_model_source(const hs_model *model, const hs_linkage *linkage, int n,
                               hs_kernel_kind kind, const char *tailoring)
{
    const hs_model_private *self = model->private_;
    const bool is_sized = n <= (tailoring ? MOST_TAILORED_DOF : SMALL_DOF) ||
                          model->spec->min_dof == model->spec->max_dof;
    const bool is_scaled = kind.stepping == HS_REVERSIBLE || kind.stepping == HS_TRANSFORMED;
    return (hs_unit_source){
        model->isa,
        self->file,
        tailoring,
        {self->text, kind.wide ? linkage->wide->text : NULL, self->tangents_text,
         is_scaled ? linkage->scale->text : NULL, linkage->events ? linkage->events->text : NULL},
        .dof = kind.layout == HS_SPANS || !is_sized ? 0 : n + (kind.stepping == HS_TRANSFORMED),
        .shapes = 1 << kind.shape,
        kind.layout,
        kind.stepping,
        kind.wide};
}
