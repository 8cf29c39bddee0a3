/* Finding a model's kernels: among the built-in units, or by compiling them. */
#include "engine/model/private.h"

#include "engine/model/builtin_units.h"

#include <string.h>

enum { ANY_DOF = -1 };
enum { SMALL_DOF = 8 }; /* up to here, a system gains from kernels compiled for its size */

static const hs_unit *find_unit(const hs_model *model, int n, hs_layout layout)
{
    for (const hs_builtin_unit *row = hs_builtin_units; row->model; row++)
        if (row->isa == model->isa && row->layout == layout &&
            (row->dof == n || row->dof == 0 || n == ANY_DOF) &&
            strcmp(row->model, model->private_->units) == 0)
            return row->unit;
    return NULL;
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
