/* Reverse-mode differentiation: one sweep from the root gives every derivative, each node handing
 * the root's derivative by itself, its adjoint, on to its operands. */
#include "models/formula/graph.h"

/* The derivatives of op(a, b) by a and by b. */
static const char *const rules[HS_OP_COUNT][2] = {
    [HS_OP_ADD] = {"1", "1"},
    [HS_OP_SUBTRACT] = {"1", "-1"},
    [HS_OP_POW] = {"b * a^(b - 1)", "a^b * log(a)"},
    [HS_OP_ATAN2] = {"b / (a^2 + b^2)", "-a / (a^2 + b^2)"},
    [HS_OP_CBRT] = {"1 / (3 * cbrt(a)^2)"},
    [HS_OP_ABS] = {"sign_of_a"},
    [HS_OP_EXP] = {"exp(a)"},
    [HS_OP_EXPM1] = {"exp(a)"},
    [HS_OP_LOG] = {"1 / a"},
    [HS_OP_LOG1P] = {"1 / (1 + a)"},
    [HS_OP_LOG10] = {"1 / (a * log(10))"},
    [HS_OP_SIN] = {"cos(a)"},
    [HS_OP_COS] = {"-sin(a)"},
    [HS_OP_TAN] = {"1 + tan(a)^2"},
    [HS_OP_ASIN] = {"1 / sqrt(1 - a^2)"},
    [HS_OP_ACOS] = {"-1 / sqrt(1 - a^2)"},
    [HS_OP_ATAN] = {"1 / (1 + a^2)"},
    [HS_OP_SINH] = {"cosh(a)"},
    [HS_OP_COSH] = {"sinh(a)"},
    [HS_OP_TANH] = {"1 - tanh(a)^2"},
    [HS_OP_ASINH] = {"1 / sqrt(a^2 + 1)"},
    [HS_OP_ACOSH] = {"1 / sqrt(a^2 - 1)"},
    [HS_OP_ATANH] = {"1 / (1 - a^2)"},
};

typedef struct sweep {
    hs_graph *g;
    int *adjoints;
    int id;
    hs_node node; /* a copy, as the graph moves when it grows */
} sweep;

static int resolve_operand(void *context, const hs_expr *expr, const hs_expr_node *name)
{
    const sweep *s = context;
    if (name->length > 1)
        return hs_algebra_apply(s->g, HS_OP_SIGN, s->node.a, HS_ZERO);
    return expr->text[name->start] == 'a' ? s->node.a : s->node.b;
}

static void hand_on(sweep *s, int operand, int derivative)
{
    const int share = hs_algebra_apply(s->g, HS_OP_MULTIPLY, s->adjoints[s->id], derivative);
    s->adjoints[operand] = hs_algebra_apply(s->g, HS_OP_ADD, s->adjoints[operand], share);
}

/* The derivative of a product by the base of its i-th factor, which never divides by that base. */
static int lower_exponent(hs_graph *g, hs_term term, int i)
{
    term.scale *= term.factors[i].halves / 2.0;
    if ((term.factors[i].halves -= 2) == 0)
        for (term.count--; i < term.count; i++)
            term.factors[i] = term.factors[i + 1];
    return hs_algebra_node(g, &term);
}

static bool visit(sweep *s)
{
    for (int i = 0; i < s->node.term.count; i++) {
        const int base = s->node.term.factors[i].base;
        if (hs_graph_varies(s->g, base))
            hand_on(s, base, lower_exponent(s->g, s->node.term, i));
    }
    for (int side = 0; side < 2; side++) {
        const int operand = side ? s->node.b : s->node.a;
        if (!hs_graph_varies(s->g, operand))
            continue;
        const int derivative = hs_algebra_parse(s->g, rules[s->node.op][side], resolve_operand, s);
        if (derivative < 0 && !s->g->failed && s->node.op == HS_OP_POW)
            return hs_refuse(s->g->err, "a power with a varying exponent needs a positive base");
        if (derivative < 0)
            return false;
        hand_on(s, operand, derivative);
    }
    return true;
}

bool hs_graph_derive(hs_graph *g, int root, const int *variables, int count, int *derivatives)
{
    HS_AUTO_FREE int *adjoints = hs_alloc(g->count, sizeof *adjoints, g->err);
    if (!adjoints)
        return false;
    adjoints[root] = hs_graph_number(g, 1);
    for (int id = root; id > HS_ZERO; id--)
        if (adjoints[id] != HS_ZERO && !visit(&(sweep){g, adjoints, id, g->nodes[id]}))
            return false;
    for (int i = 0; i < count; i++)
        derivatives[i] = adjoints[variables[i]];
    return !g->failed;
}
