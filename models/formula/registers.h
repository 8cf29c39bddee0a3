/* Making a function's code quick to interpret. */
#ifndef HS_MODELS_FORMULA_REGISTERS_H
#define HS_MODELS_FORMULA_REGISTERS_H

#include "models/formula/code.h"
#include "support/error.h"

/* Drops what is never read, such as a product that has been fused, and joins each loop to its end.
 */
bool hs_code_prune(hs_code *code, hamsim_error *err);

/* Lets values that are not alive together share a variable, so that they stay in the cache. */
bool hs_code_allocate(hs_code *code, hamsim_error *err);

#endif
