/* Reverse-mode differentiation: one sweep from the root gives every derivative, each node handing
 * the root's derivative by itself, its adjoint, on to its operands. An operand outside the node's
 * loop gets the sum over that loop. */
#include "models/formula/convert.h"

/* The derivatives of op(a, b) by a and by b. With no rule, it is 0. */
static const char *const rules[HS_OP_COUNT][2] = {
    [HS_OP_ADD] = {"1", "1"},
    [HS_OP_SUBTRACT] = {"1", "-1"},
    [HS_OP_POW] = {"b * a^(b - 1)", "a^b * log(a)"},
    [HS_OP_ATAN2] = {"b / (a^2 + b^2)", "-a / (a^2 + b^2)"},
    [HS_OP_CBRT] = {"1 / (3 * cbrt(a)^2)"},
    [HS_OP_ABS] = {"sign(a)"},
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
    [HS_OP_TANH] = {"1 / cosh(a)^2"},
    [HS_OP_ASINH] = {"1 / sqrt(a^2 + 1)"},
    [HS_OP_ACOSH] = {"1 / sqrt(a^2 - 1)"},
    [HS_OP_ATANH] = {"1 / (1 - a^2)"},
    [HS_OP_ERF] = {"2 / sqrt(pi) * exp(-a^2)"},
    [HS_OP_ERFC] = {"-2 / sqrt(pi) * exp(-a^2)"},
};

/* For a power of acos(a), as in the energy of a bond's angle, which is smooth at a = 1. */
static const char ANGLE_RULE[] = "-if(a < 1, acos(a) / sqrt(1 - a^2), 1) / acos(a)";

/* Where a gate is shut, what lies behind it may be NaN, and must not reach the gradient even times
 * zero. So an adjoint comes with the condition under which it counts. */
typedef struct adjoint {
    int value, condition;
    bool is_gated; /* the value is 0 wherever the condition fails */
} adjoint;

typedef struct sweep {
    hs_graph *g;
    adjoint *adjoints;
    int id;
    hs_node node; /* a copy, as the graph moves when it grows */
} sweep;

static int resolve_operand(void *context, const hs_expr *expr, const hs_expr_node *name,
                           int subscript)
{
    (void)subscript;
    const sweep *s = context;
    return expr->text[name->start] == 'a' ? s->node.a : s->node.b;
}

static int gated(hs_graph *g, adjoint it)
{
    return it.is_gated ? it.value : hs_algebra_apply(g, HS_OP_GATE, it.condition, it.value);
}

static adjoint summed(hs_graph *g, adjoint share, int loop)
{
    if (g->nodes[share.condition].loop != loop)
        return (adjoint){hs_algebra_sum(g, share.value, loop), share.condition, share.is_gated};
    const int once = hs_algebra_apply(g, HS_OP_GATE, share.condition, hs_graph_number(g, 1));
    const int ever = hs_algebra_apply(g, HS_OP_LESS, HS_ZERO, hs_algebra_sum(g, once, loop));
    return (adjoint){hs_algebra_sum(g, gated(g, share), loop), ever, true};
}

static adjoint added(hs_graph *g, adjoint x, adjoint y)
{
    if (x.value == HS_ZERO)
        return y;
    if (x.condition == y.condition)
        return (adjoint){hs_algebra_apply(g, HS_OP_ADD, x.value, y.value), x.condition,
                         x.is_gated && y.is_gated};
    const int first = gated(g, x), second = gated(g, y);
    const int value = hs_algebra_apply(g, HS_OP_ADD, first, second);
    return (adjoint){value, hs_algebra_apply(g, HS_OP_OR, x.condition, y.condition), true};
}

static void hand_on(sweep *s, int operand, int derivative)
{
    hs_graph *g = s->g;
    const adjoint own = s->adjoints[s->id];
    adjoint share = {hs_algebra_apply(g, HS_OP_MULTIPLY, own.value, derivative), own.condition,
                     own.is_gated && hs_graph_is_number(g, derivative) && s->node.op != HS_OP_GATE};
    if (s->node.op == HS_OP_GATE)
        share.condition = hs_algebra_apply(g, HS_OP_AND, share.condition, s->node.a);
    int loop = s->node.op == HS_OP_SUM ? s->node.index : s->node.loop;
    for (; loop > g->nodes[operand].loop; loop = g->loops[loop].parent)
        share = summed(g, share, loop);
    s->adjoints[operand] = added(g, s->adjoints[operand], share);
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

static const char *rule_of(const sweep *s, int side)
{
    if (s->node.op == (side ? HS_OP_GATE : HS_OP_SUM))
        return "1";
    const hs_term adjoint = hs_algebra_term(s->g, s->adjoints[s->id].value);
    for (int i = 0; s->node.op == HS_OP_ACOS && i < adjoint.count; i++)
        if (adjoint.factors[i].base == s->id && adjoint.factors[i].halves >= 2)
            return ANGLE_RULE;
    return s->node.op < HS_OP_COUNT ? rules[s->node.op][side] : NULL;
}

static bool visit(sweep *s)
{
    s->g->origin = s->node.origin;
    for (int i = 0; i < s->node.term.count; i++) {
        const int base = s->node.term.factors[i].base;
        if (hs_graph_moves(s->g, base))
            hand_on(s, base, lower_exponent(s->g, s->node.term, i));
    }
    for (int side = 0; side < 2; side++) {
        const int operand = side ? s->node.b : s->node.a;
        if (!hs_graph_moves(s->g, operand) || !rule_of(s, side))
            continue;
        hs_converter converter = {s->g, {NULL, s}, resolve_operand, .is_rule = true};
        const int derivative = hs_convert(&converter, rule_of(s, side));
        if (derivative < 0 && !s->g->failed && s->node.op == HS_OP_POW)
            return hs_refuse(s->g->err, "a power with a varying exponent needs a positive base");
        if (derivative < 0)
            return false;
        hand_on(s, operand, derivative);
    }
    return true;
}

hs_output *hs_graph_derive(hs_graph *g, int root, int *count)
{
    HS_AUTO_FREE adjoint *adjoints = hs_alloc(root + 1, sizeof *adjoints, g->err);
    if (!adjoints)
        return NULL;
    adjoints[root].value = adjoints[root].condition = hs_graph_number(g, 1);
    for (int id = root; id > HS_ZERO; id--)
        if (adjoints[id].value != HS_ZERO && !visit(&(sweep){g, adjoints, id, g->nodes[id]}))
            return NULL;
    hs_output *outputs = hs_alloc(root + 1, sizeof *outputs, g->err);
    *count = 0;
    for (int id = 0; outputs && id <= root; id++) {
        const hs_node node = g->nodes[id];
        if (node.op == HS_OP_NAME && hs_graph_moves(g, id) && adjoints[id].value != HS_ZERO) {
            const int array = node.depends & HS_ON_Q   ? HS_BY_Q
                              : node.depends & HS_ON_P ? HS_BY_P
                                                       : HS_BY_T;
            outputs[(*count)++] =
                (hs_output){gated(g, adjoints[id]), node.loop, array, node.index, node.a};
        }
    }
    if (!g->failed)
        return outputs;
    free(outputs);
    return NULL;
}

int hs_graph_add_slopes(hs_graph *g, int root, hs_slope_term *term)
{
    int count = 0, total = HS_ZERO;
    HS_AUTO_FREE hs_output *slopes = hs_graph_derive(g, root, &count);
    for (int i = 0; slopes && i < count; i++) {
        int sum = term(g, &slopes[i]);
        for (int loop = slopes[i].loop; loop != HS_NO_LOOP; loop = g->loops[loop].parent)
            sum = hs_algebra_sum(g, sum, loop);
        total = hs_algebra_apply(g, HS_OP_ADD, total, sum);
    }
    return slopes && !g->failed ? total : -1;
}
