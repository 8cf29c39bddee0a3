/* Whether a run covers only a few oscillations. */
#ifndef HS_ENGINE_ANALYSIS_TURNS_H
#define HS_ENGINE_ANALYSIS_TURNS_H

#include "output/reader.h"

/* few[i] stays true only if none of that member's first momenta has swung to and fro more than a
 * few times. All become false if the file has no states. */
bool hs_turns_are_few(const hs_reader *file, size_t method, hs_range members, bool *few,
                      hamsim_error *err);

#endif
