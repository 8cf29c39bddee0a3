/* 1/(1 + exp(u)), log(cosh(u)) and their derivatives are tame for any u, but as written they pass
 * through infinity. So whatever grows like an exponential is also known as mantissa *
 * exp(exponent), and that form is used where it is divided by, multiplied by its like, or tamed by
 * a function.
 *
 * A sum takes out exp(M), where M is the excess of its larger exponent. That is an identity for any
 * M, so M counts as a constant in the derivatives. While the exponents are moderate M is 0, and the
 * arithmetic is the user's own. */
#include "models/formula/graph.h"

/* Far beyond where atan, tanh, erf or exp(-x) still change, yet the square of its exp is finite. */
enum { SATURATING_EXPONENT = 200 };

typedef struct form {
    int plain, mantissa, exponent;
    bool grows;
} form;

static int unary(hs_graph *g, int op, int a)
{
    return hs_algebra_apply(g, op, a, HS_ZERO);
}

static int plus(hs_graph *g, int a, int b)
{
    return hs_algebra_apply(g, HS_OP_ADD, a, b);
}

static int minus(hs_graph *g, int a, int b)
{
    return hs_algebra_apply(g, HS_OP_SUBTRACT, a, b);
}

static int times(hs_graph *g, int a, int b)
{
    return hs_algebra_apply(g, HS_OP_MULTIPLY, a, b);
}

static int excess(hs_graph *g, int a, int b)
{
    return hs_graph_operation(g, HS_OP_EXCESS, a < b ? a : b, a < b ? b : a);
}

/* The value times exp(-shift). */
static int shifted(hs_graph *g, form x, int shift)
{
    return times(g, x.mantissa, unary(g, HS_OP_EXP, minus(g, x.exponent, shift)));
}

static form tame(int plain)
{
    return (form){plain, plain, HS_ZERO, false};
}

static int saturated(hs_graph *g, form x)
{
    const int most = hs_graph_number(g, SATURATING_EXPONENT);
    const int beyond = hs_algebra_apply(g, HS_OP_LESS, most, x.exponent);
    const int within = hs_algebra_apply(g, HS_OP_GATE, unary(g, HS_OP_NOT, beyond), x.exponent);
    x.exponent = plus(g, within, hs_algebra_apply(g, HS_OP_GATE, beyond, most));
    return shifted(g, x, HS_ZERO);
}

static form product_form(hs_graph *g, const form *forms, int id)
{
    const hs_term term = g->nodes[id].term;
    int growing = 0;
    bool divides = false, changed = false;
    for (int i = 0; i < term.count; i++) {
        const form *base = &forms[term.factors[i].base];
        growing += base->grows;
        divides |= base->grows && term.factors[i].halves < 0;
        changed |= base->plain != term.factors[i].base;
    }
    const int scale = hs_graph_number(g, term.scale);
    form result = {changed ? scale : id, scale, HS_ZERO, growing > 0};
    for (int i = 0; (changed || growing) && i < term.count; i++) {
        const form base = forms[term.factors[i].base];
        const int halves = term.factors[i].halves;
        if (changed)
            result.plain = times(g, result.plain, hs_algebra_power(g, base.plain, halves));
        result.mantissa = times(g, result.mantissa, hs_algebra_power(g, base.mantissa, halves));
        result.exponent =
            plus(g, result.exponent, times(g, hs_graph_number(g, halves / 2.0), base.exponent));
    }
    if (divides || growing > 1)
        result.plain = shifted(g, result, HS_ZERO);
    return growing ? result : tame(result.plain);
}

/* Of exp and its kin, at an argument that moves. */
static form exponential_form(hs_graph *g, int op, int u)
{
    const int plain = unary(g, op, u), one = hs_graph_number(g, 1);
    if (op == HS_OP_EXP)
        return (form){plain, one, u, true};
    const int M = excess(g, u, op == HS_OP_EXPM1 ? HS_ZERO : unary(g, HS_OP_NEGATE, u));
    if (op != HS_OP_EXPM1)
        return (form){plain, unary(g, op, minus(g, u, times(g, unary(g, HS_OP_SIGN, u), M))), M,
                      true};
    const int rest = minus(g, one, shifted(g, tame(one), M));
    return (form){plain, plus(g, unary(g, op, minus(g, u, M)), rest), M, true};
}

/* `plain` is op(a, b) as it stands, and a or b grows. */
static form form_after(hs_graph *g, int op, form a, form b, int plain)
{
    const int one = hs_graph_number(g, 1);
    switch (op) {
    case HS_OP_ADD:
    case HS_OP_SUBTRACT: {
        const int M = excess(g, a.exponent, b.exponent), first = shifted(g, a, M);
        return (form){plain, hs_algebra_apply(g, op, first, shifted(g, b, M)), M, true};
    }
    case HS_OP_ABS:
        return (form){plain, unary(g, op, a.mantissa), a.exponent, true};
    case HS_OP_POW: {
        if (!a.grows)
            return tame(plain);
        const int mantissa = hs_algebra_apply(g, op, a.mantissa, b.plain);
        form result = {plain, mantissa, times(g, b.plain, a.exponent), true};
        result.plain = shifted(g, result, HS_ZERO);
        return result;
    }
    case HS_OP_LOG:
    case HS_OP_LOG10: {
        const int rest =
            times(g, hs_graph_number(g, op == HS_OP_LOG ? 1 : 1 / logq(10)), a.exponent);
        return tame(plus(g, unary(g, op, a.mantissa), rest));
    }
    case HS_OP_LOG1P: {
        const int M = excess(g, a.exponent, HS_ZERO),
                  rest = minus(g, shifted(g, tame(one), M), one);
        return tame(plus(g, unary(g, op, plus(g, shifted(g, a, M), rest)), M));
    }
    case HS_OP_ATAN:
    case HS_OP_TANH:
    case HS_OP_ERF:
    case HS_OP_ERFC:
        return tame(unary(g, op, saturated(g, a)));
    default:
        return tame(plain);
    }
}

static form form_of(hs_graph *g, const form *forms, int id)
{
    const hs_node node = g->nodes[id];
    if (!hs_graph_moves(g, id) || node.op == HS_OP_NAME)
        return tame(id);
    g->origin = node.origin;
    if (node.op == HS_OP_PRODUCT)
        return product_form(g, forms, id);
    const form a = forms[node.a], b = forms[node.b];
    if (node.op == HS_OP_SUM)
        return tame(hs_algebra_sum(g, a.plain, node.index));
    if (node.op == HS_OP_EXP || node.op == HS_OP_EXPM1 || node.op == HS_OP_SINH ||
        node.op == HS_OP_COSH)
        return exponential_form(g, node.op, a.grows ? saturated(g, a) : a.plain);
    const bool changed = a.plain != node.a || b.plain != node.b;
    const int plain = changed ? hs_algebra_apply(g, node.op, a.plain, b.plain) : id;
    return a.grows || b.grows ? form_after(g, node.op, a, b, plain) : tame(plain);
}

int hs_graph_avoid_overflow(hs_graph *g, int root)
{
    HS_AUTO_FREE form *forms = root < 0 ? NULL : hs_alloc(root + 1, sizeof *forms, g->err);
    if (!forms)
        return -1;
    hs_graph_count_uses(g, &root, 1);
    for (int id = 0; id <= root; id++)
        if (g->nodes[id].tally)
            forms[id] = form_of(g, forms, id);
    return g->failed ? -1 : forms[root].plain;
}
