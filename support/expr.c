/* Recursive descent over
 *
 *     sum     = product {("+" | "-") product}
 *     product = signed {("*" | "/") signed}
 *     signed  = ("+" | "-") signed | atom [("^" | "**") signed]
 *     atom    = number | name | reference | name "(" sum ["," sum] ")" | "(" sum ")"
 *
 * so that -x^2 is -(x^2) and a^b^c is a^(b^c). A reference, such as q[0] or distance(0, 1), is
 * passed on whole, like a name. */
#include "support/expr.h"

#include "support/limits.h"
#include "support/text.h"

#include <string.h>

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"

static const struct {
    const char *name;
    hs_quad (*unary)(hs_quad);
    hs_quad (*binary)(hs_quad, hs_quad);
} functions[HS_OP_COUNT] = {
    [HS_OP_POW] = {"pow", NULL, powq},       [HS_OP_ATAN2] = {"atan2", NULL, atan2q},
    [HS_OP_SQRT] = {"sqrt", sqrtq, NULL},    [HS_OP_CBRT] = {"cbrt", cbrtq, NULL},
    [HS_OP_ABS] = {"abs", fabsq, NULL},      [HS_OP_EXP] = {"exp", expq, NULL},
    [HS_OP_EXPM1] = {"expm1", expm1q, NULL}, [HS_OP_LOG] = {"log", logq, NULL},
    [HS_OP_LOG1P] = {"log1p", log1pq, NULL}, [HS_OP_LOG10] = {"log10", log10q, NULL},
    [HS_OP_SIN] = {"sin", sinq, NULL},       [HS_OP_COS] = {"cos", cosq, NULL},
    [HS_OP_TAN] = {"tan", tanq, NULL},       [HS_OP_ASIN] = {"asin", asinq, NULL},
    [HS_OP_ACOS] = {"acos", acosq, NULL},    [HS_OP_ATAN] = {"atan", atanq, NULL},
    [HS_OP_SINH] = {"sinh", sinhq, NULL},    [HS_OP_COSH] = {"cosh", coshq, NULL},
    [HS_OP_TANH] = {"tanh", tanhq, NULL},    [HS_OP_ASINH] = {"asinh", asinhq, NULL},
    [HS_OP_ACOSH] = {"acosh", acoshq, NULL}, [HS_OP_ATANH] = {"atanh", atanhq, NULL},
};

const char *hs_op_name(hs_op op)
{
    return functions[op].name;
}

hs_quad hs_op_apply(hs_op op, hs_quad a, hs_quad b)
{
    switch (op) {
    case HS_OP_NEGATE:
        return -a;
    case HS_OP_ADD:
        return a + b;
    case HS_OP_SUBTRACT:
        return a - b;
    case HS_OP_MULTIPLY:
        return a * b;
    case HS_OP_DIVIDE:
        return a / b;
    default:
        return functions[op].unary ? functions[op].unary(a) : functions[op].binary(a, b);
    }
}

/* HS_OP_NAME if there is no such function. */
static hs_op find_function(const char *name)
{
    for (hs_op op = HS_OP_POW; op < HS_OP_COUNT; op++)
        if (strcmp(name, functions[op].name) == 0)
            return op;
    return strcmp(name, "ln") == 0 ? HS_OP_LOG : HS_OP_NAME;
}

static size_t name_length(const char *text)
{
    return *text && strchr(LETTERS, *text) ? strspn(text, LETTERS DIGITS) : 0;
}

bool hs_expr_is_name(const char *text)
{
    const size_t length = name_length(text);
    return length > 0 && length <= HS_EXPR_MAX_NAME && !text[length];
}

bool hs_expr_is_reserved(const char *name)
{
    return strcmp(name, "pi") == 0 || find_function(name) != HS_OP_NAME;
}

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
    const int first = offset > CONTEXT ? offset - CONTEXT : 0;
    int last = offset + (int)strnlen(text + offset, CONTEXT);
    while (last > offset && continues_character(text[last]))
        last--;
    char excerpt[2 * CONTEXT + 1] = {0};
    for (int i = first; i < last; i++)
        excerpt[i - first] = (unsigned char)text[i] < ' ' ? ' ' : text[i];
    return hs_fail_within(err, "column %d of \"%s%s%s\"", offset + 1, first ? "..." : "", excerpt,
                          text[last] ? "..." : "");
}

static bool refuse_unknown(const char *kind, const char *word, const char *nearest,
                           hamsim_error *err)
{
    if (nearest)
        return hs_refuse(err, "unknown %s \"%s\"; did you mean \"%s\"?", kind, word, nearest);
    return hs_refuse(err, "unknown %s \"%s\"", kind, word);
}

bool hs_expr_refuse_name(const hs_expr *expr, const hs_expr_node *node, const char *const *known,
                         size_t count, hamsim_error *err)
{
    const hs_expr_word word = hs_expr_name(expr, node);
    const char *nearest = strcasecmp(word.text, "pi") ? hs_suggest(word.text, known, count) : "pi";
    if (strcmp(word.text, "e") == 0)
        nearest = "exp(1)";
    refuse_unknown("name", word.text, nearest, err);
    return hs_expr_fail_at(expr->text, node->start, err);
}

typedef struct parser {
    hs_expr *expr;
    const char *text;
    int at; /* after a failure, where the fault lies */
    int depth, capacity;
    hamsim_error *err;
} parser;

static char peek(parser *p)
{
    p->at += (int)strspn(p->text + p->at, " \t\r\n");
    return p->text[p->at];
}

static bool take(parser *p, const char *token)
{
    if (peek(p) != *token || strncmp(p->text + p->at, token, strlen(token)) != 0)
        return false;
    p->at += (int)strlen(token);
    return true;
}

/* Every parse_ function leaves its result as the newest node. */
static int newest(const parser *p)
{
    return p->expr->count - 1;
}

static bool push(parser *p, hs_op op, int a, int b, int start)
{
    if (p->expr->count == p->capacity)
        return hs_refuse(p->err, "the expression has more than %d parts", HS_EXPR_MAX_NODES);
    p->expr->nodes[p->expr->count++] = (hs_expr_node){0, op, a, b, start, p->at - start};
    return true;
}

static bool push_number(parser *p, hs_quad value, int start)
{
    if (!push(p, HS_OP_NUMBER, -1, -1, start))
        return false;
    p->expr->nodes[newest(p)].value = value;
    return true;
}

static bool refuse_token(parser *p, const char *expected)
{
    const char c = peek(p);
    if (!c)
        return hs_refuse(p->err, "expected %s, but the expression ends", expected);
    if (c < ' ' || c > '~')
        return hs_refuse(p->err, "expected %s; write expressions in plain ASCII", expected);
    return hs_refuse(p->err, "expected %s, not \"%c\"", expected, c);
}

/* After an operand, where `closer` or an operator must come. */
static bool refuse_sequel(parser *p, const char *closer)
{
    const char c = peek(p);
    if (c && strchr(LETTERS DIGITS "(", c))
        return hs_refuse(p->err, "an operator is missing; write a product with *");
    if (c == ',' && p->text[p->at + 1] && strchr(DIGITS, p->text[p->at + 1]))
        return hs_refuse(p->err, "unexpected comma; write decimals with a point");
    return refuse_token(p, closer);
}

static bool parse_number(parser *p)
{
    const int start = p->at;
    const char *const first = p->text + start;
    const char *end = first + strspn(first, DIGITS);
    if (*end == '.')
        end += 1 + strspn(end + 1, DIGITS);
    if (*first == '.' && end == first + 1)
        return refuse_token(p, "a number");
    if (*end == 'e' || *end == 'E') {
        const char *exponent = end + 1 + (end[1] == '+' || end[1] == '-');
        if (strspn(exponent, DIGITS))
            end = exponent + strspn(exponent, DIGITS);
    }
    HS_AUTO_FREE char *literal = hs_format(p->err, "%.*s", (int)(end - first), first);
    if (!literal)
        return false;
    locale_t previous = hs_locale_enter();
    const hs_quad value = strtoflt128(literal, NULL);
    hs_locale_leave(previous);
    if (!finiteq(value))
        return hs_refuse(p->err, "this number is too large");
    p->at += (int)(end - first);
    return push_number(p, value, start);
}

static bool parse_sum(parser *p);

static bool parse_call(parser *p, hs_op op, int start)
{
    const bool binary = functions[op].binary;
    if (!parse_sum(p))
        return false;
    const int a = newest(p);
    if (peek(p) == (binary ? ')' : ','))
        return hs_refuse(p->err, "%s takes %s", functions[op].name,
                         binary ? "two arguments" : "one argument");
    if (binary && !(take(p, ",") ? parse_sum(p) : refuse_sequel(p, "\",\"")))
        return false;
    if (!take(p, ")"))
        return refuse_sequel(p, "\")\"");
    return push(p, op, a, binary ? newest(p) : -1, start);
}

static bool refuse_function(parser *p, const char *word)
{
    const char *names[HS_OP_COUNT - HS_OP_POW];
    for (size_t i = 0; i < HS_COUNT(names); i++)
        names[i] = functions[HS_OP_POW + i].name;
    hs_expr_word short_form = {"a"}; /* arcsin is asin */
    const bool arc = strncmp(word, "arc", 3) == 0;
    if (arc)
        memcpy(short_form.text + 1, word + 3, strlen(word + 3));
    const char *nearest = hs_suggest(arc ? short_form.text : word, names, HS_COUNT(names));
    if (!nearest)
        return hs_refuse(p->err, "unknown function \"%s\"; write a product with *", word);
    return refuse_unknown("function", word, nearest, p->err);
}

/* The length of what makes a name into a reference, or 0. */
static size_t reference_length(const char *name, size_t length)
{
    const char *rest = name + length;
    const bool call = length == strlen("distance") && !strncmp(name, "distance(", length + 1);
    const size_t inside = *rest == '[' || call ? strspn(rest + 1, DIGITS " ,") : 0;
    return inside && rest[1 + inside] == (call ? ')' : ']') ? inside + 2 : 0;
}

static bool parse_name(parser *p, size_t length)
{
    length += reference_length(p->text + p->at, length);
    if (length > HS_EXPR_MAX_NAME)
        return hs_refuse(p->err, "a name has at most %d characters", HS_EXPR_MAX_NAME);
    const int start = p->at, end = start + (int)length;
    const hs_expr_word word =
        hs_expr_name(p->expr, &(hs_expr_node){.start = start, .length = end - start});
    const hs_op op = find_function(word.text);
    p->at = end;
    if (strcmp(word.text, "pi") == 0)
        return push_number(p, acosq(-1), start);
    const bool called = take(p, "(");
    if (called && op != HS_OP_NAME)
        return parse_call(p, op, start);
    p->at = start;
    if (called)
        return refuse_function(p, word.text);
    if (op != HS_OP_NAME)
        return hs_refuse(p->err, "%s is a function; write %s(...)", word.text, word.text);
    p->at = end;
    return push(p, HS_OP_NAME, -1, -1, start);
}

static bool parse_atom(parser *p)
{
    if (take(p, "("))
        return parse_sum(p) && (take(p, ")") || refuse_sequel(p, "\")\""));
    if (peek(p) && strchr(DIGITS ".", peek(p)))
        return parse_number(p);
    const size_t length = name_length(p->text + p->at);
    return length ? parse_name(p, length) : refuse_token(p, "a number, a name or \"(\"");
}

static bool parse_signed(parser *p);

static bool parse_power(parser *p)
{
    if (!parse_atom(p))
        return false;
    peek(p);
    const int base = newest(p), start = p->at;
    if (!take(p, "^") && !take(p, "**"))
        return true;
    return parse_signed(p) && push(p, HS_OP_POW, base, newest(p), start);
}

/* Every recursion passes through here. */
static bool parse_signed(parser *p)
{
    peek(p);
    if (++p->depth > HS_MAX_DEPTH)
        return hs_refuse(p->err, "the expression is nested more than %d deep", HS_MAX_DEPTH);
    const int start = p->at;
    bool ok;
    if (take(p, "-"))
        ok = parse_signed(p) && push(p, HS_OP_NEGATE, newest(p), -1, start);
    else
        ok = take(p, "+") ? parse_signed(p) : parse_power(p);
    p->depth--;
    return ok;
}

/* Operands joined from the left by signs[0], which is the operator `first`, or by signs[1]. */
static bool parse_chain(parser *p, bool (*operand)(parser *), const char *signs, hs_op first)
{
    if (!operand(p))
        return false;
    for (char c = peek(p); c == signs[0] || c == signs[1]; c = peek(p)) {
        const int left = newest(p), start = p->at++;
        if (!operand(p) || !push(p, first + (c == signs[1]), left, newest(p), start))
            return false;
    }
    return true;
}

static bool parse_product(parser *p)
{
    return parse_chain(p, parse_signed, "*/", HS_OP_MULTIPLY);
}

static bool parse_sum(parser *p)
{
    return parse_chain(p, parse_product, "+-", HS_OP_ADD);
}

bool hs_expr_parse(const char *text, hs_expr *expr, hamsim_error *err)
{
    /* A node takes at least one character. */
    parser p = {expr, text, .capacity = (int)strnlen(text, HS_EXPR_MAX_NODES), .err = err};
    *expr = (hs_expr){text, hs_alloc(p.capacity, sizeof *expr->nodes, err), 0};
    if (!expr->nodes)
        return false;
    if (parse_sum(&p) && (!peek(&p) || refuse_sequel(&p, "an operator")))
        return true;
    return hs_expr_fail_at(text, p.at, err);
}

void hs_expr_clear(hs_expr *expr)
{
    free(expr->nodes);
    *expr = (hs_expr){0};
}

static bool evaluate(const hs_expr *expr, hs_expr_node *node, hamsim_error *err)
{
    if (node->op == HS_OP_NUMBER)
        return true;
    if (node->op == HS_OP_NAME)
        return hs_expr_refuse_name(expr, node, (const char *[]){"pi"}, 1, err);
    const hs_quad b = node->b < 0 ? 0 : expr->nodes[node->b].value;
    node->value = hs_op_apply(node->op, expr->nodes[node->a].value, b);
    if (finiteq(node->value))
        return true;
    hs_refuse(err, "%sthe result is not a finite number",
              node->op == HS_OP_DIVIDE && b == 0 ? "division by zero: " : "");
    return hs_expr_fail_at(expr->text, node->start, err);
}

bool hs_expr_constant(const char *text, hs_quad *value, hamsim_error *err)
{
    hs_expr expr;
    bool ok = hs_expr_parse(text, &expr, err);
    for (int i = 0; ok && i < expr.count; i++)
        ok = evaluate(&expr, &expr.nodes[i], err);
    if (ok)
        *value = expr.nodes[expr.count - 1].value;
    hs_expr_clear(&expr);
    return ok;
}
