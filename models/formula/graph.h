/* A graph of operations in which equal sub-expressions are one node. A node is known by its index,
 * and comes after its operands, so every pass over a graph is a plain loop.
 *
 * A formula passes through two graphs. The first holds its algebra: sums, functions, and products
 * of powers, in which factors merge and cancel. The second holds machine operations.
 *
 * A sum over an index stays a loop. The loops form a tree, and a node belongs to the innermost loop
 * whose index it depends on, so it has a value for each turn of that loop. */
#ifndef HS_MODELS_FORMULA_GRAPH_H
#define HS_MODELS_FORMULA_GRAPH_H

#include "support/expr.h"

enum { HS_MAX_FACTORS = 12, HS_GRAPH_MAX_NODES = 1 << 19 };

/* Operations beyond those of hs_op. Of those, HS_OP_NAME is a variable: number index + a of its
 * kind. HS_OP_SUM adds up a over the loop `index`. A condition is no number, but only feeds gates.
 */
enum {
    HS_OP_PRODUCT = HS_OP_COUNT,
    HS_OP_GATE,   /* b where the condition a holds, and elsewhere 0, even if b is NaN */
    HS_OP_INDEX,  /* of its loop */
    HS_OP_CLAMP,  /* the whole number a, brought within 0..b */
    HS_OP_EXCESS, /* by how much the larger of a and b lies beyond +-40; it has no derivative */
    /* In machine operations only: */
    HS_OP_RSQRT,
    HS_OP_RSQRT3,
    HS_OP_RARE_EXP, /* exp(a), where a is usually 0 */
};

/* The kinds of variable. */
enum { HS_ON_K = 1, HS_ON_Q = 2, HS_ON_P = 4, HS_ON_T = 8, HS_ON_INDEX = 16 };

/* The components of a direction in (q, p). Nothing is differentiated by them. */
enum { HS_ON_DQ = 32, HS_ON_DP = 64 };

typedef struct hs_factor {
    int base, halves; /* base^(halves / 2) */
} hs_factor;

/* scale * factors, which are sorted by base. */
typedef struct hs_term {
    hs_quad scale;
    int count;
    hs_factor factors[HS_MAX_FACTORS];
} hs_term;

/* A piece of the user's text. */
typedef struct hs_origin {
    const char *text;
    int length;
} hs_origin;

typedef struct hs_node {
    hs_term term;     /* of a number or a product */
    int op, a, b;     /* an operand that is not used is 0 */
    int index;        /* of a variable, among its kind; of a sum, its loop */
    int subscript;    /* in machine operations, the algebra's node for a whole number */
    int loop;         /* that it belongs to */
    unsigned depends; /* the kinds of variable in it */
    int latency;      /* roughly, in multiplications, from the state to its value */
    int tally;        /* for a pass to use */
    hs_origin origin; /* what it was first made for */
} hs_node;

typedef struct hs_loop {
    int parent, depth;
    int low, high; /* nodes of the algebra; both ends are included */
} hs_loop;

enum { HS_NO_LOOP = 0, HS_MAX_LOOPS = 4096, HS_MAX_LOOP_DEPTH = 8 };

/* Start from hs_graph_init. Once `failed`, it takes no more nodes and answers with HS_ZERO. */
typedef struct hs_graph {
    hs_node *nodes;
    int *table; /* open addressing; index + 1 */
    int count, capacity;
    hs_loop *loops; /* the algebra's, each after its parent; machine operations share the numbers */
    int loop_count;
    hs_origin origin;          /* of the nodes that are made now */
    bool has_rounded_exponent; /* one that is whole, or a half, only as a double */
    bool failed;
    hamsim_error *err;
} hs_graph;

enum { HS_ZERO = 0 };

bool hs_graph_init(hs_graph *g, hamsim_error *err);
void hs_graph_clear(hs_graph *g);

/* These find or add a node, or a loop, just as it is described. */
int hs_graph_add(hs_graph *g, hs_node node);
int hs_graph_number(hs_graph *g, hs_quad value);
int hs_graph_variable(hs_graph *g, unsigned kind, int index);
int hs_graph_element(hs_graph *g, unsigned kind, int first, int subscript);
int hs_graph_operation(hs_graph *g, int op, int a, int b);
int hs_graph_product(hs_graph *g, const hs_term *term);
int hs_graph_loop(hs_graph *g, int parent, int low, int high);
int hs_graph_index(hs_graph *g, int loop);
int hs_graph_sum(hs_graph *g, int body, int loop, int parent);

/* Whether the node changes along a trajectory. */
static inline bool hs_graph_moves(const hs_graph *g, int id)
{
    return g->nodes[id].depends & (HS_ON_Q | HS_ON_P | HS_ON_T);
}

/* Whether it does that or changes with an index, and so cannot be computed before the run. */
static inline bool hs_graph_varies(const hs_graph *g, int id)
{
    return g->nodes[id].depends & ~HS_ON_K;
}

static inline bool hs_graph_is_number(const hs_graph *g, int id)
{
    return g->nodes[id].op == HS_OP_NUMBER;
}

/* Whether a constant is this number but for roundings that not even double-double would see. */
static inline bool hs_is_nearly(hs_quad constant, double number)
{
    return fabsq(constant - number) <= 0x1p-108 * fabsq(number);
}

/* The node's operands, one after another, and then -1. One that is not used is HS_ZERO. */
static inline int hs_node_operand(const hs_node *node, int i)
{
    if (node->op == HS_OP_PRODUCT)
        return i < node->term.count ? node->term.factors[i].base : -1;
    return i == 0 ? node->a : i == 1 ? node->b : -1;
}

/* Sets each node's tally to the number of its uses by the roots and by all that they need. */
void hs_graph_count_uses(hs_graph *g, const int *roots, int count);

/* One of the things that a function computes: in each turn of `loop`, `value` is added to element
 * offset + subscript of an array. */
typedef struct hs_output {
    int value, loop;
    int array, offset, subscript;
} hs_output;

/* algebra.c: operations that simplify. */
hs_term hs_algebra_term(const hs_graph *g, int id);
int hs_algebra_node(hs_graph *g, const hs_term *term);
int hs_algebra_apply(hs_graph *g, int op, int a, int b);
int hs_algebra_power(hs_graph *g, int base, int halves);
int hs_algebra_sum(hs_graph *g, int body, int loop);

/* overflow.c: the same function, in a form whose exponentials overflow only if it does. */
int hs_graph_avoid_overflow(hs_graph *g, int root);

/* derive.c: the derivatives of `root`, for free(), as an output for each variable in it. The arrays
 * are these. */
enum { HS_BY_Q, HS_BY_P, HS_BY_T };
hs_output *hs_graph_derive(hs_graph *g, int root, int *count);

/* The sum of a term for each variable in `root`, made from the derivative by it; or -1. */
typedef int hs_slope_term(hs_graph *g, const hs_output *slope);
int hs_graph_add_slopes(hs_graph *g, int root, hs_slope_term *term);

/* lower.c: turns roots of `algebra` into roots of `code`, in place. */
bool hs_graph_lower(hs_graph *algebra, int *roots, int count, hs_graph *code);

#endif
