/* Models that users bring: formulas, C files and shared libraries. */
#include "engine/model_private.h"

static hs_model *unavailable(hamsim_error *err)
{
    hs_refuse(err, "this build runs built-in models only");
    return NULL;
}

hs_model *hs_model_from_formula(const hs_formula *formula, hs_isa isa, hs_formula_place *place,
                                hamsim_error *err)
{
    (void)formula, (void)isa;
    *place = NULL;
    return unavailable(err);
}

hs_model *hs_model_from_source(const char *path, hs_isa isa, hamsim_error *err)
{
    (void)path, (void)isa;
    return unavailable(err);
}

hs_model *hs_model_from_library(const char *path, hs_isa isa, hamsim_error *err)
{
    (void)path, (void)isa;
    return unavailable(err);
}

bool hs_model_verify(hs_model *model, int n, const double *k, double t, const double *q,
                     const double *p, hamsim_error *err)
{
    (void)k, (void)t, (void)q, (void)p;
    return hs_model_check_dof(model, n, err);
}
