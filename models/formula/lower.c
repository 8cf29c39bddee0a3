/* From algebra to machine operations. Signs are kept outermost, where a sum absorbs them. */
#include "models/formula/graph.h"

typedef struct value {
    int id; /* in the code */
    bool needed;
    bool is_angle; /* then its sine and cosine are in the code too */
    int sine, cosine;
} value;

typedef struct lowering {
    hs_graph *algebra, *code;
    value *values; /* of each node of the algebra */
} lowering;

static bool is_negation(const hs_graph *code, int id)
{
    return code->nodes[id].op == HS_OP_NEGATE;
}

static int unary(hs_graph *code, int op, int a)
{
    return hs_graph_operation(code, op, a, HS_ZERO);
}

static int negate_if(hs_graph *code, bool condition, int a)
{
    if (!condition)
        return a;
    return is_negation(code, a) ? code->nodes[a].a : unary(code, HS_OP_NEGATE, a);
}

static int bare(hs_graph *code, int a)
{
    return negate_if(code, is_negation(code, a), a);
}

static bool is_one(const hs_graph *code, int id)
{
    return code->nodes[id].op == HS_OP_NUMBER && hs_is_nearly(code->nodes[id].term.scale, 1);
}

static int commute(hs_graph *code, int op, int a, int b)
{
    return hs_graph_operation(code, op, a < b ? a : b, a < b ? b : a);
}

static int multiply(hs_graph *code, int a, int b)
{
    const int x = bare(code, a), y = bare(code, b);
    int product = is_one(code, x) ? y : x;
    if (!is_one(code, x) && !is_one(code, y))
        product = commute(code, HS_OP_MULTIPLY, x, y);
    return negate_if(code, (x != a) != (y != b), product);
}

static int add(hs_graph *code, int a, int b)
{
    const int x = bare(code, a), y = bare(code, b);
    if ((x != a) == (y != b))
        return negate_if(code, x != a, commute(code, HS_OP_ADD, x, y));
    return hs_graph_operation(code, HS_OP_SUBTRACT, x == a ? x : y, x == a ? y : x);
}

static int whole_power(hs_graph *code, int base, int exponent)
{
    if (exponent <= 1)
        return exponent ? base : hs_graph_number(code, 1);
    const int rest = whole_power(code, base, exponent % 2 ? exponent - 1 : exponent / 2);
    return multiply(code, rest, exponent % 2 ? base : rest);
}

/* All the negative powers of one base share one division. */
static int power(hs_graph *code, int base, int halves)
{
    if (halves == -1)
        return unary(code, HS_OP_RSQRT, base);
    if (halves % 2) {
        const int root = unary(code, halves > 0 ? HS_OP_SQRT : HS_OP_RSQRT3, base);
        return multiply(code, power(code, base, halves > 0 ? halves - 1 : halves + 3), root);
    }
    if (halves < 0)
        base = hs_graph_operation(code, HS_OP_DIVIDE, hs_graph_number(code, 1), base);
    return whole_power(code, base, abs(halves) / 2);
}

/* Computed once, before the run, so with a true division. */
static int lower_constant(const lowering *l, const hs_term *term)
{
    int parts[] = {hs_graph_number(l->code, term->scale), hs_graph_number(l->code, 1)};
    for (int i = 0; i < term->count; i++) {
        const hs_factor factor = term->factors[i];
        const int next = power(l->code, l->values[factor.base].id, abs(factor.halves));
        parts[factor.halves < 0] = multiply(l->code, parts[factor.halves < 0], next);
    }
    if (is_one(l->code, parts[1]))
        return parts[0];
    return hs_graph_operation(l->code, HS_OP_DIVIDE, parts[0], parts[1]);
}

/* Cuts a product, less its sign, into its constant part and then each varying power. */
static int cut_product(hs_graph *algebra, hs_term term, int pieces[HS_MAX_FACTORS + 1])
{
    hs_term constant = {.scale = fabsq(term.scale)};
    int count = 1;
    for (int i = 0; i < term.count; i++) {
        if (hs_graph_varies(algebra, term.factors[i].base))
            pieces[count++] = hs_graph_product(algebra, &(hs_term){1, 1, {term.factors[i]}});
        else
            constant.factors[constant.count++] = term.factors[i];
    }
    pieces[0] = hs_algebra_node(algebra, &constant);
    return count;
}

typedef struct piece {
    int id, loop, uses, latency;
} piece;

/* Pieces of outer loops come first. Then come those that many products have, so that those share
 * their first multiplications; among equals, the one that is ready last comes last. */
static int compare_pieces(const void *left, const void *right)
{
    const piece *a = left, *b = right;
    if (a->loop != b->loop)
        return a->loop - b->loop;
    if (a->uses != b->uses)
        return b->uses - a->uses;
    return a->latency != b->latency ? a->latency - b->latency : a->id - b->id;
}

static int lower_product(const lowering *l, const hs_term *term)
{
    int ids[HS_MAX_FACTORS + 1];
    piece pieces[HS_MAX_FACTORS + 1];
    const int count = cut_product(l->algebra, *term, ids);
    if (l->algebra->failed)
        return HS_ZERO;
    for (int i = 0; i < count; i++) {
        const hs_term part = hs_algebra_term(l->algebra, ids[i]);
        const int id =
            i == 0 ? lower_constant(l, &part)
                   : power(l->code, l->values[part.factors[0].base].id, part.factors[0].halves);
        pieces[i] = (piece){id, l->code->nodes[id].loop, l->algebra->nodes[ids[i]].tally,
                            l->code->nodes[id].latency};
    }
    qsort(pieces, count, sizeof *pieces, compare_pieces);
    int product = pieces[0].id;
    for (int i = 1; i < count; i++)
        product = multiply(l->code, product, pieces[i].id);
    return negate_if(l->code, term->scale < 0, product);
}

/* A variable, or with the kind HS_ON_INDEX the whole number itself. Subscripts stay algebra. */
static int lower_subscripted(const lowering *l, const hs_node *node, int subscript)
{
    return hs_graph_add(l->code, (hs_node){.op = HS_OP_NAME,
                                           .index = node->index,
                                           .subscript = subscript,
                                           .loop = node->loop,
                                           .depends = node->depends});
}

static bool is_multiple_of_excess(const hs_graph *algebra, int id)
{
    const hs_term term = hs_algebra_term(algebra, id);
    return term.count == 1 && algebra->nodes[term.factors[0].base].op == HS_OP_EXCESS;
}

static int lower_node(const lowering *l, const hs_node *node, int id)
{
    const value a = l->values[node->a], b = l->values[node->b];
    switch (node->op) {
    case HS_OP_NUMBER:
        return hs_graph_number(l->code, node->term.scale);
    case HS_OP_NAME:
        return lower_subscripted(l, node, node->a);
    case HS_OP_INDEX:
    case HS_OP_REMAINDER:
        return lower_subscripted(l, node, id);
    case HS_OP_SUM:
        return negate_if(l->code, is_negation(l->code, a.id),
                         hs_graph_sum(l->code, bare(l->code, a.id), node->index, node->loop));
    case HS_OP_EXP:
        return unary(l->code,
                     is_multiple_of_excess(l->algebra, node->a) ? HS_OP_RARE_EXP : HS_OP_EXP, a.id);
    case HS_OP_PRODUCT:
        return lower_product(l, &node->term);
    case HS_OP_ADD:
    case HS_OP_SUBTRACT:
        return add(l->code, a.id, negate_if(l->code, node->op == HS_OP_SUBTRACT, b.id));
    case HS_OP_SIN:
        return a.sine;
    case HS_OP_COS:
        return a.cosine;
    default:
        return hs_graph_operation(l->code, node->op, a.id, b.id);
    }
}

static bool is_double(const hs_node *node)
{
    return node->term.scale == 2 && node->term.count == 1 && node->term.factors[0].halves == 2;
}

/* The sum of two angles that are needed anyway takes the addition theorems instead of a call. */
static void lower_angle(const lowering *l, const hs_node *node, value *angle)
{
    hs_graph *code = l->code;
    const bool twice = is_double(node);
    const bool sum = twice || node->op == HS_OP_ADD || node->op == HS_OP_SUBTRACT;
    const value a = l->values[twice ? node->term.factors[0].base : node->a];
    const value b = twice ? a : l->values[node->b];
    if (!sum || !a.is_angle || !b.is_angle) {
        angle->sine = unary(code, HS_OP_SIN, angle->id);
        angle->cosine = unary(code, HS_OP_COS, angle->id);
        return;
    }
    const int b_sine = negate_if(code, node->op == HS_OP_SUBTRACT, b.sine);
    const int sc = multiply(code, a.sine, b.cosine), cs = multiply(code, a.cosine, b_sine);
    const int cc = multiply(code, a.cosine, b.cosine), ss = multiply(code, a.sine, b_sine);
    angle->sine = add(code, sc, cs);
    angle->cosine = add(code, cc, negate_if(code, true, ss));
}

/* A result's sign goes into a difference or a constant, where it costs nothing. In a loop, results
 * are added to their places, so there the sign costs nothing as it is. */
static int absorb_sign(hs_graph *code, int id)
{
    if (!is_negation(code, id) || !hs_graph_varies(code, id) || code->nodes[id].loop)
        return id;
    const hs_node inner = code->nodes[code->nodes[id].a];
    if (inner.op == HS_OP_SUBTRACT)
        return hs_graph_operation(code, HS_OP_SUBTRACT, inner.b, inner.a);
    if (inner.op != HS_OP_MULTIPLY)
        return id;
    const bool first = code->nodes[inner.a].latency < code->nodes[inner.b].latency ||
                       !hs_graph_varies(code, inner.a);
    const int flipped = absorb_sign(code, negate_if(code, true, first ? inner.a : inner.b));
    return hs_graph_operation(code, HS_OP_MULTIPLY, flipped, first ? inner.b : inner.a);
}

/* Marks what the roots need, and leaves in each piece's tally how many products have it. */
static void survey(const lowering *l, const int *roots, int count)
{
    hs_graph *algebra = l->algebra;
    const int nodes = algebra->count;
    hs_graph_count_uses(algebra, roots, count);
    for (int id = 0; id < nodes; id++) {
        hs_node *node = &algebra->nodes[id];
        l->values[id].needed = node->tally;
        if (node->tally && (node->op == HS_OP_SIN || node->op == HS_OP_COS))
            l->values[node->a].is_angle = true;
        node->tally = 0;
    }
    for (int id = 0; id < nodes; id++) {
        int pieces[HS_MAX_FACTORS + 1];
        if (l->values[id].needed && algebra->nodes[id].op == HS_OP_PRODUCT)
            for (int i = cut_product(algebra, algebra->nodes[id].term, pieces); i-- > 0;)
                algebra->nodes[pieces[i]].tally++;
    }
}

bool hs_graph_lower(hs_graph *algebra, int *roots, int count, hs_graph *code)
{
    const int nodes = algebra->count;
    HS_AUTO_FREE value *values = hs_alloc(nodes, sizeof *values, code->err);
    if (!values)
        return false;
    const lowering l = {algebra, code, values};
    survey(&l, roots, count);
    for (int id = 0; id < nodes; id++) {
        if (!values[id].needed)
            continue;
        const hs_node node = algebra->nodes[id];
        values[id].id = lower_node(&l, &node, id);
        if (values[id].is_angle)
            lower_angle(&l, &node, &values[id]);
    }
    for (int i = 0; i < count; i++)
        roots[i] = absorb_sign(code, values[roots[i]].id);
    return !algebra->failed && !code->failed;
}
