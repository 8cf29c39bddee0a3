/* What the files that implement engine/model/model.h share. */
#ifndef HS_ENGINE_MODEL_PRIVATE_H
#define HS_ENGINE_MODEL_PRIVATE_H

#include "engine/compile/program.h"
#include "engine/model/model.h"
#include "models/library/plugin.h"

/* The model compiled with a step scale or events, in a list. */
typedef struct hs_variant {
    struct hs_variant *next;
    hs_program *program;
    int n;
} hs_variant;

typedef struct hs_model_private {
    hs_model model;
    hamsim_model_spec spec; /* the unit's, with what only the engine knows filled in */
    const char *units;      /* its name in hs_builtin_units, unless it has a program */
    hs_program *program;
    hs_program *tailored; /* of a built-in model, once a tailored kernel is wanted */
    hs_plugin *plugin;
    hs_variant *variants;
    hs_model *with_tangents;
    char *path; /* of the user's code, which hs_model_verify does not take on trust; else NULL */
} hs_model_private;

/* An empty model, for hs_model_free. */
hs_model *hs_model_new(hs_isa isa, hamsim_error *err);

/* Gives the model the built-in units of this name, and a copy of their spec. */
bool hs_model_use_units(hs_model *model, const char *name, hamsim_error *err);

/* Compiles the model's source again, with the texts that `additions` has. For hs_program_free. */
hs_program *hs_model_compile_with(const hs_model *model, hs_program_source additions, int dof,
                                  hamsim_error *err);

#endif
