/* A plan's fingerprint as the JSON text that results and checkpoints keep.
 *
 * A key that is absent counts as a value of its own. So that old checkpoints stay usable, a setting
 * that is newer than format 1 must be a fact only when it differs from its default, and no fact may
 * be renamed. tests/e2e/test_fixtures.py holds the keys of format 1. */
#ifndef HS_ENGINE_RUN_FINGERPRINT_JSON_H
#define HS_ENGINE_RUN_FINGERPRINT_JSON_H

#include "engine/plan/plan.h"

/* For free(). */
char *hs_fingerprint_json(const hs_plan *plan, hamsim_error *err);

/* Refuses two texts that differ: "KEY is 2 in NAME, but 1 in OTHER_NAME". */
bool hs_fingerprint_compare(const char *text, const char *name, const char *other_text,
                            const char *other_name, hamsim_error *err);

#endif
