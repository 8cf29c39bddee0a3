/* The interpreter in double-double. It is no model: the general kernels call it themselves. */
#include "models/wide/model.h"

#undef HS_INTERPRET
#define HS_INTERPRET HS_INTERPRET_WIDE
#include "models/formula/interpreter.h"

static const hamsim_model_spec model;
