/* A graph of operations in which equal sub-expressions are one node. A node is known by its index,
 * and comes after its operands, so every pass over a graph is a plain loop.
 *
 * A formula passes through two graphs. The first holds its algebra: sums, functions, and products
 * of powers, in which factors merge and cancel. The second holds machine operations. */
#ifndef HS_MODELS_FORMULA_GRAPH_H
#define HS_MODELS_FORMULA_GRAPH_H

#include "support/expr.h"

enum { HS_MAX_FACTORS = 12, HS_GRAPH_MAX_NODES = 1 << 19 };

/* Operations beyond those of hs_op. */
enum { HS_OP_PRODUCT = HS_OP_COUNT, HS_OP_SIGN, HS_OP_RSQRT, HS_OP_RSQRT3 };

/* The kinds of variable. */
enum { HS_ON_K = 1, HS_ON_Q = 2, HS_ON_P = 4, HS_ON_T = 8 };

typedef struct hs_factor {
    int base, halves; /* base^(halves / 2) */
} hs_factor;

/* scale * factors, which are sorted by base. */
typedef struct hs_term {
    hs_quad scale;
    int count;
    hs_factor factors[HS_MAX_FACTORS];
} hs_term;

typedef struct hs_node {
    hs_term term;     /* of a number or a product */
    int op, a, b;     /* an operand that is not used is 0 */
    int index;        /* of a variable, among its kind */
    unsigned depends; /* the kinds of variable in it */
    int latency;      /* roughly, in multiplications, from the state to its value */
    int tally;        /* for a pass to use */
} hs_node;

/* Start from hs_graph_init. Once `failed`, it takes no more nodes and answers with HS_ZERO. */
typedef struct hs_graph {
    hs_node *nodes;
    int *table; /* open addressing; index + 1 */
    int count, capacity;
    bool failed;
    hamsim_error *err;
} hs_graph;

enum { HS_ZERO = 0 };

bool hs_graph_init(hs_graph *g, hamsim_error *err);
void hs_graph_clear(hs_graph *g);

/* These find or add a node just as it is described. */
int hs_graph_number(hs_graph *g, hs_quad value);
int hs_graph_variable(hs_graph *g, unsigned kind, int index);
int hs_graph_operation(hs_graph *g, int op, int a, int b);
int hs_graph_product(hs_graph *g, const hs_term *term);

/* Whether the node changes along a trajectory. */
static inline bool hs_graph_varies(const hs_graph *g, int id)
{
    return g->nodes[id].depends & ~HS_ON_K;
}

/* Sets each node's tally to the number of its uses by the roots and by all that they need. */
void hs_graph_count_uses(hs_graph *g, const int *roots, int count);

/* algebra.c: operations that simplify. */
hs_term hs_algebra_term(const hs_graph *g, int id);
int hs_algebra_node(hs_graph *g, const hs_term *term);
int hs_algebra_apply(hs_graph *g, int op, int a, int b);

/* Gives the node that a name stands for, or -1 after filling the graph's error. */
typedef int hs_name_resolver(void *context, const hs_expr *expr, const hs_expr_node *name);

/* The node of an expression, or -1. */
int hs_algebra_parse(hs_graph *g, const char *text, hs_name_resolver *resolve, void *context);

/* derive.c: the derivatives of `root` by each of these variables. */
bool hs_graph_derive(hs_graph *g, int root, const int *variables, int count, int *derivatives);

/* lower.c: turns roots of `algebra` into roots of `code`, in place. */
bool hs_graph_lower(hs_graph *algebra, int *roots, int count, hs_graph *code);

#endif
