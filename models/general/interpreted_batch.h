/* The interpreter for four vectors at once. It is no model: the general kernels call it themselves.
 */
#undef HS_INTERPRET
#define HS_INTERPRET HS_INTERPRET_BATCH
#define HS_BATCH 4
#include "models/formula/interpreter.h"

static const hamsim_model_spec model;
