/* The one place where a user's text file is read and decoded. */
#ifndef HS_ENGINE_CONFIG_DECODE_H
#define HS_ENGINE_CONFIG_DECODE_H

#include "support/error.h"

/* A file's text, for free(): UTF-8 with "\n" line ends and no byte-order mark. Bytes of a legacy
 * code page are kept, since only a parser knows whether they matter. */
char *hs_decode_file(const char *path, size_t max_bytes, hamsim_error *err);

/* The same for bytes in memory. `name` is for messages. */
char *hs_decode_bytes(const char *name, const void *bytes, size_t length, hamsim_error *err);

typedef struct hs_character {
    int length; /* in bytes */
    bool valid; /* false for a byte that is not UTF-8 */
    char plain; /* the ASCII that a word processor replaced by it, or else its own first byte */
    bool invisible;
} hs_character;

hs_character hs_character_at(const char *text);

/* Replaces no-break spaces, curly quotes, minus signs and the like by ASCII, in place. */
void hs_decode_plain(char *text);

bool hs_decode_is_utf8(const char *text);

/* Replaces each byte that is not UTF-8 by "?": a message may quote bad text, or cut good text. */
void hs_decode_mend(char *text);

#define HS_NOT_UTF8 "this line is not UTF-8 but in a legacy code page; save the file as UTF-8"

#endif
