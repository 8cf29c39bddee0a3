/* A progress bar on stderr, where that is a terminal, and messages that do not run into it. */
#ifndef HS_CLI_PROGRESS_H
#define HS_CLI_PROGRESS_H

#include "support/notes.h"

typedef struct progress {
    bool quiet; /* no bar, and warnings but no notes */
    bool begun, visible;
    double first_clock, first_fraction, next_draw;
} progress;

void progress_update(progress *self, double fraction);
void progress_clear(progress *self);

/* For hs_notes, with a `progress` as the context. */
void progress_note(void *context, hs_note_level level, const char *text);

#endif
