/* From the text of an expression to nodes of the algebra. */
#ifndef HS_MODELS_FORMULA_CONVERT_H
#define HS_MODELS_FORMULA_CONVERT_H

#include "models/formula/graph.h"
#include "support/limits.h"

/* Gives the node that a name stands for, or -1 after filling the graph's error. `subscript` is that
 * of an element, and else -1. */
typedef int hs_name_resolver(void *context, const hs_expr *expr, const hs_expr_node *name,
                             int subscript);

typedef struct hs_binding {
    hs_expr_word name;
    int node; /* the index of a loop, or a number where a short sum is written out */
} hs_binding;

/* Set the first three fields, and leave the others zero. A resolver may call hs_convert again, for
 * a definition, which then sees the indices around the place where it is used. */
typedef struct hs_converter {
    hs_graph *graph;
    hs_vocabulary names; /* its context is the resolver's too */
    hs_name_resolver *resolve;
    bool is_rule;        /* the text is ours, and so is the origin of no node */
    int longest_written; /* sums of up to so many terms are written out, rather than made loops */

    hs_binding bindings[HS_MAX_LOOP_DEPTH];
    int binding_count;
    unsigned used; /* a bit for each binding that has been looked up */
    int loop;
    int conditions[HS_MAX_DEPTH]; /* under which the text is evaluated */
    int condition_count;
    int place, places; /* a number that differs wherever the bindings or conditions do */
    int copies, work, clamps;
    bool checked; /* this text's subscripts were found in range before */
} hs_converter;

/* The node of an expression, or -1. */
int hs_convert(hs_converter *c, const char *text);

/* The same with `index` running from 0 to count - 1, in the loop that is returned too. */
int hs_convert_for_each(hs_converter *c, const char *text, const char *index, int count, int *loop);

/* For a resolver: an element of an array of variables, if its subscript is always in range. */
int hs_convert_element(hs_converter *c, const hs_expr *expr, const hs_expr_node *name,
                       int subscript, unsigned kind, int first, int length);

#endif
