#include "engine/config/decode.h"

#include "support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* What word processors, spreadsheets and web pages put in place of ASCII; 0 is "nothing". */
static const struct {
    uint32_t first, last;
    char plain;
} lookalikes[] = {
    {0x00A0, 0x00A0, ' '}, {0x2000, 0x200A, ' '}, {0x202F, 0x202F, ' '}, {0x205F, 0x205F, ' '},
    {0x3000, 0x3000, ' '}, {0x2010, 0x2014, '-'}, {0x2212, 0x2212, '-'}, {0x2018, 0x201B, '\''},
    {0x201C, 0x201F, '"'}, {0x00AB, 0x00AB, '"'}, {0x00BB, 0x00BB, '"'}, {0x00D7, 0x00D7, '*'},
    {0x2217, 0x2217, '*'}, {0x00AD, 0x00AD, 0},   {0x200B, 0x200F, 0},   {0x202A, 0x202E, 0},
    {0x2060, 0x2060, 0},   {0xFEFF, 0xFEFF, 0},
};

enum { FULL_WIDTH_FIRST = 0xFF01, FULL_WIDTH_LAST = 0xFF5E };

/* The length of the UTF-8 sequence of two or more bytes at `text`, or 0 (RFC 3629). */
static int read_sequence(const unsigned char *text, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0xC0 || text[0] > 0xF4)
        return 0;
    const int length = 2 + (text[0] >= 0xE0) + (text[0] >= 0xF0);
    *code = text[0] & (0x7F >> length);
    for (int i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (text[i] & 0x3F);
    }
    const bool surrogate = *code >= 0xD800 && *code <= 0xDFFF;
    return *code < least[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

hs_character hs_character_at(const char *text)
{
    hs_character c = {.length = 1, .valid = !(*text & 0x80), .plain = *text};
    uint32_t code = 0;
    const int length = c.valid ? 0 : read_sequence((const unsigned char *)text, &code);
    if (!length)
        return c;
    c.length = length;
    c.valid = true;
    if (code >= FULL_WIDTH_FIRST && code <= FULL_WIDTH_LAST)
        c.plain = (char)(code - FULL_WIDTH_FIRST + '!');
    for (size_t i = 0; i < HS_COUNT(lookalikes); i++) {
        if (code >= lookalikes[i].first && code <= lookalikes[i].last) {
            c.invisible = !lookalikes[i].plain;
            c.plain = c.invisible ? ' ' : lookalikes[i].plain;
        }
    }
    return c;
}

void hs_decode_plain(char *text)
{
    char *to = text;
    while (*text) {
        if (!(*text & 0x80)) {
            *to++ = *text++;
            continue;
        }
        const hs_character c = hs_character_at(text);
        if (c.plain & 0x80)
            to = (char *)memmove(to, text, c.length) + c.length;
        else if (!c.invisible)
            *to++ = c.plain;
        text += c.length;
    }
    *to = '\0';
}

bool hs_decode_is_utf8(const char *text)
{
    while (*text) {
        const hs_character c = hs_character_at(text);
        if (!c.valid)
            return false;
        text += c.length;
    }
    return true;
}

void hs_decode_mend(char *text)
{
    for (; *text; text += hs_character_at(text).length)
        if (!hs_character_at(text).valid)
            *text = '?';
}

static bool starts_with(const hs_text *text, const char *bytes, size_t length)
{
    return text->length >= length && !memcmp(text->data, bytes, length);
}

/* By the byte-order mark, or else by where an ASCII character has its zero bytes. */
static const char *wide_encoding(const hs_text *text)
{
    const char *b = text->data;
    if (text->length >= 4 && !b[2] && !b[3] && b[0])
        return "UTF-32LE";
    if (text->length >= 4 && !b[0] && !b[1] && b[3])
        return "UTF-32BE";
    if (starts_with(text, "\xFF\xFE", 2) || (text->length >= 2 && b[0] && !b[1]))
        return "UTF-16LE";
    if (starts_with(text, "\xFE\xFF", 2) || (text->length >= 2 && !b[0] && b[1]))
        return "UTF-16BE";
    return NULL;
}

static bool convert(const char *name, const char *encoding, hs_text *text, hamsim_error *err)
{
    const size_t capacity = 2 * text->length + 1;
    HS_AUTO_FREE char *converted = hs_alloc(capacity, 1, err);
    if (!converted)
        return false;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return hs_fail_errno(err, "%s: cannot convert from %s", name, encoding);
    char *from = text->data, *to = converted;
    size_t left = text->length, room = capacity - 1;
    iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
    if (left)
        return hs_refuse(err, "%s: not a text file, or damaged %s; save it as UTF-8", name,
                         encoding);
    free(text->data);
    *text = (hs_text){.data = converted, .length = to - converted, .capacity = capacity};
    converted = NULL;
    return true;
}

/* Drops the byte-order mark and the end-of-file mark of DOS, and makes every line end "\n". */
static void tidy(hs_text *text)
{
    const char *from = text->data + (starts_with(text, "\xEF\xBB\xBF", 3) ? 3 : 0);
    char *to = text->data;
    for (; *from; from++) {
        if (*from != '\r') {
            *to++ = *from;
            continue;
        }
        from += from[1] == '\r' && from[2] == '\n'; /* CRLF, written again in text mode */
        from += from[1] == '\n';
        *to++ = '\n';
    }
    to -= to > text->data && to[-1] == '\x1A';
    *to = '\0';
}

static bool decode(const char *name, hs_text *text, hamsim_error *err)
{
    if (starts_with(text, "\x89HDF", 4))
        return hs_refuse(err, "%s: this is an HDF5 file, not a text file", name);
    if (starts_with(text, "PK\3\4", 4) || starts_with(text, "\xD0\xCF\x11\xE0", 4))
        return hs_refuse(err, "%s: this is an office document or archive; save it as text", name);
    const char *encoding = wide_encoding(text);
    if (encoding && !convert(name, encoding, text, err))
        return false;
    if (strlen(text->data) != text->length)
        return hs_refuse(err, "%s: not a text file (it holds a zero byte)", name);
    tidy(text);
    return true;
}

static char *finish(const char *name, hs_text *raw, hamsim_error *err)
{
    hs_text text = {.length = raw->length};
    text.data = hs_text_finish(raw, err);
    if (text.data && decode(name, &text, err))
        return text.data;
    free(text.data);
    return NULL;
}

char *hs_decode_bytes(const char *name, const void *bytes, size_t length, hamsim_error *err)
{
    hs_text text = {0};
    hs_text_add(&text, bytes, length);
    return finish(name, &text, err);
}

static bool read_all(const char *path, int file, size_t max_bytes, hs_text *text, hamsim_error *err)
{
    struct stat status;
    if (fstat(file, &status) != 0 || fcntl(file, F_SETFL, 0) != 0)
        return hs_fail_errno(err, "cannot read %s", path);
    if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode))
        return hs_refuse(err, "%s is a %s, not a text file", path,
                         S_ISDIR(status.st_mode) ? "directory" : "device");
    while ((size_t)status.st_size <= max_bytes && text->length <= max_bytes) {
        char piece[1 << 14];
        const ssize_t length = read(file, piece, sizeof piece);
        if (length == 0 || text->failed)
            return true;
        if (length > 0)
            hs_text_add(text, piece, length);
        else if (errno != EINTR)
            return hs_fail_errno(err, "cannot read %s", path);
    }
    return hs_refuse(err, "%s is larger than the limit of %zu MiB", path, max_bytes >> 20);
}

char *hs_decode_file(const char *path, size_t max_bytes, hamsim_error *err)
{
    /* Without O_NONBLOCK, a named pipe that nobody writes to would hang here. */
    const int file = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (file < 0) {
        hs_error_set_errno(err, "cannot open %s", path);
        err->status = HAMSIM_ERROR_INPUT;
        return NULL;
    }
    hs_text text = {0};
    const bool ok = read_all(path, file, max_bytes, &text, err);
    close(file);
    if (ok)
        return finish(path, &text, err);
    free(text.data);
    return NULL;
}
