/* Finding a model's kernels: among the built-in units, or by compiling them. */
#include "engine/model/private.h"

#include "engine/model/builtin_units.h"
#include "models/description/formulas.h"
#include "support/text.h"

#include <string.h>

enum { ANY_DOF = -1, ANY_SHAPE = -1, MOST_INTERLEAVED_DOF = 4, MOST_TAILORED_DOF = 64 };
enum { SMALL_DOF = 8 }; /* up to here, a system gains from kernels compiled for its size */

static const hs_unit *find_unit(const hs_model *model, int n, hs_stepping stepping,
                                hs_layout layout, hs_shape shape)
{
    for (const hs_builtin_unit *row = hs_builtin_units; row->model; row++)
        if (row->isa == model->isa && row->stepping == stepping && row->layout == layout &&
            (shape == ANY_SHAPE || row->unit->kernels[shape]) &&
            (row->dof == n || row->dof == 0 || n == ANY_DOF) &&
            strcmp(row->model, model->private_->units) == 0)
            return row->unit;
    return NULL;
}

bool hs_model_use_units(hs_model *model, const char *name, hamsim_error *err)
{
    model->private_->units = name;
    const hs_unit *unit = find_unit(model, ANY_DOF, HS_FIXED, HS_SINGLE, ANY_SHAPE);
    if (!unit)
        return hs_fail(err, HAMSIM_ERROR_SYSTEM, "this build has no %s kernels for %s",
                       hs_isa_name(model->isa), name);
    model->private_->spec = *unit->spec;
    return true;
}

/* The number of degrees of freedom to compile for; 0 for any. A library's adapter does not know its
 * number of parameters, as it would have to for vectors of members side by side. */
static int compiled_dof(const hs_model *model, int n)
{
    if (model->private_->plugin)
        return 0;
    return n <= SMALL_DOF || (model->spec->min_dof == n && model->spec->max_dof == n) ? n : 0;
}

/* The sources of the built-in models are embedded with those of the kernels. */
static char *builtin_source(const hs_model_private *self, hamsim_error *err)
{
    return hs_format(err, "#include \"models/%s.c\"\n", self->units ? self->units : "");
}

hs_program *hs_model_compile_with(const hs_model *model, hs_program_source additions, int dof,
                                  hamsim_error *err)
{
    const hs_model_private *self = model->private_;
    HS_AUTO_FREE char *text = builtin_source(self, err);
    hs_program_source source =
        self->program ? hs_program_source_of(self->program) : (hs_program_source){.text = text};
    source.tangents = additions.tangents ? additions.tangents : source.tangents;
    source.scale = additions.scale;
    source.events = additions.events;
    source.wide = additions.wide;
    return text ? hs_program_open(source, dof, model->isa, err) : NULL;
}

static bool same_text(const char *a, const char *b)
{
    return a && b ? !strcmp(a, b) : a == b;
}

static hs_program *find_variant(hs_model *model, int n, hs_program_source additions,
                                hamsim_error *err)
{
    hs_model_private *self = model->private_;
    for (const hs_variant *it = self->variants; it; it = it->next) {
        const hs_program_source source = hs_program_source_of(it->program);
        if (it->n == n && same_text(source.scale, additions.scale) &&
            same_text(source.events, additions.events) && same_text(source.wide, additions.wide))
            return it->program;
    }

    hs_variant *made = hs_alloc(1, sizeof *made, err);
    if (!made ||
        !(made->program = hs_model_compile_with(model, additions, compiled_dof(model, n), err))) {
        free(made);
        return NULL;
    }
    made->n = n;
    made->next = self->variants;
    self->variants = made;
    return made->program;
}

hs_program *hs_model_variant(hs_model *model, int n, const char *scale, const char *events,
                             hamsim_error *err)
{
    const char *wide = model->wide ? hs_program_source_of(model->wide).wide : NULL;
    return find_variant(model, n,
                        (hs_program_source){.scale = scale, .events = events, .wide = wide}, err);
}

bool hs_model_widen(hs_model *model, int n, hamsim_error *err)
{
    HS_AUTO_FREE hs_formula *own =
        model->is_builtin ? hs_builtin_formula(model->spec, n, err) : NULL;
    const hs_formula *formula = model->is_builtin ? own : model->formula;
    HS_AUTO_FREE char *text = formula ? hs_formula_to_wide_c(formula, err) : NULL;
    model->wide = text ? find_variant(model, n, (hs_program_source){.wide = text}, err) : NULL;
    return model->wide != NULL;
}

hs_program *hs_model_with_scale(hs_model *model, int n, const char *step_scale, hamsim_error *err)
{
    HS_AUTO_FREE char *scale = hs_step_scale_to_c(step_scale, model->spec, n, model->formula, err);
    return scale ? hs_model_variant(model, n, scale, NULL, err) : NULL;
}

bool hs_model_kernels(hs_model *model, int n, hs_kernel_request *requests, size_t count,
                      hamsim_error *err)
{
    if (!hs_model_check_dof(model, n, err))
        return false;
    hs_program *program = model->private_->program;
    const int dof = compiled_dof(model, n);
    if (program && !hs_program_kernels(program, dof, requests, count, err))
        return false;
    for (size_t i = 0; i < count; i++) {
        hs_program *variant = requests[i].variant;
        if (variant && !hs_program_kernels(variant, dof, requests, count, err))
            return false;
        if (!program && !variant) {
            const hs_unit *unit =
                find_unit(model, n, requests[i].stepping, requests[i].layout, requests[i].shape);
            requests[i].kernel = unit ? unit->kernels[requests[i].shape] : NULL;
        }
        if (!requests[i].kernel)
            return hs_refuse(err, "the model %s has no kernel for this kind of method",
                             model->spec->name);
    }
    return true;
}

/* The size that the general kernel was compiled for decides how many vectors it interleaves. */
static int tailored_dof(const hs_model *model, int n, const hs_kernel_request *request)
{
    if (n > MOST_INTERLEAVED_DOF && n <= MOST_TAILORED_DOF)
        return n;
    if (!model->is_builtin || request->variant)
        return compiled_dof(model, n);
    const hs_unit *general =
        find_unit(model, n, request->stepping, request->layout, request->shape);
    return general != find_unit(model, 0, request->stepping, request->layout, request->shape) ? n
                                                                                              : 0;
}

void hs_model_tailor(hs_model *model, int n, hs_kernel_request *request)
{
    hs_model_private *self = model->private_;
    hamsim_error ignored;
    if (model->is_builtin && !self->tailored) {
        HS_AUTO_FREE char *text = builtin_source(self, &ignored);
        const hs_program_source source = {.text = text, .kernels_only = true};
        self->tailored = text ? hs_program_open(source, 0, model->isa, &ignored) : NULL;
    }
    hs_program *own = model->is_builtin ? self->tailored : self->program;
    request->kernel = NULL;
    if (own)
        hs_program_kernels(request->variant ? request->variant : own,
                           tailored_dof(model, n, request), request, 1, &ignored);
}

hs_system hs_model_system(const hs_model *model, int n, bool wide)
{
    const hs_program *program = model->private_->program;
    return (hs_system){model->spec,
                       program ? hs_program_evaluator(program)
                               : find_unit(model, n, HS_FIXED, HS_SINGLE, ANY_SHAPE),
                       model->host,
                       n,
                       (1 + wide) * hs_spec_parameter_values(model->spec, n),
                       wide ? *hs_program_evaluator(model->wide)->wide_constants : 0};
}
