/* Simplification. Products are regrouped freely, which costs a rounding at most. Sums keep the
 * user's grouping and are never multiplied out, as either could bring in a cancellation. */
#include "models/formula/graph.h"

#include <math.h>

enum { MOST_HALVES = 128, MOST_DISTRIBUTED = 16 };

static hs_term power_of(int base, int halves)
{
    return (hs_term){1, 1, {{base, halves}}};
}

hs_term hs_algebra_term(const hs_graph *g, int id)
{
    const hs_node *node = &g->nodes[id];
    return node->op == HS_OP_NUMBER || node->op == HS_OP_PRODUCT ? node->term : power_of(id, 2);
}

int hs_algebra_node(hs_graph *g, const hs_term *term)
{
    if (term->count == 0 || term->scale == 0)
        return hs_graph_number(g, term->scale);
    if (term->count == 1 && term->scale == 1 && term->factors[0].halves == 2)
        return term->factors[0].base;
    return hs_graph_product(g, term);
}

/* False if the product does not fit in a term. */
static bool merge(const hs_term *x, const hs_term *y, hs_term *out)
{
    *out = (hs_term){.scale = x->scale * y->scale};
    for (int i = 0, j = 0; i < x->count || j < y->count;) {
        const bool from_x =
            j == y->count || (i < x->count && x->factors[i].base <= y->factors[j].base);
        hs_factor factor = from_x ? x->factors[i++] : y->factors[j++];
        if (j < y->count && y->factors[j].base == factor.base)
            factor.halves += y->factors[j++].halves;
        if (factor.halves == 0)
            continue;
        if (out->count == HS_MAX_FACTORS || abs(factor.halves) > MOST_HALVES)
            return false;
        out->factors[out->count++] = factor;
    }
    return true;
}

static int multiply(hs_graph *g, int a, int b)
{
    hs_term x = hs_algebra_term(g, a), y = hs_algebra_term(g, b), product;
    if (!merge(&x, &y, &product)) {
        x = power_of(a, 2);
        y = power_of(b, 2);
        merge(&x, &y, &product);
    }
    return hs_algebra_node(g, &product);
}

static int negate(hs_graph *g, int a)
{
    return multiply(g, hs_graph_number(g, -1), a);
}

static bool is_negative(const hs_graph *g, int id)
{
    return hs_algebra_term(g, id).scale < 0;
}

static int unsigned_part(hs_graph *g, int id)
{
    return is_negative(g, id) ? negate(g, id) : id;
}

/* A whole power goes into the factors, unless it is so high that they might overflow where their
 * product does not. A root never does, as sqrt(x^2) is not x. */
int hs_algebra_power(hs_graph *g, int base, int halves)
{
    if (halves == 0)
        return hs_graph_number(g, 1);
    hs_term term = hs_algebra_term(g, base);
    const int whole = halves / 2;
    bool inside = halves % 2 == 0 && abs(whole) <= MOST_DISTRIBUTED;
    for (int i = 0; inside && i < term.count; i++)
        inside = abs(term.factors[i].halves *= whole) <= MOST_HALVES;
    term.scale = powq(term.scale, whole);
    if (!inside)
        term = power_of(base, halves);
    return hs_algebra_node(g, &term);
}

static int power(hs_graph *g, int base, int exponent)
{
    const hs_quad exact = 2 * g->nodes[exponent].term.scale;
    const double halves = rint((double)exact);
    if (g->nodes[exponent].op != HS_OP_NUMBER || (double)exact != halves ||
        fabs(halves) > MOST_HALVES)
        return hs_graph_operation(g, HS_OP_POW, base, exponent);
    g->has_rounded_exponent |= !hs_is_nearly(exact, halves);
    return hs_algebra_power(g, base, (int)halves);
}

static bool has_factor(const hs_term *term, hs_factor factor)
{
    for (int i = 0; i < term->count; i++)
        if (term->factors[i].base == factor.base && term->factors[i].halves == factor.halves)
            return true;
    return false;
}

/* Whether both terms vary, and have the same constant part but for its sign. */
static bool share_constant(const hs_graph *g, const hs_term terms[2])
{
    for (int side = 0; side < 2; side++) {
        bool varies = false;
        for (int i = 0; i < terms[side].count; i++) {
            const hs_factor factor = terms[side].factors[i];
            if (hs_graph_varies(g, factor.base))
                varies = true;
            else if (!has_factor(&terms[!side], factor))
                return false;
        }
        if (!varies)
            return false;
    }
    return fabsq(terms[0].scale) == fabsq(terms[1].scale);
}

/* Divides both terms by what it pays to take out of their sum, and returns that. Constants are
 * multiplied together before the run, so taking out only some of them would add an operation. */
static hs_term take_common(const hs_graph *g, hs_term terms[2])
{
    const bool constant = share_constant(g, terms);
    hs_term common = {.scale = constant ? fabsq(terms[0].scale) : 1};
    for (int i = 0; i < terms[0].count; i++) {
        const hs_factor factor = terms[0].factors[i];
        if (has_factor(&terms[1], factor) && (constant || hs_graph_varies(g, factor.base)))
            common.factors[common.count++] = factor;
    }
    for (int side = 0; side < 2; side++) {
        hs_term rest = {.scale = terms[side].scale / common.scale};
        for (int i = 0; i < terms[side].count; i++)
            if (!has_factor(&common, terms[side].factors[i]))
                rest.factors[rest.count++] = terms[side].factors[i];
        terms[side] = rest;
    }
    return common;
}

/* The operands are put in order and the first is made positive, so x - y and y - x share a node. */
static int ordered_sum(hs_graph *g, int a, int b)
{
    if (g->nodes[a].op == HS_OP_NUMBER && g->nodes[b].op == HS_OP_NUMBER)
        return hs_graph_number(g, g->nodes[a].term.scale + g->nodes[b].term.scale);
    const int x = unsigned_part(g, a), y = unsigned_part(g, b);
    const bool opposite = is_negative(g, a) != is_negative(g, b);
    if (x == y)
        return multiply(g, hs_graph_number(g, opposite ? 0 : 2), a);
    const int sum =
        hs_graph_operation(g, opposite ? HS_OP_SUBTRACT : HS_OP_ADD, x < y ? x : y, x < y ? y : x);
    return is_negative(g, x < y ? a : b) ? negate(g, sum) : sum;
}

static int add(hs_graph *g, int a, int b)
{
    if (a == HS_ZERO || b == HS_ZERO)
        return a == HS_ZERO ? b : a;
    hs_term terms[] = {hs_algebra_term(g, a), hs_algebra_term(g, b)};
    const hs_term common = take_common(g, terms);
    const int x = hs_algebra_node(g, &terms[0]), y = hs_algebra_node(g, &terms[1]);
    const int sum = ordered_sum(g, x, y);
    return multiply(g, hs_algebra_node(g, &common), sum);
}

/* Signs go outside gates and sums, so that action and reaction share their nodes. */
static int gate(hs_graph *g, int condition, int a)
{
    if (hs_graph_is_number(g, condition) || a == HS_ZERO)
        return condition == HS_ZERO ? HS_ZERO : a;
    const int gated = hs_graph_operation(g, HS_OP_GATE, condition, unsigned_part(g, a));
    return is_negative(g, a) ? negate(g, gated) : gated;
}

int hs_algebra_sum(hs_graph *g, int body, int loop)
{
    if (body == HS_ZERO)
        return HS_ZERO;
    const int sum = hs_graph_sum(g, unsigned_part(g, body), loop, g->loops[loop].parent);
    return is_negative(g, body) ? negate(g, sum) : sum;
}

static int opposite_of(hs_graph *g, int condition)
{
    const hs_node *node = &g->nodes[condition];
    return node->op == HS_OP_NOT ? node->a : hs_graph_operation(g, HS_OP_NOT, condition, HS_ZERO);
}

/* A condition that always holds is the number 1, and one that never does is 0. */
static int join_conditions(hs_graph *g, int op, int a, int b)
{
    if (hs_graph_is_number(g, a))
        return (a == HS_ZERO) == (op == HS_OP_AND) ? a : b;
    if (hs_graph_is_number(g, b))
        return join_conditions(g, op, b, a);
    if (a == b || opposite_of(g, a) == b)
        return a == b ? a : hs_graph_number(g, op == HS_OP_OR);
    return hs_graph_operation(g, op, a < b ? a : b, a < b ? b : a);
}

int hs_algebra_apply(hs_graph *g, int op, int a, int b)
{
    if (op < HS_OP_COUNT && g->nodes[a].op == HS_OP_NUMBER && g->nodes[b].op == HS_OP_NUMBER)
        return hs_graph_number(g, hs_op_apply(op, g->nodes[a].term.scale, g->nodes[b].term.scale));
    switch (op) {
    case HS_OP_NEGATE:
        return negate(g, a);
    case HS_OP_ADD:
        return add(g, a, b);
    case HS_OP_SUBTRACT:
        return add(g, a, negate(g, b));
    case HS_OP_MULTIPLY:
        return multiply(g, a, b);
    case HS_OP_DIVIDE:
        return multiply(g, a, hs_algebra_power(g, b, -2));
    case HS_OP_POW:
        return power(g, a, b);
    case HS_OP_SQRT:
        return hs_algebra_power(g, a, 1);
    case HS_OP_GATE:
        return gate(g, a, b);
    case HS_OP_NOT:
        return opposite_of(g, a);
    case HS_OP_AND:
    case HS_OP_OR:
        return join_conditions(g, op, a, b);
    case HS_OP_COS:
    case HS_OP_SIN: {
        const int value = hs_graph_operation(g, op, unsigned_part(g, a), HS_ZERO);
        return op == HS_OP_SIN && is_negative(g, a) ? negate(g, value) : value;
    }
    default:
        return hs_graph_operation(g, op, a, b);
    }
}
