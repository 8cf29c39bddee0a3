/* Turning the functions of a graph into code (code.h), and that into C. Every name in the C is
 * generated, and every number is a hexadecimal or whole literal: none of the user's text gets
 * there. */
#ifndef HS_MODELS_FORMULA_EMIT_H
#define HS_MODELS_FORMULA_EMIT_H

#include "models/formula/emitter.h"

bool hs_emitter_init(hs_emitter *e, hs_graph *algebra, hs_pool *pool);
void hs_emitter_clear(hs_emitter *e);

bool hs_emit_function(hs_emitter *e, hs_routine routine);

/* Writes the function that computes the constants, after all the others. */
bool hs_emit_prepare(hs_emitter *e);

/* Completes the translation with the text. */
hs_translation *hs_emitter_finish(hs_emitter *e);

#endif
