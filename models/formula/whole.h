/* Whole numbers made from indices: subscripts and the ends of ranges. */
#ifndef HS_MODELS_FORMULA_WHOLE_H
#define HS_MODELS_FORMULA_WHOLE_H

#include "models/formula/graph.h"

/* Whether the node is made of indices and whole numbers alone, in a way that keeps it whole. Such a
 * node is also small enough to be walked by recursion. */
bool hs_is_whole(const hs_graph *g, int id);

typedef struct hs_interval {
    double low, high;
} hs_interval;

/* Holds every value of a whole node, and is infinite if some part of it may pass 10^15. */
hs_interval hs_whole_bounds(const hs_graph *g, int id);

/* Where a subscript is evaluated: in each turn of a loop, if some conditions hold. */
typedef struct hs_use {
    int loop;
    const int *conditions;
    int condition_count;
} hs_use;

typedef enum hs_reach { HS_WITHIN, HS_BEYOND, HS_UNDECIDED } hs_reach;

typedef struct hs_stray {
    double value, indices[HS_MAX_LOOP_DEPTH + 1]; /* by the depth of their loops */
} hs_stray;

/* Whether a whole node stays within 0..length-1. If it does not, `stray` is an example. */
hs_reach hs_whole_reach(const hs_graph *g, int id, int length, hs_use use, hs_stray *stray);

#endif
