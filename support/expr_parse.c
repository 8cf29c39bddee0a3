/* Recursive descent over
 *
 *     either  = both {"||" both}
 *     both    = compare {"&&" compare}
 *     compare = sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
 *     sum     = product {("+" | "-") product}
 *     product = signed {("*" | "/" | "%") signed | power}
 *     signed  = ("+" | "-") signed | power
 *     power   = atom ["^" signed]
 *     atom    = number | name | name "[" sum "]" | name "(" either {"," either} ")" | "(" either
 * ")"
 *
 * so that -x^2 is -(x^2) and a^b^c is a^(b^c). A whole expression is a sum. A product without its *
 * is refused wherever people read it in two ways. */
#include "support/expr_tokens.h"

#include "support/limits.h"

#include <string.h>

#define ANY(...) ((const char *const[]){__VA_ARGS__, NULL})

static bool parse_either(hs_parser *p);
static bool parse_sum(hs_parser *p);
static bool parse_signed(hs_parser *p);
static bool parse_power(hs_parser *p);

static hs_expr_node *newest_node(const hs_parser *p)
{
    return &p->expr->nodes[hs_newest(p)];
}

/* The bracket that closes the one at the cursor, which is taken; else NULL. */
static const char *take_opener(hs_parser *p)
{
    return hs_take(p, "(") ? "\")\"" : hs_take(p, "[") ? "\"]\"" : hs_take(p, "{") ? "\"}\"" : NULL;
}

static bool take_closer(hs_parser *p, const char *quoted)
{
    return hs_take(p, (char[]){quoted[1], '\0'}) || hs_refuse_sequel(p, quoted);
}

/* Replaces the call that is the newest node by what it means. */
static bool expand(hs_parser *p, const char *meaning)
{
    const hs_expr_node call = *newest_node(p);
    p->expr->count--;
    hs_parser inner = {p->expr, .text = meaning, .capacity = p->capacity, .call = &call,
                       .err = p->err};
    return parse_sum(&inner);
}

static bool apply(hs_parser *p, const hs_function *function, int a, int b, int start)
{
    return hs_push(p, function->op, a, b, start) &&
           (!function->meaning || expand(p, function->meaning));
}

static bool refuse_arguments(hs_parser *p, const hs_function *function)
{
    static const char *const counts[] = {"", "one argument", "two arguments", "three arguments"};
    if (function->op == HS_OP_SUM)
        return hs_refuse(p->err, "write a sum as sum(q[i]^2, i = 0..N-1)");
    return hs_refuse(p->err, "%s takes %s%s", function->name, counts[function->arguments],
                     function->repeats ? " or more" : "");
}

static bool parse_index_and_range(hs_parser *p, const hs_function *sum, int *low)
{
    hs_peek(p);
    const int start = p->at, length = (int)hs_name_length(p->text + start);
    if (!length || length > HS_EXPR_MAX_NAME)
        return refuse_arguments(p, sum);
    p->end = p->at += length;
    if (!hs_push(p, HS_OP_NAME, -1, -1, start))
        return false;
    const hs_expr_word index = hs_expr_name(p->expr, newest_node(p));
    hs_function function;
    hs_quad constant;
    if (hs_kind_of(p, index.text) != HS_UNDECLARED || hs_function_find(index.text, 1, &function) ||
        hs_constant_find(index.text, false, &constant)) {
        p->at = start;
        return hs_refuse(p->err, "\"%s\" cannot be an index: it already has a meaning", index.text);
    }
    if (!(hs_take(p, "=") || refuse_arguments(p, sum)) || !parse_sum(p))
        return false;
    *low = hs_newest(p);
    return (hs_take(p, "..") || refuse_arguments(p, sum)) && parse_sum(p);
}

/* `if` and `sum`, whose operands are not all evaluated just once. */
static bool parse_form(hs_parser *p, const hs_function *form, const char *closer, int start)
{
    const int opening = p->expr->count;
    if (!hs_push(p, HS_OP_OPEN, -1, -1, start) || !parse_either(p))
        return false;
    int a = hs_newest(p), b = -1;
    if (form->op == HS_OP_IF && !hs_op_is_condition(newest_node(p)->op))
        return hs_refuse(p->err, "the first argument of if is a comparison, such as q < 0");
    if (!hs_take(p, ","))
        return refuse_arguments(p, form);
    if (form->op == HS_OP_SUM && !parse_index_and_range(p, form, &b))
        return false;
    if (form->op == HS_OP_IF) {
        if (!parse_either(p))
            return false;
        b = hs_newest(p);
        if (!(hs_take(p, ",") || refuse_arguments(p, form)) || !parse_either(p))
            return false;
    }
    const int c = hs_newest(p);
    if (!take_closer(p, closer) || !hs_push(p, form->op, a, b, start))
        return false;
    newest_node(p)->c = c;
    p->expr->nodes[opening].a = hs_newest(p);
    return true;
}

static bool parse_arguments(hs_parser *p, const char *word, const char *closer, int start)
{
    hs_function function;
    hs_function_find(word, 2, &function);
    if (function.op == HS_OP_IF || function.op == HS_OP_SUM)
        return parse_form(p, &function, closer, start);
    if (!parse_either(p))
        return false;
    int a = hs_newest(p);
    if (hs_peek(p) != ',') {
        hs_function_find(word, 1, &function);
        if (function.arguments != 1 && hs_peek(p) == closer[1])
            return refuse_arguments(p, &function);
        return take_closer(p, closer) && apply(p, &function, a, -1, start);
    }
    for (int count = 2;; count++, a = hs_newest(p)) {
        if (function.arguments != count && !function.repeats)
            return refuse_arguments(p, &function);
        if (!hs_take(p, ",") || !parse_either(p))
            return false;
        const bool last = hs_peek(p) != ',';
        if ((last && !take_closer(p, closer)) || !apply(p, &function, a, hs_newest(p), start))
            return false;
        if (last)
            return true;
    }
}

static bool raise_newest(hs_parser *p, int exponent, int start)
{
    const int base = hs_newest(p);
    return hs_push_number(p, exponent, start) && hs_push(p, HS_OP_POW, base, hs_newest(p), start);
}

/* sin^2(x) is sin(x)^2. No other power is read there, as sin^-1 is no power. */
static bool parse_call(hs_parser *p, const char *word, int start)
{
    const bool squared = hs_take_any(p, ANY("^2", "²"));
    const char *closer = take_opener(p);
    if (closer)
        return parse_arguments(p, word, closer, start) && (!squared || raise_newest(p, 2, start));
    p->at = start;
    return hs_refuse(p->err, "%s is a function; write %s(...)", word, word);
}

static bool refuse_function(hs_parser *p, const char *word, int start)
{
    const char *nearest = hs_function_nearest(word);
    p->at = start;
    if (nearest)
        return hs_refuse(p->err, "unknown function \"%s\"; did you mean \"%s\"?", word, nearest);
    return hs_refuse(p->err, "unknown function \"%s\"; the manual's page on models lists them all",
                     word);
}

/* With ( at the cursor, just after the user's name: k(q - 1) is a product, but V(q) is not. */
static bool check_product(hs_parser *p, const char *word, hs_name_kind kind, int start)
{
    const char *inside = p->text + p->at + 1;
    const size_t name = hs_name_length(inside), length = name ? name : strspn(inside, "0123456789");
    const bool one_argument = length && (inside[length] == ')' || inside[length] == ',');
    hs_function function;
    if (kind != HS_NAME_OF_ARRAY && !one_argument &&
        (p->at > p->end || (kind == HS_NAME_OF_VALUE && !hs_function_find(word, 1, &function))))
        return true;
    p->at = start;
    if (kind == HS_NAME_OF_ARRAY)
        return hs_refuse(p->err, "%s is an array; write %s[i], counted from 0", word, word);
    return hs_refuse(p->err,
                     "\"%s(\" is ambiguous: %s is your own name, and takes no arguments; "
                     "write %s alone, or %s*(...) for a product",
                     word, word, word, word);
}

/* Whether ^ follows, and then something other than a plain number. */
static bool is_exponential(hs_parser ahead)
{
    if (!hs_take_any(&ahead, ANY("^", "**")))
        return false;
    hs_take(&ahead, "-");
    return !hs_at_number(&ahead);
}

/* distance(0, 1) is passed on whole, like a name. */
static size_t word_length(const char *text)
{
    const size_t module = hs_module_length(text), length = module + hs_name_length(text + module);
    if (strncmp(text, "distance(", strlen("distance(")) != 0)
        return length;
    const size_t inside = strspn(text + length + 1, "0123456789 ,");
    return inside && text[length + 1 + inside] == ')' ? length + inside + 2 : length;
}

static bool parse_name(hs_parser *p)
{
    const int start = p->at;
    const size_t length = word_length(p->text + start);
    if (length > HS_EXPR_MAX_NAME)
        return hs_refuse(p->err, "a name has at most %d characters", HS_EXPR_MAX_NAME);
    char word[HS_EXPR_MAX_NAME + 1] = {0};
    memcpy(word, p->text + start, length);
    p->end = p->at += (int)length;
    if (p->call && length == 1)
        return hs_push(p, HS_OP_SAME, *word == 'a' ? p->call->a : p->call->b, -1, start);

    const hs_name_kind kind = hs_kind_of(p, word);
    hs_function function;
    hs_quad constant;
    if (kind == HS_UNDECLARED && hs_constant_find(word, is_exponential(*p), &constant))
        return hs_push_number(p, constant, start);
    if (kind == HS_UNDECLARED && hs_function_find(word, 1, &function))
        return parse_call(p, word, start);
    if (p->text[p->at] == '[' || (kind == HS_NAME_OF_ARRAY && hs_peek(p) == '[')) {
        if (!hs_take(p, "[") || !parse_sum(p) || !take_closer(p, "\"]\"") ||
            !hs_push(p, HS_OP_ELEMENT, hs_newest(p), -1, start))
            return false;
        newest_node(p)->length = (int)length;
        return true;
    }
    if (kind == HS_UNDECLARED && p->text[p->at] == '(')
        return refuse_function(p, word, start);
    return (kind == HS_UNDECLARED || hs_peek(p) != '(' || check_product(p, word, kind, start)) &&
           hs_push(p, HS_OP_NAME, -1, -1, start);
}

static bool parse_atom(hs_parser *p)
{
    static const struct {
        const char *sign;
        int numerator, denominator;
    } fractions[] = {{"½", 1, 2}, {"⅓", 1, 3}, {"¼", 1, 4}, {"¾", 3, 4}};
    hs_peek(p);
    const int start = p->at;
    const char *closer = take_opener(p);
    if (closer) {
        if (!parse_either(p) || !take_closer(p, closer))
            return false;
        if (!p->call)
            newest_node(p)->from = start, newest_node(p)->to = p->end;
        return true;
    }
    for (size_t i = 0; i < HS_COUNT(fractions); i++)
        if (hs_take(p, fractions[i].sign))
            return hs_push_number(p, (hs_quad)fractions[i].numerator / fractions[i].denominator,
                                  start);
    if (hs_take(p, "√"))
        return parse_call(p, "sqrt", start);
    if (hs_take(p, "°"))
        return hs_push_number(p, acosq(-1) / 180, start);
    if (hs_at_number(p))
        return hs_scan_number(p);
    return hs_name_length(p->text + p->at) ? parse_name(p)
                                           : hs_refuse_token(p, "a number, a name or \"(\"");
}

/* Whether a factor follows with no * before it. */
static bool at_factor(hs_parser *p)
{
    hs_parser ahead = *p;
    return hs_take_any(&ahead, ANY("(", "[", "{", "√", "°")) || hs_name_length(p->text + ahead.at);
}

/* `from` begins an expression such as a/b, `second` is its b, and factors follow. */
static bool refuse_ambiguous(hs_parser *p, int from, int second)
{
    enum { MOST = 60 };
    const int end = p->end;
    hs_peek(p);
    const int next = p->at;
    while (at_factor(p))
        if (!parse_power(p))
            return false;
    const int rest = p->end - next < MOST ? p->end - next : MOST;
    from = second - from > MOST ? second - 1 : from;
    const char *text = p->text;
    p->at = next;
    return hs_refuse(p->err, "this is ambiguous; write (%.*s)*%.*s or %.*s(%.*s*%.*s)", end - from,
                     text + from, rest, text + next, second - from, text + from, end - second,
                     text + second, rest, text + next);
}

static bool parse_power(hs_parser *p)
{
    hs_peek(p);
    const int from = p->at;
    if (!parse_atom(p))
        return false;
    int exponent;
    if (hs_take_superscript(p, &exponent))
        return raise_newest(p, exponent, from);
    hs_peek(p);
    const int base = hs_newest(p), start = p->at;
    if (!hs_take_any(p, ANY("^", "**", ".^")))
        return true;
    hs_peek(p);
    const int second = p->at;
    if (!parse_signed(p))
        return false;
    const bool touches = hs_peek(p) && p->at == p->end && !strchr(")}", p->text[p->end - 1]);
    if (touches && at_factor(p)) /* as in e^2x */
        return refuse_ambiguous(p, from, second);
    return hs_push(p, HS_OP_POW, base, hs_newest(p), start);
}

static bool enter(hs_parser *p)
{
    hs_peek(p);
    return ++p->depth <= HS_MAX_DEPTH ||
           hs_refuse(p->err, "the expression is nested more than %d deep", HS_MAX_DEPTH);
}

/* Every recursion passes through here. */
static bool parse_signed(hs_parser *p)
{
    if (!enter(p))
        return false;
    const int start = p->at;
    bool ok;
    if (hs_take_any(p, ANY("-", "−")))
        ok = parse_signed(p) && hs_push(p, HS_OP_NEGATE, hs_newest(p), -1, start);
    else
        ok = hs_take(p, "+") ? parse_signed(p) : parse_power(p);
    p->depth--;
    return ok;
}

/* Whether the factor just parsed, from `start`, is a number as written, with or without a sign. */
static bool is_plain_number(const hs_parser *p, int start)
{
    const hs_expr_node *node = newest_node(p);
    hs_parser ahead = *p;
    ahead.at = start;
    hs_take_any(&ahead, ANY("-", "−", "+"));
    return hs_at_number(&ahead) && (node->op == HS_OP_NEGATE ? node[-1] : *node).op == HS_OP_NUMBER;
}

static hs_op take_product_sign(hs_parser *p)
{
    return hs_take_any(p, ANY("*", ".*", "·", "⋅", "×")) ? HS_OP_MULTIPLY
           : hs_take_any(p, ANY("/", "./"))              ? HS_OP_DIVIDE
           : hs_take(p, "%")                             ? HS_OP_REMAINDER
                                                         : HS_OP_NAME;
}

/* A fraction of two plain numbers is a coefficient. After any other, a factor needs its *. */
static bool parse_product(hs_parser *p)
{
    hs_peek(p);
    const int from = p->at;
    if (!parse_signed(p))
        return false;
    bool after_number = is_plain_number(p, from);
    for (int divisor = -1;;) {
        hs_peek(p);
        const int left = hs_newest(p), start = p->at;
        hs_op op = take_product_sign(p);
        if (op == HS_OP_NAME && !at_factor(p))
            return true;
        if (op == HS_OP_NAME && divisor >= 0)
            return enter(p) && refuse_ambiguous(p, from, divisor);
        op = op == HS_OP_NAME ? HS_OP_MULTIPLY : op;
        hs_peek(p);
        const int right = p->at;
        if (!parse_signed(p))
            return false;
        const bool number = is_plain_number(p, right);
        divisor =
            op == HS_OP_MULTIPLY || (op == HS_OP_DIVIDE && after_number && number) ? -1 : right;
        after_number = number && op == HS_OP_MULTIPLY;
        if (!hs_push(p, op, left, hs_newest(p), start))
            return false;
    }
}

static bool parse_sum(hs_parser *p)
{
    if (!parse_product(p))
        return false;
    for (;;) {
        hs_peek(p);
        const int left = hs_newest(p), start = p->at;
        const bool plus = hs_take(p, "+");
        if (!plus && !hs_take_any(p, ANY("-", "−")))
            return true;
        if (!parse_product(p) ||
            !hs_push(p, plus ? HS_OP_ADD : HS_OP_SUBTRACT, left, hs_newest(p), start))
            return false;
    }
}

typedef struct comparison {
    const char *sign;
    hs_op op;
    bool swapped, negated;
} comparison;

static const comparison *take_comparison(hs_parser *p)
{
    static const comparison all[] = {
        {"<=", HS_OP_LESS_EQUAL, false, false}, {"≤", HS_OP_LESS_EQUAL, false, false},
        {">=", HS_OP_LESS_EQUAL, true, false},  {"≥", HS_OP_LESS_EQUAL, true, false},
        {"<", HS_OP_LESS, false, false},        {">", HS_OP_LESS, true, false},
        {"==", HS_OP_EQUAL, false, false},      {"!=", HS_OP_EQUAL, false, true},
        {"≠", HS_OP_EQUAL, false, true},
    };
    for (size_t i = 0; i < HS_COUNT(all); i++)
        if (hs_take(p, all[i].sign))
            return &all[i];
    return NULL;
}

/* a < x < b means both. */
static bool parse_compare(hs_parser *p)
{
    if (!parse_sum(p))
        return false;
    int left = hs_newest(p), earlier = -1;
    for (const comparison *it; (it = take_comparison(p)); earlier = hs_newest(p)) {
        const int start = p->at - (int)strlen(it->sign);
        if (!parse_sum(p))
            return false;
        const int right = hs_newest(p);
        if (!hs_push(p, it->op, it->swapped ? right : left, it->swapped ? left : right, start) ||
            (it->negated && !hs_push(p, HS_OP_NOT, hs_newest(p), -1, start)) ||
            (earlier >= 0 && !hs_push(p, HS_OP_AND, earlier, hs_newest(p), start)))
            return false;
        left = right;
    }
    return true;
}

static bool parse_joined(hs_parser *p, bool (*operand)(hs_parser *), const char *sign, hs_op op)
{
    if (!operand(p))
        return false;
    while (hs_take(p, sign)) {
        const int left = hs_newest(p), start = p->at - (int)strlen(sign);
        if (!operand(p) || !hs_push(p, op, left, hs_newest(p), start))
            return false;
    }
    return true;
}

static bool parse_both(hs_parser *p)
{
    return parse_joined(p, parse_compare, "&&", HS_OP_AND);
}

static bool parse_either(hs_parser *p)
{
    return parse_joined(p, parse_both, "||", HS_OP_OR);
}

bool hs_expr_parse(const char *text, hs_vocabulary names, hs_expr *expr, hamsim_error *err)
{
    int capacity = 0;
    hs_parser p = {expr, names, text, .capacity = &capacity, .err = err};
    *expr = (hs_expr){.text = text};
    if (parse_sum(&p) && (!hs_peek(&p) || hs_refuse_sequel(&p, "an operator")))
        return true;
    return hs_expr_fail_at(text, p.at, err);
}

void hs_expr_clear(hs_expr *expr)
{
    free(expr->nodes);
    *expr = (hs_expr){0};
}
