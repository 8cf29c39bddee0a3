#include "engine/config/prepass.h"

#include "engine/config/decode.h"
#include "engine/config/value.h"
#include "support/limits.h"
#include "support/spelling.h"

#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "abcdefABCDEF"

typedef struct cursor {
    const char *at;
    hs_location location;
} cursor;

typedef struct scanner {
    cursor now;
    hs_tokens *tokens;
    hs_config *config;
    hamsim_error *err;
    size_t open[HS_MAX_DEPTH]; /* the tokens of the brackets not yet closed */
    int depth, keys, includes, include_depth;
    size_t bytes;
} scanner;

static bool is_one_of(char c, const char *set)
{
    return c && strchr(set, c);
}

static char peek(const cursor *c)
{
    return *c->at & 0x80 ? hs_character_at(c->at).plain : *c->at;
}

static void advance(cursor *c)
{
    c->location.line += *c->at == '\n';
    c->at += hs_character_at(c->at).length;
}

static bool at_comment(const cursor *c)
{
    return c->at[0] == '#' || (c->at[0] == '/' && is_one_of(c->at[1], "/*"));
}

static void skip_spaces(cursor *c)
{
    while (is_one_of(peek(c), " \t\f\v"))
        advance(c);
}

static bool skip_blanks(scanner *s)
{
    cursor *c = &s->now;
    for (skip_spaces(c); *c->at == '\n' || at_comment(c); skip_spaces(c)) {
        const char *end = *c->at == '\n' ? c->at + 1 : strchrnul(c->at, '\n');
        if (c->at[0] == '/' && c->at[1] == '*') {
            for (end = c->at + 2; *end && !(end[0] == '*' && end[1] == '/');)
                end++;
            if (!*end)
                return hs_refuse_at(c->location, s->err, "this /* comment is never closed by */");
            end += 2;
        }
        while (c->at < end)
            advance(c);
    }
    return true;
}

/* Copies the character at the cursor into the text of the current token. */
static bool take(scanner *s)
{
    const hs_character c = hs_character_at(s->now.at);
    if (!c.valid)
        return hs_refuse_at(s->now.location, s->err, HS_NOT_UTF8);
    if ((unsigned char)c.plain < ' ' && !is_one_of(c.plain, "\t\n"))
        return hs_refuse_at(s->now.location, s->err, "stray control character 0x%02X", c.plain);
    hs_text_add(&s->tokens->texts, s->now.at, c.length);
    advance(&s->now);
    return true;
}

static hs_token begin_token(const scanner *s, char kind)
{
    return (hs_token){s->now.location, (uint32_t)s->tokens->texts.length, kind};
}

/* Ends the token's text, and returns it. */
static char *end_text(scanner *s, hs_token token)
{
    hs_text_add(&s->tokens->texts, "", 1);
    if (!s->tokens->texts.failed)
        return s->tokens->texts.data + token.text;
    hs_error_set(s->err, HAMSIM_ERROR_SYSTEM, "out of memory");
    return NULL;
}

static bool push(scanner *s, hs_token token)
{
    hs_tokens *tokens = s->tokens;
    if (tokens->count == tokens->capacity) {
        const size_t capacity = 2 * tokens->capacity + 256;
        hs_token *items = reallocarray(tokens->items, capacity, sizeof *items);
        if (!items)
            return hs_fail(s->err, HAMSIM_ERROR_SYSTEM, "out of memory");
        tokens->items = items;
        tokens->capacity = capacity;
    }
    tokens->items[tokens->count++] = token;
    return true;
}

static char last_kind(const scanner *s)
{
    return s->tokens->count ? s->tokens->items[s->tokens->count - 1].kind : ';';
}

static bool in_list(const scanner *s)
{
    return s->depth && s->tokens->items[s->open[s->depth - 1]].kind != '{';
}

/* libconfig's escapes. Any other backslash stands for itself. */
static bool take_escape(scanner *s)
{
    static const char letters[] = "\"\\fnrt", meanings[] = "\"\\\f\n\r\t";
    const char *after = s->now.at + 1;
    char byte = 0;
    if (is_one_of(*after, letters))
        byte = meanings[strchr(letters, *after) - letters];
    else if (*after == 'x' && is_one_of(after[1], HEX_DIGITS) && is_one_of(after[2], HEX_DIGITS))
        byte = (char)strtol((char[]){after[1], after[2], 0}, NULL, 16);
    if (!byte)
        return take(s);
    hs_text_add(&s->tokens->texts, &byte, 1);
    s->now.at += *after == 'x' ? 4 : 2;
    return true;
}

/* A long formula may span lines, but a string that also holds ; or, outside brackets, = has run
 * into the next key. */
static bool take_string(scanner *s)
{
    const hs_location start = s->now.location;
    const char quote = peek(&s->now);
    bool holds_syntax = false;
    int depth = 0;
    for (advance(&s->now); peek(&s->now) != quote;) {
        depth += is_one_of(*s->now.at, "([") - is_one_of(*s->now.at, ")]");
        holds_syntax |= is_one_of(*s->now.at, depth > 0 ? ";" : ";=");
        if (!*s->now.at || (holds_syntax && s->now.location.line > start.line))
            return hs_refuse_at(start, s->err, "a string on this line lacks its closing quote");
        if (!(*s->now.at == '\\' ? take_escape(s) : take(s)))
            return false;
    }
    advance(&s->now);
    return true;
}

/* Adjacent strings are joined, but not in a list, where ["1" "2"] must not become 12. */
static bool scan_string(scanner *s)
{
    const hs_token token = begin_token(s, HS_TOKEN_VALUE);
    do {
        if (!take_string(s) || !skip_blanks(s))
            return false;
    } while (!in_list(s) && peek(&s->now) == '"');
    return end_text(s, token) && push(s, token);
}

static bool in_name(const cursor *c)
{
    return *c->at && !is_one_of(peek(c), " \t\f\v\n=:;,{}()[]\"'@") && !at_comment(c);
}

static bool scan_name(scanner *s)
{
    const hs_token token = begin_token(s, HS_TOKEN_NAME);
    if (++s->keys > HS_MAX_CONFIG_KEYS)
        return hs_refuse_at(token.location, s->err, "more keys than the limit of %d",
                            HS_MAX_CONFIG_KEYS);
    while (in_name(&s->now))
        if (!take(s))
            return false;
    return end_text(s, token) && push(s, token);
}

/* Semicolons are optional, so a value may run into the next key, as in `a = 1 b = 2`. */
static bool at_next_key(cursor c)
{
    while (in_name(&c))
        advance(&c);
    skip_spaces(&c);
    return is_one_of(peek(&c), "=:");
}

/* Whether the value so far ends in a number, pi or ), and so not in the name of a function. */
static bool ends_in_operand(const char *value, const char *end)
{
    const char *word = end;
    while (word > value && !is_one_of(word[-1], " \t+-*/^("))
        word--;
    return is_one_of(*word, DIGITS ".") || end[-1] == ')' ||
           (end - word == 2 && !strncmp(word, "pi", 2));
}

/* Whether what follows a space is no part of the value before it. The lists [1 -2] and [0 pi] lack
 * a comma, and must not be read as [-1] and [0]. */
static bool starts_anew(const scanner *s, char last, bool after_operand)
{
    cursor next = s->now;
    advance(&next);
    const char c = peek(&s->now);
    const bool is_sign = is_one_of(c, "+-") && !is_one_of(peek(&next), " \t");
    const bool is_factor = hs_name_length(s->now.at) || (c == '(' && after_operand);
    return (in_list(s) && (is_sign || is_factor) && !is_one_of(last, "+-*/^%")) ||
           (in_name(&s->now) && at_next_key(s->now));
}

/* Rewrites libconfig's 10L and 0xFF, in the last text, as decimals. */
static bool respell_integer(scanner *s, hs_token token, char *text)
{
    const bool hex = text[0] == '0' && is_one_of(text[1], "xX");
    char *digits = text + (hex ? 2 : is_one_of(text[0], "+-"));
    char *suffix = digits + strspn(digits, hex ? HEX_DIGITS : DIGITS);
    if (suffix == digits || (*suffix && strcmp(suffix, "L") != 0 && strcmp(suffix, "LL") != 0))
        return true;
    *suffix = '\0';
    if (!hex || suffix - digits > 16)
        return true;
    const unsigned long long value = strtoull(digits, NULL, 16);
    s->tokens->texts.length = token.text;
    hs_text_printf(&s->tokens->texts, "%llu", value);
    return end_text(s, token) != NULL;
}

/* A value without quotes: a number, a key such as initial.q[0], or an expression. */
static bool scan_bare(scanner *s)
{
    const hs_token token = begin_token(s, HS_TOKEN_VALUE);
    size_t kept = token.text;
    char last = ' ';
    for (int depth = 0; *s->now.at && !at_comment(&s->now);) {
        const char c = peek(&s->now);
        const bool after_space = kept < s->tokens->texts.length;
        const size_t index = after_space ? 0 : hs_index_length(s->now.at);
        if (index) {
            hs_text_add(&s->tokens->texts, s->now.at, index);
            s->now.at += index;
            kept = s->tokens->texts.length;
            continue;
        }
        if (is_one_of(c, depth ? "\n;{}[]\"" : "\n;{}[]\",)") ||
            (!depth && after_space &&
             starts_anew(s, last,
                         ends_in_operand(s->tokens->texts.data + token.text,
                                         s->tokens->texts.data + kept))))
            break;
        depth += (c == '(') - (c == ')');
        if (!take(s))
            return false;
        if (!is_one_of(c, " \t")) {
            kept = s->tokens->texts.length;
            last = c;
        }
    }
    s->tokens->texts.length = kept;
    char *text = end_text(s, token);
    return text && respell_integer(s, token, text) && push(s, token);
}

/* Whether a parenthesis opens an expression such as (1 + 2)/3, and not a list. */
static bool opens_expression(cursor c)
{
    int depth = 0;
    do {
        if (!*c.at || is_one_of(peek(&c), "\n\"{[;#") || (depth == 1 && peek(&c) == ','))
            return false;
        depth += (peek(&c) == '(') - (peek(&c) == ')');
        advance(&c);
    } while (depth && depth <= HS_MAX_DEPTH);
    skip_spaces(&c);
    return !depth && is_one_of(peek(&c), "+-*/^") && !at_comment(&c);
}

static bool open_bracket(scanner *s, hs_token token)
{
    if (s->depth == HS_MAX_DEPTH)
        return hs_refuse_at(token.location, s->err, "brackets nest deeper than the limit of %d",
                            HS_MAX_DEPTH);
    s->open[s->depth++] = s->tokens->count;
    return push(s, token);
}

static bool close_bracket(scanner *s, hs_token token)
{
    if (!s->depth)
        return hs_refuse_at(token.location, s->err, "this %c closes nothing", token.kind);
    const hs_token opener = s->tokens->items[s->open[--s->depth]];
    if (strchr("(){}[]", opener.kind)[1] != token.kind)
        return hs_refuse_at(token.location, s->err, "this %c does not match the %c on line %d",
                            token.kind, opener.kind, opener.location.line);
    s->tokens->count -= last_kind(s) == ',';
    return push(s, token);
}

static bool scan_mark(scanner *s)
{
    const hs_token token = begin_token(s, peek(&s->now));
    advance(&s->now);
    if (is_one_of(token.kind, "{(["))
        return open_bracket(s, token);
    if (is_one_of(token.kind, "})]"))
        return close_bracket(s, token);
    return (token.kind == ';' && last_kind(s) == ';') || push(s, token);
}

static bool scan_text(scanner *s, const hs_config_source *source, const char *text);

static bool scan_included(scanner *s, const char *name, hs_location location)
{
    if (s->include_depth == HS_MAX_INCLUDE_DEPTH)
        return hs_refuse_at(location, s->err,
                            "@include nests deeper than the limit of %d; does a file include "
                            "itself?",
                            HS_MAX_INCLUDE_DEPTH);
    if (++s->includes > HS_MAX_INCLUDES)
        return hs_refuse_at(location, s->err, "more includes than the limit of %d",
                            HS_MAX_INCLUDES);
    HS_AUTO_FREE char *path = hs_config_source_path(location.source, name, s->err);
    HS_AUTO_FREE char *text = path ? hs_decode_file(path, HS_MAX_CONFIG_BYTES, s->err) : NULL;
    if (!text)
        return hs_blame_location(location, s->err);
    const hs_config_source *source = hs_config_add_source(s->config, path, true, s->err);
    const cursor back = s->now;
    s->include_depth++;
    const bool ok = source && scan_text(s, source, text);
    s->include_depth--;
    s->now = back;
    return ok;
}

static bool scan_include(scanner *s)
{
    static const char word[] = "@include";
    const hs_token token = begin_token(s, '@');
    const bool spelt = !strncmp(s->now.at, word, strlen(word));
    s->now.at += spelt ? strlen(word) : 0;
    skip_spaces(&s->now);
    if (!is_one_of(peek(&s->now), "\"'"))
        return hs_refuse_at(token.location, s->err, "expected @include \"FILE\"");
    const char *name = take_string(s) ? end_text(s, token) : NULL;
    return name && scan_included(s, name, token.location);
}

static bool scan_token(scanner *s)
{
    const char c = peek(&s->now);
    const bool wants_value = in_list(s) || is_one_of(last_kind(s), "=:");
    if (c == '@')
        return scan_include(s);
    if (is_one_of(c, "\"'"))
        return scan_string(s);
    if (is_one_of(c, "=:;,{}()[]") && !(c == '(' && wants_value && opens_expression(s->now)))
        return scan_mark(s);
    return wants_value && !at_next_key(s->now) ? scan_bare(s) : scan_name(s);
}

static bool scan_text(scanner *s, const hs_config_source *source, const char *text)
{
    s->now = (cursor){text, {source, 1}};
    s->bytes += strlen(text);
    if (s->bytes > HS_MAX_CONFIG_BYTES)
        return hs_refuse_at(s->now.location, s->err,
                            "the config and its includes exceed the limit of %d MiB",
                            HS_MAX_CONFIG_BYTES >> 20);
    while (skip_blanks(s)) {
        if (!*s->now.at)
            return true;
        if (!scan_token(s))
            return false;
    }
    return false;
}

bool hs_tokens_scan(hs_tokens *tokens, hs_config *config, const hs_config_source *source,
                    const char *text, hamsim_error *err)
{
    scanner s = {.tokens = tokens, .config = config, .err = err};
    if (!scan_text(&s, source, text))
        return false;
    if (!s.depth)
        return true;
    const hs_token opener = tokens->items[s.open[s.depth - 1]];
    return hs_refuse_at(opener.location, err, "this %c is never closed", opener.kind);
}

void hs_tokens_clear(hs_tokens *tokens)
{
    free(tokens->items);
    free(tokens->texts.data);
    *tokens = (hs_tokens){0};
}

char *hs_tokens_skeleton(const hs_tokens *tokens, hamsim_error *err)
{
    hs_text out = {0};
    for (size_t i = 0; i < tokens->count; i++) {
        const char kind = tokens->items[i].kind;
        char line[32] = {kind, '\n'};
        if (kind == HS_TOKEN_NAME || kind == HS_TOKEN_VALUE)
            snprintf(line, sizeof line, "%s%zu\n", kind == HS_TOKEN_NAME ? "k" : "", i);
        else if (kind == '[' || kind == ']') /* libconfig's arrays cannot nest; its lists can */
            line[0] = kind == '[' ? '(' : ')';
        hs_text_add(&out, line, strlen(line));
    }
    return hs_text_finish(&out, err);
}
