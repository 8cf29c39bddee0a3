#include "models/formula/evaluate.h"

#include "models/formula/whole.h"

#include <math.h>

static double turns_of(const hs_graph *g, int loop)
{
    if (loop == HS_NO_LOOP)
        return 1;
    const hs_loop *it = &g->loops[loop];
    return turns_of(g, it->parent) *
           fmax(1, hs_whole_bounds(g, it->high).high - hs_whole_bounds(g, it->low).low + 1);
}

bool hs_recipe_init(hs_recipe *recipe, hs_graph *graph, const hs_output *outputs, int count)
{
    *recipe =
        (hs_recipe){graph, outputs, count, hs_alloc(graph->count, sizeof(int), graph->err), 0, 0};
    HS_AUTO_FREE bool *needed = hs_alloc(graph->count, sizeof *needed, graph->err);
    if (!needed || !recipe->steps)
        return false;
    double turns = 0;
    for (const hs_output *it = outputs; it < outputs + count; it++) {
        needed[it->value] = needed[it->subscript] = true;
        for (int loop = it->loop; loop != HS_NO_LOOP; loop = graph->loops[loop].parent)
            needed[graph->loops[loop].low] = needed[graph->loops[loop].high] = true;
        turns += it->loop ? turns_of(graph, it->loop) : 0;
    }
    for (int id = graph->count - 1; id > HS_ZERO; id--) {
        const hs_node *node = &graph->nodes[id];
        for (int i = 0, operand; needed[id] && (operand = hs_node_operand(node, i)) >= 0; i++)
            needed[operand] = true;
        if (needed[id] && node->op == HS_OP_SUM) {
            needed[graph->loops[node->index].low] = needed[graph->loops[node->index].high] = true;
            turns += turns_of(graph, node->index);
        }
    }
    for (int id = 1; id < graph->count; id++)
        if (needed[id])
            recipe->steps[recipe->step_count++] = id;
    recipe->work = (1 + turns) * recipe->step_count;
    return true;
}

typedef struct value {
    hs_quad number;
    int fault; /* the node that first made it not finite, or 0 */
} value;

typedef struct evaluator {
    const hs_recipe *recipe;
    const hs_graph *g;
    hs_arguments from;
    value *values;
    long indices[HS_MAX_LOOP_DEPTH + 1]; /* by the depth of their loops */
} evaluator;

static void take_turn(evaluator *e, int loop, int before);

static value sum_of(evaluator *e, int id)
{
    const hs_node *node = &e->g->nodes[id];
    const hs_loop *loop = &e->g->loops[node->index];
    value total = {0};
    for (long i = (long)e->values[loop->low].number; i <= e->values[loop->high].number; i++) {
        e->indices[loop->depth] = i;
        take_turn(e, node->index, id);
        total.number += e->values[node->a].number;
        total.fault = total.fault ? total.fault : e->values[node->a].fault;
    }
    return total;
}

/* A pole is blamed on the base that is zero, unless that is a mere variable. */
static value product_of(const evaluator *e, const hs_term *term)
{
    value product = {term->scale, 0};
    for (const hs_factor *it = term->factors; it < term->factors + term->count; it++) {
        const value base = e->values[it->base];
        const hs_quad power = it->halves == 2 ? base.number : powq(base.number, it->halves / 2.0);
        product.number *= power;
        if (!product.fault && !finiteq(power))
            product.fault = base.fault                               ? base.fault
                            : e->g->nodes[it->base].op == HS_OP_NAME ? 0
                                                                     : it->base;
    }
    return product;
}

static hs_quad variable_of(const evaluator *e, const hs_node *node)
{
    const double *array = node->depends & HS_ON_K   ? e->from.k
                          : node->depends & HS_ON_Q ? e->from.q
                          : node->depends & HS_ON_P ? e->from.p
                                                    : &e->from.t;
    const long at = node->index + (long)e->values[node->a].number;
    return node->depends & HS_ON_K && e->from.exact_k ? e->from.exact_k[at] : array[at];
}

static value value_of(evaluator *e, int id)
{
    const hs_node *node = &e->g->nodes[id];
    const value a = e->values[node->a], b = e->values[node->b];
    switch (node->op) {
    case HS_OP_NUMBER:
    case HS_OP_PRODUCT:
        return product_of(e, &node->term);
    case HS_OP_NAME:
        return (value){variable_of(e, node), 0};
    case HS_OP_INDEX:
        return (value){e->indices[e->g->loops[node->loop].depth], 0};
    case HS_OP_SUM:
        return sum_of(e, id);
    case HS_OP_GATE:
        return a.number != 0 ? b : (value){0};
    case HS_OP_CLAMP:
        return (value){fminq(fmaxq(a.number, 0), b.number), 0};
    case HS_OP_EXCESS: {
        const hs_quad larger = fmaxq(a.number, b.number);
        return (value){larger - fminq(fmaxq(larger, -40), 40), a.fault ? a.fault : b.fault};
    }
    default:
        return (value){hs_op_apply(node->op, a.number, b.number), a.fault ? a.fault : b.fault};
    }
}

/* Computes the nodes of one loop that come before a certain one. */
static void take_turn(evaluator *e, int loop, int before)
{
    for (int step = 0; step < e->recipe->step_count && e->recipe->steps[step] < before; step++) {
        const int id = e->recipe->steps[step];
        if (e->g->nodes[id].loop != loop)
            continue;
        value result = value_of(e, id);
        if (e->from.as_doubles)
            result.number = (double)result.number;
        result.fault = finiteq(result.number) ? 0 : result.fault ? result.fault : id;
        e->values[id] = result;
    }
}

/* Goes through the turns of the output's loops, from the one at `depth` inward. */
static int deliver(evaluator *e, const hs_output *output, int depth, double *const *arrays)
{
    int loop = output->loop, fault = 0;
    if (e->g->loops[loop].depth < depth) {
        const value result = e->values[output->value];
        const long at = output->offset + (long)e->values[output->subscript].number;
        if (e->from.exact_arrays)
            e->from.exact_arrays[output->array][at] = result.number;
        else if (arrays)
            arrays[output->array][at] = (double)result.number;
        return result.fault || isfinite((double)result.number) ? result.fault : output->value;
    }
    while (e->g->loops[loop].depth > depth)
        loop = e->g->loops[loop].parent;
    const hs_loop *it = &e->g->loops[loop];
    for (long i = (long)e->values[it->low].number; i <= e->values[it->high].number; i++) {
        e->indices[depth] = i;
        take_turn(e, loop, e->g->count);
        const int found = deliver(e, output, depth + 1, arrays);
        fault = fault ? fault : found;
    }
    return fault;
}

int hs_recipe_evaluate(const hs_recipe *recipe, hs_arguments from, double *const *arrays)
{
    HS_AUTO_FREE value *values = calloc(recipe->graph->count, sizeof *values);
    if (!values)
        return -1;
    evaluator e = {recipe, recipe->graph, from, values, {0}};
    take_turn(&e, HS_NO_LOOP, e.g->count);
    int fault = 0;
    for (int i = 0; i < recipe->count; i++) {
        const int found = deliver(&e, &recipe->outputs[i], 1, arrays);
        fault = fault ? fault : found;
    }
    return fault;
}
