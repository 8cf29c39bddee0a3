/* Method expressions:  method = name [ "(" [ argument { "," argument } ] ")" ],  where an argument
 * is a method or [ name "=" ] constant. */
#include "integrators/catalogue/expression.h"

#include "integrators/analysis/order.h"
#include "integrators/analysis/structure.h"
#include "integrators/catalogue/catalogue.h"
#include "integrators/methods/tableau.h"
#include "support/expr.h"
#include "support/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LARGE_COEFFICIENT = 100 };

typedef struct parser {
    const char *at;
    const hs_named_tableau *tableaux;
    size_t tableau_count;
    int depth;
    bool builtin;       /* reading a definition from the catalogue */
    int promised_order; /* of what went into the innermost construction that may lose it, or 0 */
    hamsim_error *err;
} parser;

static bool parse_method(parser *in, hs_method *method);

/* In lower case and without spaces, but for one between digits: "gauss(1 2)" is no gauss(12). */
static char *normalize(const char *expression, hamsim_error *err)
{
    char *text = hs_alloc(strlen(expression) + 1, 1, err), *end = text;
    for (const char *at = expression; text && *at; at++) {
        const unsigned char c = *at;
        if (!isspace(c))
            *end++ = (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
        else if (end > text && isdigit((unsigned char)end[-1]) && isdigit((unsigned char)at[1]))
            *end++ = ' ';
    }
    return text;
}

static bool accept(parser *in, char c)
{
    if (*in->at != c)
        return false;
    in->at++;
    return true;
}

static bool refuse_syntax(const parser *in, const char *expected)
{
    if (!*in->at)
        return hs_refuse(in->err, "expected %s at the end", expected);
    return hs_refuse(in->err, "expected %s before \"%.200s\"", expected, in->at);
}

static bool refuse_usage(const parser *in, const hs_catalogue_entry *entry)
{
    if (entry->signature == HS_TAKES_NOTHING)
        return hs_refuse(in->err, "%s takes no arguments", entry->name);
    return hs_refuse(in->err, "wrong arguments for %s: write %s", entry->name, entry->usage);
}

static hs_method_name read_name(parser *in)
{
    hs_method_name name;
    const size_t length = strspn(in->at, "abcdefghijklmnopqrstuvwxyz0123456789_-");
    snprintf(name.text, sizeof name.text, "%.*s", (int)length, in->at);
    in->at += length;
    return name;
}

static bool refuse_name(const parser *in, const char *name)
{
    size_t count = 0;
    while (hs_catalogue_at(count))
        count++;
    HS_AUTO_FREE const char **names = hs_alloc(count + in->tableau_count, sizeof *names, in->err);
    if (!names)
        return false;
    for (size_t i = 0; i < count + in->tableau_count; i++)
        names[i] = i < count ? hs_catalogue_at(i)->name : in->tableaux[i - count].name;
    const char *near = hs_suggest(name, names, count + in->tableau_count);
    if (!near)
        return hs_refuse(in->err, "unknown method \"%s\"; see hamsim list methods", name);
    const hs_catalogue_entry *entry = hs_catalogue_find(near);
    return hs_refuse(in->err, "unknown method \"%s\"; did you mean %s?", name,
                     entry && entry->signature == HS_TAKES_STAGES ? entry->usage : near);
}

/* A constant reaches to the comma or parenthesis that ends its argument. */
static bool parse_constant(parser *in, const char *name, hs_quad *value)
{
    const char *start = in->at;
    for (int open = 0; *in->at && (open || !strchr(",)", *in->at)); in->at++)
        open += (*in->at == '(') - (*in->at == ')');
    HS_AUTO_FREE char *text = hs_format(in->err, "%.*s", (int)(in->at - start), start);
    return text && (hs_expr_constant(text, value, in->err) ||
                    hs_fail_within(in->err, "%s = %.200s", name, text));
}

/* Arguments by position or by name. */
static bool parse_numbers(parser *in, hs_call *call, const char *const *names, int count)
{
    bool given[HS_COUNT(call->number)] = {0};
    int position = 0;
    do {
        int k = position++;
        if (in->at[strcspn(in->at, "=,()")] == '=') {
            const hs_method_name key = read_name(in);
            for (k = 0; k < count && strcmp(key.text, names[k]) != 0;)
                k++;
            if (k == count || !accept(in, '='))
                return hs_refuse(in->err, "%s has no parameter \"%s\": write %s", call->entry->name,
                                 key.text, call->entry->usage);
        }
        if (k >= count || given[k])
            return refuse_usage(in, call->entry);
        given[k] = true;
        if (!parse_constant(in, names[k], &call->number[k]))
            return false;
    } while (accept(in, ','));
    return true;
}

static bool parse_stages(parser *in, hs_call *call)
{
    if (!parse_numbers(in, call, (const char *[]){"s"}, 1))
        return false;
    const hs_quad s = call->number[0];
    if (s == floorq(s) && s >= call->entry->min_stages && s <= HS_MAX_COLLOCATION_STAGES)
        return true;
    return hs_refuse(in->err, "%s takes a whole number of stages from %d to %d, not %g",
                     call->entry->name, call->entry->min_stages, HS_MAX_COLLOCATION_STAGES,
                     (double)s);
}

/* Notes the order that the user may expect of a construction: the lower of its operands'. */
static bool promise_order(parser *in, const hs_call *call)
{
    if (!call->entry->may_lose_order || in->builtin || in->promised_order)
        return true;
    for (int k = 0; k < 2 && call->method[k]; k++) {
        hs_order order;
        if (!hs_order_find(call->method[k], call->method[k]->separable_only, &order, in->err))
            return false;
        if (k == 0 || order.order < in->promised_order)
            in->promised_order = order.order;
    }
    return true;
}

static bool parse_operands(parser *in, hs_call *call, hs_method *operands)
{
    const int most = call->entry->signature == HS_TAKES_METHOD ? 1 : 2;
    int k = 0;
    do {
        if (k == most)
            return refuse_usage(in, call->entry);
        if (!parse_method(in, &operands[k]))
            return false;
        if (operands[k].on_flows)
            return hs_refuse(in->err, "%s does not apply to the Wisdom-Holman and SABA methods",
                             call->entry->name);
        call->method[k] = &operands[k];
        k++;
    } while (accept(in, ','));
    return true;
}

static bool parse_arguments(parser *in, hs_call *call, hs_method *operands)
{
    const hs_signature signature = call->entry->signature;
    if (signature == HS_TAKES_C2_ALPHA) {
        call->number[0] = 0.25Q;
        call->number[1] = 0.5Q;
    }
    if (!accept(in, '(') || accept(in, ')'))
        return signature == HS_TAKES_NOTHING || signature == HS_TAKES_C2_ALPHA ||
               signature == HS_TAKES_CORRECTOR || refuse_usage(in, call->entry);
    bool ok;
    if (operands)
        ok = parse_operands(in, call, operands);
    else if (signature == HS_TAKES_STAGES)
        ok = parse_stages(in, call);
    else if (signature == HS_TAKES_C2_ALPHA)
        ok = parse_numbers(in, call, (const char *[]){"c2", "alpha"}, 2);
    else if (signature == HS_TAKES_CORRECTOR)
        ok = parse_numbers(in, call, (const char *[]){"corrector"}, 1);
    else
        ok = refuse_usage(in, call->entry);
    return ok && (accept(in, ')') || refuse_syntax(in, "\")\""));
}

static bool expand_definition(const hs_call *call, hs_method *method, hamsim_error *err)
{
    const char *definition = call->entry->definition, *mark = strchr(definition, '#');
    char text[128];
    if (mark)
        snprintf(text, sizeof text, "%.*s%d%s", (int)(mark - definition), definition,
                 (int)call->number[0], mark + 1);
    parser in = {.at = mark ? text : definition, .builtin = true, .err = err};
    return parse_method(&in, method);
}

static bool parse_call(parser *in, const hs_catalogue_entry *entry, hs_method *method)
{
    hs_call call = {.entry = entry};
    HS_AUTO_FREE hs_method *operands = NULL;
    if (entry->signature >= HS_TAKES_METHOD) {
        operands = hs_alloc(2, sizeof *operands, in->err);
        if (!operands)
            return false;
    }
    if (!parse_arguments(in, &call, operands))
        return false;
    method->precision = HS_COMPUTED_PRECISION;
    if (call.method[0])
        hs_method_inherit(call.method[0], method);
    if (!(entry->definition ? expand_definition : entry->build)(&call, method, in->err))
        return false;
    method->separable_only |= entry->separable_only;
    method->on_flows = entry->on_flows;
    return promise_order(in, &call);
}

static bool parse_name(parser *in, hs_method *method)
{
    const hs_method_name name = read_name(in);
    if (!name.text[0])
        return refuse_syntax(in, "the name of a method");
    const hs_catalogue_entry *entry = hs_catalogue_find(name.text);
    if (entry)
        return parse_call(in, entry, method);
    for (size_t i = 0; i < in->tableau_count; i++)
        if (!strcasecmp(name.text, in->tableaux[i].name))
            return hs_named_tableau_load(&in->tableaux[i], method, in->err);
    return refuse_name(in, name.text);
}

static bool parse_method(parser *in, hs_method *method)
{
    if (++in->depth > HS_MAX_DEPTH)
        return hs_refuse(in->err, "it is nested more than %d deep", HS_MAX_DEPTH);
    if (!parse_name(in, method))
        return false;
    in->depth--;
    if (!method->partitioned)
        hs_tableau_copy(&method->p, &method->q);
    hs_tableau_flush(&method->p);
    hs_tableau_flush(&method->q);
    return hs_method_size(method) <= 1e30Q ||
           hs_refuse(in->err, "its coefficients are too large to be of use");
}

/* pair(M) is symplectic whatever M's digits, but a rounded Gauss method is only nearly so. */
static bool warn_of_rounding(hs_method *method, hamsim_error *err)
{
    bool nearly, exactly;
    HS_AUTO_FREE hs_method *written = hs_method_as_written(method, err);
    if (!written || !hs_method_test_symplectic(method, true, &nearly, err) ||
        !hs_method_test_symplectic(written, true, &exactly, err))
        return false;
    hs_method_warn(method,
                   "its coefficients are rounded to %d digits, so %s only to about %.0e, and %s at "
                   "that level however small the step; give more digits, or expressions",
                   method->rounding.digits,
                   nearly && !exactly ? "its order and symplecticity hold" : "its order holds",
                   (double)method->precision,
                   exactly ? "the solution may drift" : "the solution and its energy may drift");
    return true;
}

static bool write_warning(const parser *in, hs_method *method)
{
    if (method->rounding.digits && !warn_of_rounding(method, in->err))
        return false;
    if (in->promised_order) {
        hs_order order;
        if (!hs_order_find(method, method->separable_only, &order, in->err))
            return false;
        if (order.exact && order.order < in->promised_order)
            hs_method_warn(method,
                           "the order dropped from %d to %d: this construction does not keep the "
                           "order of every method",
                           in->promised_order, order.order);
    }
    const double size = (double)hs_method_size(method);
    if (size > LARGE_COEFFICIENT)
        hs_method_warn(method,
                       "large coefficients, up to %.3g, magnify round-off: the tableau is nearly "
                       "singular",
                       size);
    return true;
}

hs_method *hs_method_parse(const char *expression, const hs_named_tableau *tableaux, size_t count,
                           hamsim_error *err)
{
    HS_AUTO_FREE char *text = normalize(expression, err);
    hs_method *method = text ? hs_alloc(1, sizeof *method, err) : NULL;
    if (!method)
        return NULL;
    parser in = {.at = text, .tableaux = tableaux, .tableau_count = count, .err = err};
    if (parse_method(&in, method) && (!*in.at || refuse_syntax(&in, "the end of the method")) &&
        write_warning(&in, method))
        return method;
    free(method);
    if (strpbrk(text, "(), ") || *in.at)
        hs_error_prefix(err, "%.200s%s", expression, strlen(expression) > 200 ? "..." : "");
    return NULL;
}
