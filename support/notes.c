#include "support/notes.h"

#include <stdarg.h>
#include <stdio.h>

void hs_note(hs_notes notes, hs_note_level level, const char *format, ...)
{
    if (!notes.take)
        return;
    char text[4096];
    va_list args;
    va_start(args, format);
    vsnprintf(text, sizeof text, format, args);
    va_end(args);
    notes.take(notes.context, level, text);
}
