/* The units that the build generates (tools/cmake/Kernels.cmake). */
#ifndef HS_ENGINE_MODEL_BUILTIN_UNITS_H
#define HS_ENGINE_MODEL_BUILTIN_UNITS_H

#include "engine/compile/isa.h"
#include "integrators/kernels/unit.h"

typedef struct hs_builtin_unit {
    const char *name; /* a file in models/, without ".c"; or "general" or "wide" */
    hs_isa isa;
    hs_stepping stepping;
    hs_layout layout;
    const hs_unit *unit;
} hs_builtin_unit;

/* Each ends with a NULL name. */
extern const hs_builtin_unit hs_builtin_units[];
extern const char *const hs_builtin_models[];

#endif
