/* A function's code as C. */
#ifndef HS_MODELS_FORMULA_PRINT_H
#define HS_MODELS_FORMULA_PRINT_H

#include "models/formula/emitter.h"

/* Its name in C, which for most is that of a field of the spec. */
const char *hs_routine_name(hs_routine_kind function);

/* Each value must still have a variable of its own. */
bool hs_print_function(hs_emitter *e, const hs_routine *routine, const hs_code *code, bool inlined);

#endif
