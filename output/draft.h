/* A file that takes its name only when it is whole. */
#ifndef HS_OUTPUT_DRAFT_H
#define HS_OUTPUT_DRAFT_H

#include "support/files.h"

#include <stdio.h>

typedef struct hs_draft {
    FILE *stream;
    const char *path; /* the caller's */
    hs_path temporary;
    bool named; /* `temporary` exists */
} hs_draft;

bool hs_draft_open(hs_draft *draft, const char *path, hamsim_error *err);

/* Each of these ends the draft. Committing fails if any write did. An earlier file is replaced, or
 * if `backup` is given, kept under the name put there ("" if there was none). */
bool hs_draft_commit(hs_draft *draft, hs_path *backup, hamsim_error *err);
void hs_draft_discard(hs_draft *draft);

#endif
