/* Showing a user's text in a table, a message or a figure. */
#ifndef HS_SUPPORT_DISPLAY_H
#define HS_SUPPORT_DISPLAY_H

#include <stddef.h>

/* Turns control characters into spaces, so that the text is one line and moves no cursor. */
static inline void hs_text_flatten(char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || *text == '\177')
            *text = ' ';
}

/* The number of characters in UTF-8 text. */
static inline size_t hs_text_width(const char *text)
{
    size_t width = 0;
    for (; *text; text++)
        width += (*text & 0xC0) != 0x80;
    return width;
}

#endif
