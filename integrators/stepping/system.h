/* A model with its number of degrees of freedom, as the code around the kernels sees it. */
#ifndef HS_INTEGRATORS_SYSTEM_H
#define HS_INTEGRATORS_SYSTEM_H

#include "integrators/kernels/unit.h"
#include "models/spec.h"

typedef struct hs_system {
    const hamsim_model_spec *spec;
    const hs_unit *evaluator;
    const void *host;
    int n;              /* one more than the model's, if H is transformed */
    int parameters;     /* the length of k, which in double-double ends with its low parts */
    int wide_constants; /* those that the model has in double-double */
} hs_system;

#endif
