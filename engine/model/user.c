/* Models that users bring: formulas, C files and shared libraries. */
#include "engine/model/private.h"

#include "engine/compile/folder.h"
#include "models/check/spec.h"
#include "support/spelling.h"
#include "support/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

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

/* Each spec gets the interpreter's functions for those that the formula has. */
static bool link_formula(hs_model *model, const hs_translation *formula, hamsim_error *err)
{
    if (!formula || !hs_model_use_units(model, "interpreted", err))
        return false;
    model->linkage.formula = formula;
    model->private_->text = formula->text;
    for (hamsim_model_spec *it = model->private_->specs; it < model->private_->specs + HS_WIDTHS;
         it++) {
        const hamsim_model_spec all = *it;
        *it = *formula->spec;
#define TAKE(field, function) it->field = formula->functions[function].items ? all.field : NULL
        TAKE(prepare, HS_FN_PREPARE);
        TAKE(energy, HS_FN_ENERGY);
        TAKE(dH_dq, HS_FN_DH_DQ);
        TAKE(dH_dp, HS_FN_DH_DP);
        TAKE(dH_dt, HS_FN_DH_DT);
        TAKE(inverse_mass, HS_FN_INVERSE_MASS);
        TAKE(gradient, HS_FN_GRADIENT);
        TAKE(span_dH_dq, HS_FN_SPAN_DH_DQ);
        TAKE(span_energy, HS_FN_SPAN_ENERGY);
        for (int i = 0; i < HAMSIM_MAX_INVARIANTS; i++)
            TAKE(invariants[i].value, HS_FN_INVARIANT + i);
    }
    return true;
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
    identify(model, "formula", hash_formula(formula));
    const hs_translation *translation =
        hs_translate_formula(formula, lengths, &model->private_->pool, culprit, err);
    return finished(model, link_formula(model, translation, err) &&
                               (model->formula = hs_formula_copy(formula, err)));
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

/* The two widths compile side by side, but the second can be in the cache only if the first is. */
static bool compile_functions(hs_model *model, const char *path, hamsim_error *err)
{
    hs_model_private *self = model->private_;
    size_t size;
    HS_AUTO_FREE char *readable = hs_folder_read(path, &size, err);
    if (!readable || !(self->file = hs_pool_alloc(&self->pool, 1, sizeof *self->file, err)))
        return false;
    if (!realpath(path, self->file->path.text))
        return hs_fail_errno(err, "%s", path);
    bool is_cached = true, missing;
    for (int width = 0; width < HS_WIDTHS; width++) {
        const hs_layout layout = width == HS_NARROW ? HS_SINGLE : HS_MEMBERS;
        hs_build *build = self->builds[width] =
            hs_build_new((hs_unit_source){model->isa, self->file, .layout = layout}, err);
        is_cached = build && is_cached && hs_build_load_cached(build);
        if (!build || (!is_cached && !hs_build_start(build, &missing, err)))
            return false;
    }
    for (int width = 0; width < HS_WIDTHS; width++) {
        if (!hs_build_poll(self->builds[width], true, err))
            return false;
        self->specs[width] = *hs_build_unit(self->builds[width])->spec;
        model->linkage.entries[width] = hs_build_unit(self->builds[width])->entries;
    }
    return true;
}

hs_model *hs_model_from_source(const char *path, hs_isa isa, hamsim_error *err)
{
    hs_model *model = new_from_file(path, isa, err);
    if (!model || !compile_functions(model, path, err))
        return finished(model, false);
    identify(model, "source", model->private_->file->hash);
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
    model->linkage.plugin = model->private_->plugin = plugin;
    return plugin || hs_fail_within(err, "%s", path);
}

static bool adapt_plugin(hs_model *model, hamsim_error *err)
{
    const hs_plugin *plugin = model->private_->plugin;
    if (!hs_model_use_units(model, "library", err))
        return false;
    const char *slash = strrchr(model->private_->path, '/');
    for (int width = 0; width < HS_WIDTHS; width++) {
        hamsim_model_spec *spec = &model->private_->specs[width];
        spec->name = slash ? slash + 1 : model->private_->path;
        spec->min_dof = plugin->dof;
        spec->max_dof = plugin->dof ? plugin->dof : HS_PLUGIN_MAX_DOF;
        spec->separable = plugin->separable;
        spec->hessian_times = plugin->hessian_times ? spec->hessian_times : NULL;
        memcpy(spec->parameters, plugin->parameters, sizeof spec->parameters);
    }
    return true;
}

hs_model *hs_model_from_library(const char *path, hs_isa isa, hamsim_error *err)
{
    hs_model *model = new_from_file(path, isa, err);
    return finished(model, model && load_plugin(model, path, err) && adapt_plugin(model, err) &&
                               check_spec(model, err));
}
