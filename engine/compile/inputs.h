/* The files that a user's model is made of: its own, and the headers that it includes. */
#ifndef HS_ENGINE_COMPILE_INPUTS_H
#define HS_ENGINE_COMPILE_INPUTS_H

#include "support/error.h"

#include <stdint.h>

typedef struct hs_inputs {
    char *paths; /* each ends with a NUL */
    size_t size;
} hs_inputs;

/* Reads the rule that a compiler's -MMD wrote, leaving out the files under `ours`. */
bool hs_inputs_from_rule(hs_inputs *inputs, const char *rule_path, const char *ours,
                         hamsim_error *err);

/* Of their contents alone, so that it survives a move. False if one cannot be read. */
bool hs_inputs_hash(const hs_inputs *inputs, uint64_t *hash, hamsim_error *err);

/* Whether any has changed since the file `marker` was written. */
bool hs_inputs_newer(const hs_inputs *inputs, const char *marker);

#endif
