/* What the build generates: the units of the built-in models, and the kernels' source text. */
#ifndef HS_ENGINE_BUILTIN_H
#define HS_ENGINE_BUILTIN_H

#include "engine/isa.h"
#include "integrators/unit.h"
#include "support/embedded.h"

typedef struct hs_builtin_unit {
    const char *model; /* its file in models/, without ".c" */
    int dof;           /* 0: any */
    hs_isa isa;
    hs_layout layout;
    const hs_unit *unit;
} hs_builtin_unit;

/* Ends with a NULL model. A model's units for a fixed dof come before those for any. */
extern const hs_builtin_unit hs_builtin_units[];

/* Every header that compiling a unit needs. */
extern const hs_embedded hs_kernel_sources[];

#endif
