#include "support/expr_tokens.h"

#include "support/text.h"

#include <string.h>

#define DIGITS "0123456789"

char hs_peek(hs_parser *p)
{
    p->at += (int)strspn(p->text + p->at, " \t\r\n");
    return p->text[p->at];
}

bool hs_take(hs_parser *p, const char *token)
{
    if (hs_peek(p) != *token || strncmp(p->text + p->at, token, strlen(token)) != 0)
        return false;
    p->end = p->at += (int)strlen(token);
    return true;
}

bool hs_take_any(hs_parser *p, const char *const *tokens)
{
    for (; *tokens; tokens++)
        if (hs_take(p, *tokens))
            return true;
    return false;
}

hs_name_kind hs_kind_of(const hs_parser *p, const char *name)
{
    return p->names.kind_of ? p->names.kind_of(p->names.context, name) : HS_UNDECLARED;
}

bool hs_push(hs_parser *p, hs_op op, int a, int b, int start)
{
    hs_expr *expr = p->expr;
    if (expr->count == HS_EXPR_MAX_NODES)
        return hs_refuse(p->err, "the expression has more than %d parts", HS_EXPR_MAX_NODES);
    if (expr->count == *p->capacity) {
        *p->capacity = 2 * *p->capacity + 16;
        hs_expr_node *nodes = reallocarray(expr->nodes, *p->capacity, sizeof *nodes);
        if (!nodes)
            return hs_fail(p->err, HAMSIM_ERROR_SYSTEM, "out of memory");
        expr->nodes = nodes;
    }
    hs_expr_node node = {.start = start, .length = p->end - start, .from = start, .to = p->end};
    for (int side = 0; side < 2; side++) {
        const int operand = side ? b : a;
        if (operand >= 0 && expr->nodes[operand].from < node.from)
            node.from = expr->nodes[operand].from;
    }
    if (p->call)
        node = *p->call;
    node.op = op, node.a = a, node.b = b, node.c = -1;
    expr->nodes[expr->count++] = node;
    return true;
}

bool hs_push_number(hs_parser *p, hs_quad value, int start)
{
    if (!hs_push(p, HS_OP_NUMBER, -1, -1, start))
        return false;
    p->expr->nodes[hs_newest(p)].value = value;
    return true;
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

bool hs_at_number(hs_parser *p)
{
    return is_digit(hs_peek(p)) || (hs_peek(p) == '.' && is_digit(p->text[p->at + 1]));
}

/* The end of an exponent such as e-3, Fortran's d0 or Mathematica's *^-3; else `mark` itself. */
static const char *past_exponent(const char *mark, const char **digits)
{
    const size_t length = !strncmp(mark, "*^", 2) ? 2 : *mark && strchr("eEdD", *mark);
    *digits = mark + length;
    const char *first = *digits + (**digits == '+' || **digits == '-');
    return length && is_digit(*first) ? first + strspn(first, DIGITS) : mark;
}

static const char *past_fortran_kind(const char *end)
{
    static const char *const kinds[] = {"_dp", "_wp", "_rk", "_8", "_real64"};
    const size_t length = hs_name_length(end);
    for (size_t i = 0; i < HS_COUNT(kinds); i++)
        if (length == strlen(kinds[i]) && !strncasecmp(end, kinds[i], length))
            return end + length;
    return end;
}

/* 2d-1 is Fortran's 0.2, unless the user has a d. */
static bool check_fortran_exponent(hs_parser *p, const char *first, const char *mark,
                                   const char *end)
{
    hs_expr_word word = {{0}};
    const size_t length = hs_name_length(mark);
    if (mark == end || !strchr("dD", *mark) || length >= sizeof word.text)
        return true;
    memcpy(word.text, mark, length);
    const int digits = (int)(mark - first), rest = (int)(end - mark);
    return hs_kind_of(p, word.text) == HS_UNDECLARED ||
           hs_refuse(p->err, "\"%.*s\" is ambiguous; write %.*s*%.*s or %.*se%.*s", digits + rest,
                     first, digits, first, rest, mark, digits, first, rest - 1, mark + 1);
}

bool hs_scan_number(hs_parser *p)
{
    const int start = p->at;
    const char *const first = p->text + start, *mark = first + strspn(first, DIGITS), *digits;
    if (mark[0] == '.' && mark[1] != '.')
        mark += 1 + strspn(mark + 1, DIGITS);
    const char *end = past_exponent(mark, &digits);
    HS_AUTO_FREE char *literal =
        hs_format(p->err, "%.*se%.*s", (int)(mark - first), first,
                  end == mark ? 1 : (int)(end - digits), end == mark ? "0" : digits);
    if (!literal || !check_fortran_exponent(p, first, mark, end))
        return false;
    locale_t previous = hs_locale_enter();
    const hs_quad value = strtoflt128(literal, NULL);
    hs_locale_leave(previous);
    if (!finiteq(value))
        return hs_refuse(p->err, "this number is too large");
    p->end = p->at += (int)(past_fortran_kind(end) - first);
    return hs_push_number(p, value, start);
}

static int take_raised_digit(hs_parser *p)
{
    static const char *const digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    for (int digit = 0; p->at == p->end && digit < 10; digit++)
        if (!strncmp(p->text + p->at, digits[digit], strlen(digits[digit])))
            return hs_take(p, digits[digit]) ? digit : -1;
    return -1;
}

bool hs_take_superscript(hs_parser *p, int *exponent)
{
    const int end = p->at = p->end;
    const int sign = !strncmp(p->text + end, "⁻", strlen("⁻")) && hs_take(p, "⁻") ? -1 : 1;
    int count = 0;
    *exponent = 0;
    for (int digit; count < 4 && (digit = take_raised_digit(p)) >= 0; count++)
        *exponent = 10 * *exponent + sign * digit;
    if (!count)
        p->at = p->end = end;
    return count;
}

bool hs_refuse_token(hs_parser *p, const char *expected)
{
    const unsigned char c = hs_peek(p);
    if (!c)
        return hs_refuse(p->err, "expected %s, but the expression ends", expected);
    if (c < ' ' || c > '~')
        return hs_refuse(p->err, "expected %s; write this character in plain ASCII", expected);
    const char *advice = c == '\\'  ? "; LaTeX is not read"
                         : c == '|' ? "; write |x| as abs(x)"
                         : c == '='
                             ? "; give only the right side of an equation, and compare with =="
                         : c == '<' || c == '>' ? "; a comparison stands in parentheses or in if()"
                                                : "";
    return hs_refuse(p->err, "expected %s, not \"%c\"%s", expected, c, advice);
}

bool hs_refuse_sequel(hs_parser *p, const char *expected)
{
    if (hs_at_number(p))
        return hs_refuse(p->err, "an operator is missing before this number");
    if (hs_peek(p) == ',' && is_digit(p->text[p->at + 1]))
        return hs_refuse(p->err, "unexpected comma; write decimals with a point");
    return hs_refuse_token(p, expected);
}
