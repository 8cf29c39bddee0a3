/* Loading a compiled unit. */
#ifndef HS_ENGINE_COMPILE_LOADER_H
#define HS_ENGINE_COMPILE_LOADER_H

#include "integrators/kernels/unit.h"
#include "support/error.h"

#define HS_UNIT_SYMBOL "hs_compiled_unit"

/* It starts as {0}. */
typedef struct hs_loaded {
    const hs_unit *unit;
    void *library;
    bool is_in_memory;
    int descriptor;
} hs_loaded;

/* `bytes` are those of the file, for when its folder forbids running code. Refuses a unit that
 * fails its proof of arithmetic. */
bool hs_load(hs_loaded *loaded, const char *path, const char *bytes, size_t size,
             hamsim_error *err);
void hs_unload(hs_loaded *loaded);

#endif
