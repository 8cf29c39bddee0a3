/* Interval arithmetic over boxes of indices, which are halved until the answer is plain. */
#include "models/formula/whole.h"

#include <math.h>

enum { MOST_PARTS = 256, MOST_BOXES = 1 << 22 };
static const double LARGEST = 1e15;
static const hs_interval ANYTHING = {-INFINITY, INFINITY};

static bool is_whole(const hs_graph *g, int id, int *parts)
{
    const hs_node *node = &g->nodes[id];
    if (++*parts > MOST_PARTS || node->term.scale != floorq(node->term.scale) ||
        fabsq(node->term.scale) > LARGEST)
        return false;
    for (int i = 0; i < node->term.count; i++)
        if (node->term.factors[i].halves < 0 || node->term.factors[i].halves % 2)
            return false;
    switch (node->op) {
    case HS_OP_NUMBER:
    case HS_OP_INDEX:
        return true;
    case HS_OP_PRODUCT:
    case HS_OP_ADD:
    case HS_OP_SUBTRACT:
    case HS_OP_REMAINDER:
    case HS_OP_ABS:
    case HS_OP_GATE:
        break;
    default:
        if (!hs_op_is_condition(node->op))
            return false;
    }
    for (int i = 0, operand; (operand = hs_node_operand(node, i)) >= 0; i++)
        if (!is_whole(g, operand, parts))
            return false;
    return true;
}

bool hs_is_whole(const hs_graph *g, int id)
{
    int parts = 0;
    return is_whole(g, id, &parts);
}

/* An interval for the index at each depth. */
typedef struct box {
    hs_interval indices[HS_MAX_LOOP_DEPTH + 1];
} box;

static hs_interval times(hs_interval x, hs_interval y)
{
    const double a = x.low * y.low, b = x.low * y.high, c = x.high * y.low, d = x.high * y.high;
    return isfinite(a + b + c + d)
               ? (hs_interval){fmin(fmin(a, b), fmin(c, d)), fmax(fmax(a, b), fmax(c, d))}
               : ANYTHING;
}

static hs_interval remainder_of(hs_interval x, double modulus)
{
    const double below = modulus * floor(x.low / modulus);
    if (!isfinite(below))
        return ANYTHING;
    return x.high - below < modulus ? (hs_interval){x.low - below, x.high - below}
                                    : (hs_interval){0, modulus - 1};
}

/* A condition is 0..0, 1..1, or 0..1 if it may go either way. */
static hs_interval combine(int op, hs_interval x, hs_interval y)
{
    switch (op) {
    case HS_OP_ADD:
        return (hs_interval){x.low + y.low, x.high + y.high};
    case HS_OP_SUBTRACT:
        return (hs_interval){x.low - y.high, x.high - y.low};
    case HS_OP_REMAINDER:
        return remainder_of(x, y.low);
    case HS_OP_ABS:
        return (hs_interval){fmax(0, fmax(x.low, -x.high)), fmax(-x.low, x.high)};
    case HS_OP_GATE:
        return times(x, y);
    case HS_OP_LESS:
        return (hs_interval){x.high < y.low, x.low < y.high};
    case HS_OP_LESS_EQUAL:
        return (hs_interval){x.high <= y.low, x.low <= y.high};
    case HS_OP_EQUAL:
        return (hs_interval){x.high <= y.low && y.high <= x.low,
                             x.low <= y.high && y.low <= x.high};
    case HS_OP_AND:
        return (hs_interval){fmin(x.low, y.low), fmin(x.high, y.high)};
    case HS_OP_OR:
        return (hs_interval){fmax(x.low, y.low), fmax(x.high, y.high)};
    case HS_OP_NOT:
        return (hs_interval){1 - x.high, 1 - x.low};
    default:
        return ANYTHING;
    }
}

static hs_interval bounds_in(const hs_graph *g, int id, const box *at, int *parts)
{
    const hs_node *node = &g->nodes[id];
    hs_interval result = {(double)node->term.scale, (double)node->term.scale};
    if (node->op == HS_OP_NUMBER || node->op == HS_OP_INDEX)
        return node->op == HS_OP_NUMBER ? result : at->indices[g->loops[node->loop].depth];
    if (++*parts > MOST_PARTS || node->op == HS_OP_NAME || node->op == HS_OP_SUM)
        return hs_op_is_condition(node->op) ? (hs_interval){0, 1} : ANYTHING;
    for (int i = 0; i < node->term.count; i++) {
        const hs_factor factor = node->term.factors[i];
        const hs_interval base = bounds_in(g, factor.base, at, parts);
        if (factor.halves < 0 || factor.halves % 2)
            return ANYTHING;
        for (int power = 0; power < factor.halves / 2; power++)
            result = times(result, base);
    }
    if (node->op != HS_OP_PRODUCT)
        result =
            combine(node->op, bounds_in(g, node->a, at, parts), bounds_in(g, node->b, at, parts));
    return result.low >= -LARGEST && result.high <= LARGEST ? result : ANYTHING;
}

static hs_interval bounds(const hs_graph *g, int id, const box *at)
{
    int parts = 0;
    return bounds_in(g, id, at, &parts);
}

/* Cuts the box down to the ranges of a loop and those around it. False if nothing is left. */
static bool fit(const hs_graph *g, int loop, box *at)
{
    if (loop == HS_NO_LOOP)
        return true;
    const hs_loop *it = &g->loops[loop];
    if (!fit(g, it->parent, at))
        return false;
    hs_interval *index = &at->indices[it->depth];
    index->low = fmax(index->low, bounds(g, it->low, at).low);
    index->high = fmin(index->high, bounds(g, it->high, at).high);
    return index->low <= index->high;
}

static box everywhere(void)
{
    box all;
    for (size_t i = 0; i < HS_COUNT(all.indices); i++)
        all.indices[i] = ANYTHING;
    return all;
}

hs_interval hs_whole_bounds(const hs_graph *g, int id)
{
    box at = everywhere();
    return fit(g, g->nodes[id].loop, &at) ? bounds(g, id, &at) : (hs_interval){0, 0};
}

typedef struct search {
    const hs_graph *g;
    int id, length, boxes;
    hs_use use;
    hs_stray *stray;
} search;

static hs_reach reach_in(search *s, box at)
{
    if (!fit(s->g, s->use.loop, &at))
        return HS_WITHIN;
    const hs_interval values = bounds(s->g, s->id, &at);
    if (values.low >= 0 && values.high < s->length)
        return HS_WITHIN;
    for (int i = 0; i < s->use.condition_count; i++)
        if (bounds(s->g, s->use.conditions[i], &at).high == 0)
            return HS_WITHIN;
    int widest = 0;
    double width = 0;
    for (int depth = 1; depth <= s->g->loops[s->use.loop].depth; depth++) {
        s->stray->indices[depth] = at.indices[depth].low;
        if (at.indices[depth].high - at.indices[depth].low > width) {
            width = at.indices[depth].high - at.indices[depth].low;
            widest = depth;
        }
    }
    s->stray->value = values.low;
    if (!widest || ++s->boxes > MOST_BOXES)
        return widest ? HS_UNDECIDED : HS_BEYOND;
    box other = at;
    at.indices[widest].high = at.indices[widest].low + floor(width / 2);
    other.indices[widest].low = at.indices[widest].high + 1;
    const hs_reach first = reach_in(s, at);
    return first == HS_WITHIN ? reach_in(s, other) : first;
}

hs_reach hs_whole_reach(const hs_graph *g, int id, int length, hs_use use, hs_stray *stray)
{
    return reach_in(&(search){g, id, length, 0, use, stray}, everywhere());
}
