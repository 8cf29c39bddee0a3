#include "engine/model/private.h"

#include "engine/builtin.h"
#include "models/exact/exact.h"
#include "support/limits.h"
#include "support/text.h"

#include <stdio.h>
#include <string.h>

enum { ANY_DOF = -1, MOST_BUILTINS = 64 };
enum { SMALL_DOF = 8 }; /* up to here, a system gains from kernels compiled for its size */

static const struct {
    const char *model;
    bool (*exact)(int n, const double *k, long double elapsed, double *q, double *p);
} solutions[] = {
    {"kepler", hs_exact_kepler},
    {"oscillator", hs_exact_oscillator},
    {"pendulum", hs_exact_pendulum},
};

/* The adapters for shared libraries are built in too, but are not models in their own right. */
static bool is_adapter(const char *name)
{
    return strncmp(name, "library_", strlen("library_")) == 0;
}

const char *hs_model_builtin_name(size_t index)
{
    const char *previous = "";
    for (const hs_builtin_unit *row = hs_builtin_units; row->model; row++) {
        if (strcmp(row->model, previous) != 0 && !is_adapter(row->model) && index-- == 0)
            return row->model;
        previous = row->model;
    }
    return NULL;
}

static const hs_unit *find_unit(const hs_model *model, int n, hs_layout layout)
{
    for (const hs_builtin_unit *row = hs_builtin_units; row->model; row++)
        if (row->isa == model->isa && row->layout == layout &&
            (row->dof == n || row->dof == 0 || n == ANY_DOF) &&
            strcmp(row->model, model->private_->units) == 0)
            return row->unit;
    return NULL;
}

hs_model *hs_model_new(hs_isa isa, hamsim_error *err)
{
    hs_model_private *self = hs_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->model = (hs_model){.spec = &self->spec, .isa = isa, .private_ = self};
    return &self->model;
}

bool hs_model_use_units(hs_model *model, const char *name, hamsim_error *err)
{
    model->private_->units = name;
    const hs_unit *unit = find_unit(model, ANY_DOF, HS_SINGLE);
    if (!unit)
        return hs_fail(err, HAMSIM_ERROR_SYSTEM, "this build has no %s kernels for %s",
                       hs_isa_name(model->isa), name);
    model->private_->spec = *unit->spec;
    return true;
}

static const char *find_builtin(const char *name, hamsim_error *err)
{
    const char *names[MOST_BUILTINS];
    size_t count = 0;
    for (; count < MOST_BUILTINS && (names[count] = hs_model_builtin_name(count)); count++)
        if (strcasecmp(name, names[count]) == 0)
            return names[count];
    const char *nearest = hs_suggest(name, names, count);
    if (nearest)
        hs_refuse(err, "unknown model \"%s\"; did you mean \"%s\"?", name, nearest);
    else
        hs_refuse(err, "unknown model \"%s\"; `hamsim list models` shows them all", name);
    return NULL;
}

hs_model *hs_model_builtin(const char *name, hs_isa isa, hamsim_error *err)
{
    name = find_builtin(name, err);
    hs_model *model = name ? hs_model_new(isa, err) : NULL;
    if (!model || !hs_model_use_units(model, name, err)) {
        hs_model_free(model);
        return NULL;
    }
    model->is_builtin = true;
    snprintf(model->identity, sizeof model->identity, "%s", name);
    for (size_t i = 0; i < HS_COUNT(solutions); i++)
        if (strcmp(name, solutions[i].model) == 0)
            model->private_->spec.exact = solutions[i].exact;
    return model;
}

void hs_model_free(hs_model *model)
{
    if (!model)
        return;
    hs_program_free(model->private_->program);
    hs_plugin_free(model->private_->plugin);
    free(model->private_->path);
    free(model->private_);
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

bool hs_model_kernels(hs_model *model, int n, hs_kernel_request *requests, size_t count,
                      hamsim_error *err)
{
    if (!hs_model_check_dof(model, n, err))
        return false;
    hs_program *program = model->private_->program;
    const bool own_size =
        n <= SMALL_DOF || (model->spec->min_dof == n && model->spec->max_dof == n);
    if (program && !hs_program_kernels(program, own_size ? n : 0, requests, count, err))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!program) {
            const hs_unit *unit = find_unit(model, n, requests[i].layout);
            requests[i].kernel = unit ? unit->kernels[requests[i].shape] : NULL;
        }
        if (!requests[i].kernel)
            return hs_refuse(err, "the model %s has no kernel for this kind of method",
                             model->spec->name);
    }
    return true;
}

const hs_unit *hs_model_evaluator(const hs_model *model, int n)
{
    const hs_program *program = model->private_->program;
    return program ? hs_program_evaluator(program) : find_unit(model, n, HS_SINGLE);
}
