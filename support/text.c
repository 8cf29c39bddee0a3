#include "support/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static bool reserve(hs_text *text, size_t more)
{
    if (text->failed)
        return false;
    if (text->length + more < text->capacity)
        return true;
    const size_t capacity = 2 * (text->length + more) + 64;
    char *data = realloc(text->data, capacity);
    if (!data) {
        text->failed = true;
        return false;
    }
    text->data = data;
    text->capacity = capacity;
    return true;
}

void hs_text_add(hs_text *text, const char *bytes, size_t length)
{
    if (!reserve(text, length))
        return;
    memcpy(text->data + text->length, bytes, length);
    text->length += length;
    text->data[text->length] = '\0';
}

HS_PRINTF(2, 0) static void add_formatted(hs_text *text, const char *format, va_list args)
{
    char *piece;
    locale_t previous = hs_locale_enter();
    const int length = vasprintf(&piece, format, args);
    hs_locale_leave(previous);
    if (length < 0) {
        text->failed = true;
        return;
    }
    hs_text_add(text, piece, length);
    free(piece);
}

void hs_text_printf(hs_text *text, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    add_formatted(text, format, args);
    va_end(args);
}

char *hs_text_finish(hs_text *text, hamsim_error *err)
{
    hs_text_add(text, "", 0);
    char *data = text->data;
    if (text->failed) {
        free(data);
        data = NULL;
        hs_error_set(err, HAMSIM_ERROR_SYSTEM, "out of memory");
    }
    *text = (hs_text){0};
    return data;
}

char *hs_format(hamsim_error *err, const char *format, ...)
{
    hs_text text = {0};
    va_list args;
    va_start(args, format);
    add_formatted(&text, format, args);
    va_end(args);
    return hs_text_finish(&text, err);
}

enum { LONGEST_WORD = 63 };

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Edits from a to b, ignoring case, where swapping two neighbours counts as one. */
static int distance(const char *a, int m, const char *b, int n)
{
    int d[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= m; i++) {
        for (int j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            d[i][j] = smaller(smaller(d[i - 1][j], d[i][j - 1]) + 1,
                              d[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                d[i][j] = smaller(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[m][n];
}

const char *hs_suggest(const char *word, const char *const *candidates, size_t count)
{
    const int m = (int)strnlen(word, LONGEST_WORD);
    const int allowed = m < 6 ? 1 + (m > 3) : m / 3;
    const char *best = NULL;
    int fewest = allowed + 1;
    for (size_t i = 0; i < count; i++) {
        int edits = distance(word, m, candidates[i], (int)strnlen(candidates[i], LONGEST_WORD));
        if (m >= 3 && strncasecmp(word, candidates[i], m) == 0)
            edits = smaller(edits, allowed); /* an abbreviation */
        if (edits < fewest) {
            fewest = edits;
            best = candidates[i];
        }
    }
    return best;
}

hs_number hs_number_text(double x)
{
    hs_number number;
    locale_t previous = hs_locale_enter();
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(number.text, sizeof number.text, "%.*g", digits, x);
        if (strtod(number.text, NULL) == x)
            break;
    }
    hs_locale_leave(previous);
    return number;
}

locale_t hs_locale_enter(void)
{
    /* glibc answers with its static C locale, so this neither allocates nor fails. */
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

void hs_locale_leave(locale_t previous)
{
    /* Nothing to free; and libconfig, for one, may have left another locale in place of ours. */
    uselocale(previous);
}

uint64_t hs_hash(uint64_t hash, const void *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
    return hash;
}

bool hs_text_same_expression(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " \t\n");
        b += strspn(b, " \t\n");
        if (!*a || strncasecmp(a, b, 1) != 0)
            return *a == *b;
    }
}
