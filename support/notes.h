/* Telling the caller of things that are not errors. */
#ifndef HS_SUPPORT_NOTES_H
#define HS_SUPPORT_NOTES_H

#include "support/error.h"

typedef enum hs_note_level { HS_NOTE, HS_WARNING } hs_note_level;

typedef struct hs_notes {
    void (*take)(void *context, hs_note_level level, const char *text); /* may be NULL */
    void *context;
} hs_notes;

void hs_note(hs_notes notes, hs_note_level level, const char *format, ...) HS_PRINTF(3, 4);

#endif
