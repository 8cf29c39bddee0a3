/* Saying where an expression is at fault, and what a name in it may have meant. */
#include "support/expr.h"

#include "support/text.h"

#include <string.h>

hs_expr_word hs_expr_name(const hs_expr *expr, const hs_expr_node *node)
{
    hs_expr_word word = {{0}};
    memcpy(word.text, expr->text + node->start, node->length);
    return word;
}

static bool continues_character(char byte)
{
    return (byte & 0xC0) == 0x80;
}

bool hs_expr_fail_at(const char *text, int offset, hamsim_error *err)
{
    enum { CONTEXT = 40 };
    int first = offset > CONTEXT ? offset - CONTEXT : 0, column = 1;
    int last = offset + (int)strnlen(text + offset, CONTEXT);
    while (first < offset && continues_character(text[first]))
        first++;
    while (last > offset && continues_character(text[last]))
        last--;
    for (int i = 0; i < offset; i++)
        column += !continues_character(text[i]);
    char excerpt[2 * CONTEXT + 1] = {0};
    for (int i = first; i < last; i++)
        excerpt[i - first] = (unsigned char)text[i] < ' ' ? ' ' : text[i];
    return hs_fail_within(err, "column %d of \"%s%s%s\"", column, first ? "..." : "", excerpt,
                          text[last] ? "..." : "");
}

/* Spells "mgl" as "m*g*l", if it is made of known names, the longest first. */
static bool split(const char *word, const char *const *known, size_t count, char *out)
{
    for (const char *rest = word; *rest;) {
        size_t longest = strncmp(rest, "π", strlen("π")) ? 0 : strlen("π");
        for (size_t i = 0; i < count; i++)
            if (strlen(known[i]) > longest && !strncmp(rest, known[i], strlen(known[i])))
                longest = strlen(known[i]);
        if (!longest)
            return false;
        out = mempcpy(out, rest, longest);
        rest += longest;
        *out++ = *rest ? '*' : '\0';
    }
    return true;
}

bool hs_expr_refuse_name(const hs_expr *expr, const hs_expr_node *node, const char *const *known,
                         size_t count, hamsim_error *err)
{
    const hs_expr_word word = hs_expr_name(expr, node);
    char product[2 * sizeof word.text];
    /* Any one letter is a single edit from any other, which would make a poor suggestion. */
    const bool one_letter =
        node->length == 1 || (node->length == 2 && continues_character(word.text[1]));
    const char *nearest = one_letter ? NULL : hs_suggest(word.text, known, count);
    if (!one_letter && split(word.text, known, count, product))
        nearest = product;
    if (!strcmp(word.text, "e"))
        nearest = "exp(1)";
    if (nearest)
        hs_refuse(err, "unknown name \"%s\"; did you mean \"%s\"?", word.text, nearest);
    else
        hs_refuse(err, "unknown name \"%s\"", word.text);
    return hs_expr_fail_at(expr->text, node->start, err);
}
