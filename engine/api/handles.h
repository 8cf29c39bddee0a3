/* What stands behind the handles of hamsim/hamsim.h. */
#ifndef HS_ENGINE_API_HANDLES_H
#define HS_ENGINE_API_HANDLES_H

#include "engine/api/environment.h"
#include "engine/model/model.h"

#include <hamsim/hamsim.h>

struct hamsim_model {
    hs_model *model;
    double values[HAMSIM_MAX_PARAMETERS];
    double *per_body; /* the last parameter, if it was given a value for each body */
    size_t bodies;
};

struct hamsim_method {
    char *expression;
};

/* Callers may pass NULL for an error that they do not want to read. */
#define HS_ERROR_OR_SPARE(err) ((err) ? (err) : &(hamsim_error){0})

/* The model's k for n degrees of freedom, for free(). */
double *hs_api_parameters(const hamsim_model *model, int n, hamsim_error *err);

#endif
