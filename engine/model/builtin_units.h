/* The units of the built-in models, which the build generates. */
#ifndef HS_ENGINE_MODEL_BUILTIN_UNITS_H
#define HS_ENGINE_MODEL_BUILTIN_UNITS_H

#include "engine/compile/isa.h"
#include "integrators/kernels/unit.h"

typedef struct hs_builtin_unit {
    const char *model; /* its file in models/, without ".c" */
    int dof;           /* 0: any */
    hs_isa isa;
    hs_stepping stepping;
    hs_layout layout;
    const hs_unit *unit;
} hs_builtin_unit;

/* Ends with a NULL model. A model's units for a fixed dof come before those for any. */
extern const hs_builtin_unit hs_builtin_units[];

#endif
