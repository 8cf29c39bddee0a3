#include "models/formula/graph.h"

#include "support/text.h"

#include <string.h>

static uint64_t hash_node(const hs_node *node)
{
    const int head[] = {node->op, node->a, node->b, node->index};
    uint64_t hash = hs_hash(HS_HASH_START, head, sizeof head);
    hash = hs_hash(hash, &node->term.scale, sizeof node->term.scale);
    hash = hs_hash(hash, node->term.factors, node->term.count * sizeof(hs_factor));
    return hash ^ (hash >> 32);
}

static bool same_node(const hs_node *x, const hs_node *y)
{
    return x->op == y->op && x->a == y->a && x->b == y->b && x->index == y->index &&
           x->depends == y->depends && x->term.scale == y->term.scale &&
           x->term.count == y->term.count &&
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
        return hs_refuse(g->err, "the formula is too large; write the model in C (model.source)");
    hs_graph larger = *g;
    larger.capacity = capacity;
    larger.nodes = hs_alloc(capacity, sizeof *g->nodes, g->err);
    larger.table = hs_alloc(2 * (size_t)capacity, sizeof *g->table, g->err);
    if (!larger.nodes || !larger.table) {
        hs_graph_clear(&larger);
        return false;
    }
    for (int id = 0; id < g->count; id++) {
        larger.nodes[id] = g->nodes[id];
        *entry_of(&larger, &g->nodes[id]) = id + 1;
    }
    hs_graph_clear(g);
    *g = larger;
    return true;
}

static int intern(hs_graph *g, const hs_node *node)
{
    g->failed = g->failed || (g->count == g->capacity && !grow(g));
    if (g->failed)
        return HS_ZERO;
    int *entry = entry_of(g, node);
    if (!*entry) {
        g->nodes[g->count] = *node;
        *entry = ++g->count;
    }
    return *entry - 1;
}

bool hs_graph_init(hs_graph *g, hamsim_error *err)
{
    *g = (hs_graph){.err = err};
    hs_graph_number(g, 0);
    return !g->failed;
}

void hs_graph_clear(hs_graph *g)
{
    free(g->nodes);
    free(g->table);
    *g = (hs_graph){0};
}

int hs_graph_number(hs_graph *g, hs_quad value)
{
    return intern(g, &(hs_node){.op = HS_OP_NUMBER, .term.scale = value == 0 ? 0 : value});
}

int hs_graph_variable(hs_graph *g, unsigned kind, int index)
{
    return intern(g, &(hs_node){.op = HS_OP_NAME, .index = index, .depends = kind});
}

static int latency_of(int op)
{
    if (op == HS_OP_NEGATE)
        return 0;
    if (op == HS_OP_ADD || op == HS_OP_SUBTRACT || op == HS_OP_MULTIPLY || op == HS_OP_ABS)
        return 1;
    return op == HS_OP_DIVIDE || op == HS_OP_SQRT || op >= HS_OP_PRODUCT ? 5 : 20;
}

int hs_graph_operation(hs_graph *g, int op, int a, int b)
{
    const hs_node *x = &g->nodes[a], *y = &g->nodes[b];
    hs_node node = {.op = op, .a = a, .b = b, .depends = x->depends | y->depends};
    if (node.depends & ~HS_ON_K)
        node.latency = latency_of(op) + (x->latency > y->latency ? x->latency : y->latency);
    return intern(g, &node);
}

int hs_graph_product(hs_graph *g, const hs_term *term)
{
    hs_node node = {.op = HS_OP_PRODUCT, .term = *term};
    for (int i = 0; i < term->count; i++)
        node.depends |= g->nodes[term->factors[i].base].depends;
    return intern(g, &node);
}

void hs_graph_count_uses(hs_graph *g, const int *roots, int count)
{
    for (int id = 0; id < g->count; id++)
        g->nodes[id].tally = 0;
    for (int i = 0; i < count; i++)
        g->nodes[roots[i]].tally++;
    for (int id = g->count - 1; id > HS_ZERO; id--) {
        const hs_node *node = &g->nodes[id];
        if (!node->tally)
            continue;
        g->nodes[node->a].tally++;
        g->nodes[node->b].tally++;
        for (int i = 0; i < node->term.count; i++)
            g->nodes[node->term.factors[i].base].tally++;
    }
}
