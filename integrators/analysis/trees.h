/* The rooted trees that index order conditions (Hairer, Lubich and Wanner, Geometric Numerical
 * Integration, sections III.1 and III.2). A vertex's colour is the half that it stands for. */
#ifndef HS_INTEGRATORS_ANALYSIS_TREES_H
#define HS_INTEGRATORS_ANALYSIS_TREES_H

#include "support/error.h"
#include "support/text.h"

enum { HS_MAX_TREE_ORDER = 15 };

typedef enum hs_colouring {
    HS_ONE_COLOUR,  /* a Runge-Kutta method */
    HS_ALTERNATING, /* a pair on a separable H */
    HS_TWO_COLOURS, /* a pair on any H */
} hs_colouring;

/* The tree `stem` with the tree `branch` grafted onto its root; both are -1 in a lone vertex. No
 * earlier branch of the root has a higher number, so each tree is made once. */
typedef struct hs_tree {
    int stem, branch;
    int copies; /* of `branch` on the root */
    int order, colour;
    double gamma, sigma; /* density and symmetry */
} hs_tree;

/* Start from {.colouring = ...}. The trees of order n are tree[end[n - 1]] to tree[end[n] - 1]. */
typedef struct hs_forest {
    hs_colouring colouring;
    int order;
    int end[HS_MAX_TREE_ORDER + 1];
    hs_tree *tree;
} hs_forest;

/* How many trees the next order has. */
int hs_forest_count_next(const hs_forest *forest);

/* Adds them. */
bool hs_forest_grow(hs_forest *forest, hamsim_error *err);
void hs_forest_free(hs_forest *forest);

/* The elementary weight, such as "b_i c_i^2 a_ij c_j". A prime marks the tableau on q. */
void hs_tree_write(const hs_forest *forest, int tree, hs_text *text);

#endif
