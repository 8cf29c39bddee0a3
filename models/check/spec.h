/* Checking what a user's model declares, before anything in it is called. */
#ifndef HS_MODELS_CHECK_SPEC_H
#define HS_MODELS_CHECK_SPEC_H

#include "models/spec.h"
#include "support/error.h"

bool hs_spec_check(const hamsim_model_spec *spec, hamsim_error *err);

/* Refuses a name that cannot be a dataset of the result file, or that the spec already uses. */
bool hs_spec_check_invariant_name(const hamsim_model_spec *spec, int index, hamsim_error *err);

#endif
