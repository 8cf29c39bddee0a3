/* What the files that implement engine/model/model.h share. */
#ifndef HS_ENGINE_MODEL_PRIVATE_H
#define HS_ENGINE_MODEL_PRIVATE_H

#include "engine/model/model.h"
#include "models/library/plugin.h"

typedef struct hs_model_private {
    hs_model model;
    /* The linkage's, with what only the engine knows filled in. The first is the model's `spec`. */
    hamsim_model_spec specs[HS_WIDTHS];
    const char *flows;         /* the name of the units that have its flows */
    const char *text;          /* its C, unless it is a file or a library */
    const char *tangents_text; /* the C that adds its variational equations */
    hs_source_file *file;
    hs_build *builds[HS_WIDTHS]; /* of the file's functions */
    hs_plugin *plugin;
    hs_model *with_tangents;
    char *path; /* of the user's code, which hs_model_verify does not take on trust; else NULL */
    hs_pool pool;
} hs_model_private;

/* An empty model, for hs_model_free. */
hs_model *hs_model_new(hs_isa isa, hamsim_error *err);

/* Gives the model copies of the specs of this file in models/. */
bool hs_model_use_units(hs_model *model, const char *name, hamsim_error *err);

#endif
