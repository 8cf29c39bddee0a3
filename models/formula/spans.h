/* Spreading one large system, given by sums, over lanes and threads. */
#ifndef HS_MODELS_FORMULA_SPANS_H
#define HS_MODELS_FORMULA_SPANS_H

#include "models/formula/emit.h"

/* Writes the span functions of an autonomous H with inverse_mass, and their fields of the spec, if
 * the system is large enough to gain by them. `forces` is its dH_dq. */
bool hs_write_spans(hs_emitter *e, int energy, hs_routine forces, hamsim_model_spec *spec);

#endif
