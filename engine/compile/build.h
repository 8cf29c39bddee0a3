/* One unit (integrators/kernels/unit.h) that is compiled at run time, or taken from the cache. */
#ifndef HS_ENGINE_COMPILE_BUILD_H
#define HS_ENGINE_COMPILE_BUILD_H

#include "engine/compile/inputs.h"
#include "engine/compile/isa.h"
#include "integrators/kernels/unit.h"
#include "support/files.h"

/* A user's C file. Its first build finds the rest, and later ones must see the same. */
typedef struct hs_source_file {
    hs_path path;
    hs_inputs inputs;
    uint64_t hash;  /* of the inputs */
    bool unsettled; /* they were edited during a compilation, so nothing is cached */
} hs_source_file;

/* The texts are copied. Each may be NULL. */
typedef struct hs_unit_source {
    hs_isa isa;
    hs_source_file *file; /* or else the model is among the texts */
    const char *tailoring;
    const char *texts[5];
    int dof, shapes;
    hs_layout layout;
    hs_stepping stepping;
    bool wide;
} hs_unit_source;

typedef struct hs_build hs_build;

/* It starts nothing. Freeing it stops its compiler, and unloads its unit. */
hs_build *hs_build_new(hs_unit_source source, hamsim_error *err);
void hs_build_free(hs_build *build);

/* The same for two builds of one unit. */
uint64_t hs_build_key(const hs_build *build);

/* NULL until it has been loaded, and has proved its arithmetic. */
const hs_unit *hs_build_unit(const hs_build *build);

bool hs_build_load_cached(hs_build *build);

/* Starts the compiler, which works in the background. If there is none, *missing turns true. */
bool hs_build_start(hs_build *build, bool *missing, hamsim_error *err);

bool hs_build_is_running(const hs_build *build);

/* Loads the unit if its compiler has ended, or with `wait` once it does. */
bool hs_build_poll(hs_build *build, bool wait, hamsim_error *err);

#endif
