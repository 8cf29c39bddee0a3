/* Models that users bring: formulas, C files and shared libraries. */
#include "engine/model/private.h"

#include "engine/compile/folder.h"
#include "models/check/spec.h"
#include "support/spelling.h"
#include "support/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

_Static_assert(offsetof(hs_plugin, parameter_count) == offsetof(hs_host, parameters),
               "a plugin begins as an hs_host");

static hs_model *finished(hs_model *model, bool ok)
{
    if (!ok)
        hs_model_free(model);
    return ok ? model : NULL;
}

static void identify(hs_model *model, const char *kind, uint64_t hash)
{
    snprintf(model->identity, sizeof model->identity, "%s %016" PRIx64, kind, hash);
}

static bool compile(hs_model *model, const char *text, const char *path, int dof, hamsim_error *err)
{
    hs_model_private *self = model->private_;
    self->program =
        hs_program_open((hs_program_source){.text = text, .path = path}, dof, model->isa, err);
    if (self->program)
        self->spec = *hs_program_evaluator(self->program)->spec;
    return self->program;
}

static uint64_t hash_unspaced(uint64_t hash, const char *text)
{
    for (const char *c = text; *c; c++)
        hash = hs_hash(hash, c, hs_byte_matters(text, c));
    return hs_hash(hash, ";", 1);
}

static uint64_t hash_names(uint64_t hash, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        hash = hash_unspaced(hash, names[i]);
    return hash_unspaced(hash, "");
}

static uint64_t hash_definitions(uint64_t hash, const hs_formula_definition *list, size_t count)
{
    for (size_t i = 0; i < count; i++)
        hash = hash_unspaced(hash_unspaced(hash, list[i].name), list[i].text);
    return hash_unspaced(hash, "");
}

/* Of the formula rather than its code, so that a later release still resumes its checkpoints. */
static uint64_t hash_formula(const hs_formula *f)
{
    uint64_t hash = hash_unspaced(HS_HASH_START, f->hamiltonian);
    hash = hash_names(hash_names(hash, f->coordinates, f->coordinate_count), f->momenta,
                      f->coordinate_count);
    hash = hash_names(hash, f->parameters, f->parameter_count);
    hash = hash_definitions(hash, f->definitions, f->definition_count);
    hash = hash_definitions(hash, f->invariants, f->invariant_count);
    return f->size_count ? hash_definitions(hash, f->sizes, f->size_count) : hash;
}

hs_model *hs_model_from_formula(const hs_formula *formula, hs_isa isa, hs_formula_culprit *culprit,
                                hamsim_error *err)
{
    hs_model *model = hs_model_new(isa, err);
    int *lengths = model ? hs_alloc(formula->coordinate_count, sizeof *lengths, err) : NULL;
    if (!lengths)
        return finished(model, false);
    model->formula_lengths = lengths;
    HS_AUTO_FREE char *text = hs_formula_to_c(formula, lengths, culprit, err);
    int dof = 0;
    for (size_t i = 0; i < formula->coordinate_count; i++)
        dof += lengths[i] ? lengths[i] : 1;
    identify(model, "formula", hash_formula(formula));
    return finished(model, text && (model->formula = hs_formula_copy(formula, err)) &&
                               compile(model, text, NULL, dof, err));
}

static hs_model *new_from_file(const char *path, hs_isa isa, hamsim_error *err)
{
    hs_model *model = hs_model_new(isa, err);
    return finished(model, model && (model->private_->path = hs_format(err, "%s", path)));
}

static bool check_spec(const hs_model *model, hamsim_error *err)
{
    return hs_spec_check(model->spec, err) || hs_fail_within(err, "%s", model->private_->path);
}

hs_model *hs_model_from_source(const char *path, hs_isa isa, hamsim_error *err)
{
    hs_model *model = new_from_file(path, isa, err);
    if (!model || !compile(model, NULL, path, 0, err))
        return finished(model, false);
    identify(model, "source", hs_program_hash(model->private_->program));
    return finished(model, check_spec(model, err));
}

static bool load_plugin(hs_model *model, const char *path, hamsim_error *err)
{
    size_t size;
    HS_AUTO_FREE char *bytes = hs_folder_read(path, &size, err);
    if (!bytes)
        return false;
    identify(model, "library", hs_hash(HS_HASH_START, bytes, size));
    hs_plugin *plugin = hs_plugin_open(hs_path_with(strchr(path, '/') ? "" : "./", path).text, err);
    model->host = model->private_->plugin = plugin;
    return plugin || hs_fail_within(err, "%s", path);
}

static bool adapt_plugin(hs_model *model, hamsim_error *err)
{
    const hs_plugin *plugin = model->private_->plugin;
    if (!hs_model_use_units(model, plugin->separable ? "library_separable" : "library_general",
                            err))
        return false;
    hamsim_model_spec *spec = &model->private_->spec;
    const char *slash = strrchr(model->private_->path, '/');
    spec->name = slash ? slash + 1 : model->private_->path;
    spec->min_dof = plugin->dof;
    spec->max_dof = plugin->dof ? plugin->dof : HS_PLUGIN_MAX_DOF;
    spec->hessian_times = plugin->hessian_times ? spec->hessian_times : NULL;
    memcpy(spec->parameters, plugin->parameters, sizeof spec->parameters);
    return true;
}

hs_model *hs_model_from_library(const char *path, hs_isa isa, hamsim_error *err)
{
    (void)isa;
    hs_model *model = new_from_file(path, HS_ISA_BASELINE, err);
    return finished(model, model && load_plugin(model, path, err) && adapt_plugin(model, err) &&
                               check_spec(model, err));
}
