/* Building strings, spelling suggestions, and numbers as text whatever the locale. */
#ifndef HS_SUPPORT_TEXT_H
#define HS_SUPPORT_TEXT_H

#include "support/error.h"

#include <locale.h>
#include <stdint.h>

/* A growing string; start from {0}. Running out of memory is reported once, by hs_text_finish. */
typedef struct hs_text {
    char *data;
    size_t length, capacity;
    bool failed;
} hs_text;

void hs_text_add(hs_text *text, const char *bytes, size_t length);
void hs_text_printf(hs_text *text, const char *format, ...) HS_PRINTF(2, 3);

/* Hands the string over, for free(), and empties `text`. */
char *hs_text_finish(hs_text *text, hamsim_error *err);

/* A new string, for free(). */
char *hs_format(hamsim_error *err, const char *format, ...) HS_PRINTF(2, 3);

/* The candidate that `word` is most likely a misspelling of, or NULL if none is close. */
const char *hs_suggest(const char *word, const char *const *candidates, size_t count);

/* Short text that reads back as exactly x: `printf("%s", hs_number_text(x).text)`. */
typedef struct hs_number {
    char text[32];
} hs_number;

hs_number hs_number_text(double x);

/* Between these calls the thread reads and writes numbers in the C locale. */
locale_t hs_locale_enter(void);
void hs_locale_leave(locale_t previous);

/* FNV-1a, to tell contents apart. Start from HS_HASH_START and chain the calls. */
#define HS_HASH_START UINT64_C(0xcbf29ce484222325)
uint64_t hs_hash(uint64_t hash, const void *bytes, size_t length);

/* Whether they differ only in spaces and case. */
bool hs_text_same_expression(const char *a, const char *b);

#endif
