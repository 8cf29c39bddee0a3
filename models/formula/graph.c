#include "models/formula/graph.h"

#include "support/text.h"

#include <string.h>

static uint64_t hash_node(const hs_node *node)
{
    const int head[] = {node->op, node->a, node->b, node->index, node->subscript, node->loop};
    uint64_t hash = hs_hash(HS_HASH_START, head, sizeof head);
    hash = hs_hash(hash, &node->term.scale, sizeof node->term.scale);
    hash = hs_hash(hash, node->term.factors, node->term.count * sizeof(hs_factor));
    return hash ^ (hash >> 32);
}

static bool same_node(const hs_node *x, const hs_node *y)
{
    return x->op == y->op && x->a == y->a && x->b == y->b && x->index == y->index &&
           x->subscript == y->subscript && x->loop == y->loop && x->depends == y->depends &&
           x->term.scale == y->term.scale && x->term.count == y->term.count &&
           memcmp(x->term.factors, y->term.factors, x->term.count * sizeof(hs_factor)) == 0;
}

/* The entry of the table that holds this node, or that would. */
static int *entry_of(const hs_graph *g, const hs_node *node)
{
    const size_t mask = 2 * (size_t)g->capacity - 1;
    size_t at = hash_node(node) & mask;
    while (g->table[at] && !same_node(&g->nodes[g->table[at] - 1], node))
        at = (at + 1) & mask;
    return &g->table[at];
}

static bool grow(hs_graph *g)
{
    const int capacity = g->capacity ? 2 * g->capacity : 256;
    if (capacity > HS_GRAPH_MAX_NODES)
        return hs_refuse(g->err, "the formula is too large; write what repeats in it with sum()");
    hs_graph larger = *g;
    larger.capacity = capacity;
    larger.nodes = hs_alloc(capacity, sizeof *g->nodes, g->err);
    larger.table = hs_alloc(2 * (size_t)capacity, sizeof *g->table, g->err);
    if (!larger.nodes || !larger.table) {
        free(larger.nodes);
        free(larger.table);
        return false;
    }
    for (int id = 0; id < g->count; id++) {
        larger.nodes[id] = g->nodes[id];
        *entry_of(&larger, &g->nodes[id]) = id + 1;
    }
    free(g->nodes);
    free(g->table);
    *g = larger;
    return true;
}

int hs_graph_add(hs_graph *g, hs_node node)
{
    g->failed = g->failed || (g->count == g->capacity && !grow(g));
    if (g->failed)
        return HS_ZERO;
    int *entry = entry_of(g, &node);
    if (!*entry) {
        node.origin = g->origin;
        g->nodes[g->count] = node;
        *entry = ++g->count;
    }
    return *entry - 1;
}

bool hs_graph_init(hs_graph *g, hamsim_error *err)
{
    *g = (hs_graph){
        .loops = hs_alloc(HS_MAX_LOOPS, sizeof *g->loops, err), .loop_count = 1, .err = err};
    g->failed = !g->loops;
    hs_graph_number(g, 0);
    return !g->failed;
}

void hs_graph_clear(hs_graph *g)
{
    free(g->nodes);
    free(g->table);
    free(g->loops);
    *g = (hs_graph){0};
}

int hs_graph_number(hs_graph *g, hs_quad value)
{
    return hs_graph_add(g, (hs_node){.op = HS_OP_NUMBER, .term.scale = value == 0 ? 0 : value});
}

int hs_graph_variable(hs_graph *g, unsigned kind, int index)
{
    return hs_graph_add(g, (hs_node){.op = HS_OP_NAME, .index = index, .depends = kind});
}

/* The operands' loops lie on one branch of the tree, where the innermost has the highest number. */
static void inherit(hs_node *node, const hs_node *operand)
{
    node->depends |= operand->depends;
    node->loop = operand->loop > node->loop ? operand->loop : node->loop;
}

int hs_graph_element(hs_graph *g, unsigned kind, int first, int subscript)
{
    if (hs_graph_is_number(g, subscript))
        return hs_graph_variable(g, kind, first + (int)g->nodes[subscript].term.scale);
    hs_node node = {.op = HS_OP_NAME, .a = subscript, .index = first, .depends = kind};
    inherit(&node, &g->nodes[subscript]);
    return hs_graph_add(g, node);
}

static int latency_of(int op)
{
    if (op == HS_OP_NEGATE)
        return 0;
    if (op == HS_OP_ADD || op == HS_OP_SUBTRACT || op == HS_OP_MULTIPLY || op == HS_OP_ABS ||
        op == HS_OP_GATE || hs_op_is_condition(op))
        return 1;
    return op == HS_OP_DIVIDE || op == HS_OP_SQRT || op == HS_OP_SIGN || op >= HS_OP_PRODUCT ? 5
                                                                                             : 20;
}

int hs_graph_operation(hs_graph *g, int op, int a, int b)
{
    const hs_node *x = &g->nodes[a], *y = &g->nodes[b];
    hs_node node = {.op = op, .a = a, .b = b};
    inherit(&node, x);
    inherit(&node, y);
    if (node.depends & ~HS_ON_K)
        node.latency = latency_of(op) + (x->latency > y->latency ? x->latency : y->latency);
    return hs_graph_add(g, node);
}

int hs_graph_product(hs_graph *g, const hs_term *term)
{
    hs_node node = {.op = HS_OP_PRODUCT, .term = *term};
    for (int i = 0; i < term->count; i++)
        inherit(&node, &g->nodes[term->factors[i].base]);
    return hs_graph_add(g, node);
}

int hs_graph_loop(hs_graph *g, int parent, int low, int high)
{
    for (int id = 1; id < g->loop_count; id++)
        if (g->loops[id].parent == parent && g->loops[id].low == low && g->loops[id].high == high)
            return id;
    if (!g->failed && g->loop_count == HS_MAX_LOOPS)
        g->failed = !hs_refuse(g->err, "the formula has too many sums over different ranges");
    if (g->failed)
        return HS_NO_LOOP;
    g->loops[g->loop_count] = (hs_loop){parent, g->loops[parent].depth + 1, low, high};
    return g->loop_count++;
}

int hs_graph_index(hs_graph *g, int loop)
{
    return hs_graph_add(g, (hs_node){.op = HS_OP_INDEX, .loop = loop, .depends = HS_ON_INDEX});
}

int hs_graph_sum(hs_graph *g, int body, int loop, int parent)
{
    const unsigned depends = (g->nodes[body].depends & ~HS_ON_INDEX) | (parent ? HS_ON_INDEX : 0);
    return hs_graph_add(g, (hs_node){.op = HS_OP_SUM,
                                     .a = body,
                                     .index = loop,
                                     .loop = parent,
                                     .depends = depends,
                                     .latency = g->nodes[body].latency});
}

void hs_graph_count_uses(hs_graph *g, const int *roots, int count)
{
    for (int id = 0; id < g->count; id++)
        g->nodes[id].tally = 0;
    for (int i = 0; i < count; i++)
        g->nodes[roots[i]].tally++;
    for (int id = g->count - 1; id > HS_ZERO; id--)
        for (int i = 0, operand;
             g->nodes[id].tally && (operand = hs_node_operand(&g->nodes[id], i)) >= 0; i++)
            g->nodes[operand].tally++;
}
