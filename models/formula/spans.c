/* Innermost loops go in the lanes. Where loops are nested, as over pairs, the turns of the outer
 * one are dealt out to parts, which threads share. The number of parts depends on the size alone.
 */
#include "models/formula/spans.h"

#include <hamsim/model.h>

enum { FROM_DOF = 64, FROM_DOF_IF_NESTED = 48, MOST_PARTS = 64, MOST_TERMS = 256 };

typedef struct shape {
    bool has_loops;
    bool nested_outputs; /* work that parts can divide */
    bool nested_sums;    /* work that every part would have to repeat */
} shape;

static bool find_shape(hs_graph *g, const hs_routine *routine, shape *found)
{
    enum { NEEDED = 1, HAS_INNER_LOOP = 2 };
    HS_AUTO_FREE char *marks = hs_alloc(g->count, 1, g->err);
    if (!marks)
        return false;
    for (int id = 0; id < g->count; id++) {
        const hs_node *node = &g->nodes[id];
        marks[id] = node->op == HS_OP_SUM && node->loop ? HAS_INNER_LOOP : 0;
        for (int i = 0, operand; node->loop && (operand = hs_node_operand(node, i)) >= 0; i++)
            marks[id] |= marks[operand];
    }
    for (const hs_output *it = routine->outputs; it < routine->outputs + routine->count; it++) {
        found->has_loops |= it->loop != HS_NO_LOOP;
        found->nested_outputs |= g->loops[it->loop].depth > 1 || marks[it->value] & HAS_INNER_LOOP;
        marks[it->value] |= NEEDED;
    }
    for (int id = g->count - 1; id > HS_ZERO; id--) {
        const hs_node *node = &g->nodes[id];
        if (!(marks[id] & NEEDED))
            continue;
        found->nested_sums |=
            node->op == HS_OP_SUM && !node->loop && marks[node->a] & HAS_INNER_LOOP;
        for (int i = 0, operand; (operand = hs_node_operand(node, i)) >= 0; i++)
            marks[operand] |= NEEDED;
    }
    return true;
}

typedef struct terms {
    hs_output items[MOST_TERMS];
    int count, promised; /* the second counts those that are still to come too */
} terms;

/* The one factor that moves, if it is to the first power; else -1. */
static int linear_factor(const hs_graph *g, const hs_term *term)
{
    int found = -1;
    for (int i = 0; i < term->count; i++) {
        if (!hs_graph_moves(g, term->factors[i].base))
            continue;
        if (found >= 0 || term->factors[i].halves != 2)
            return -1;
        found = term->factors[i].base;
    }
    return found;
}

/* Where H is linear in a sum, the terms of that sum can be dealt out. */
static void split(hs_graph *g, int id, int coefficient, terms *out)
{
    const hs_node node = g->nodes[id];
    const int factor = node.op == HS_OP_PRODUCT ? linear_factor(g, &node.term) : -1;
    if ((node.op == HS_OP_ADD || node.op == HS_OP_SUBTRACT) && out->promised < MOST_TERMS) {
        out->promised++;
        split(g, node.a, coefficient, out);
        split(g, node.b,
              node.op == HS_OP_ADD ? coefficient
                                   : hs_algebra_apply(g, HS_OP_NEGATE, coefficient, HS_ZERO),
              out);
    } else if (factor >= 0 && g->nodes[factor].op != HS_OP_PRODUCT) {
        const int rest = hs_algebra_apply(g, HS_OP_DIVIDE, id, factor);
        split(g, factor, hs_algebra_apply(g, HS_OP_MULTIPLY, coefficient, rest), out);
    } else {
        const bool is_sum = node.op == HS_OP_SUM;
        const int value = hs_algebra_apply(g, HS_OP_MULTIPLY, coefficient, is_sum ? node.a : id);
        out->items[out->count++] =
            (hs_output){.value = value, .loop = is_sum ? node.index : HS_NO_LOOP};
    }
}

bool hs_write_spans(hs_emitter *e, int energy, hs_routine forces, hamsim_model_spec *spec)
{
    hs_graph *g = e->algebra;
    const int n = forces.length, spans = (n + HAMSIM_SPAN - 1) / HAMSIM_SPAN;
    shape of_forces = {0}, of_energy = {0};
    if (!find_shape(g, &forces, &of_forces))
        return false;
    const int from = of_forces.nested_outputs ? FROM_DOF_IF_NESTED : FROM_DOF;
    if (!of_forces.has_loops || n < from)
        return true;
    forces.function = HS_FN_SPAN_DH_DQ;
    forces.parts = 1;
    while (of_forces.nested_outputs && !of_forces.nested_sums && 2 * forces.parts <= spans &&
           forces.parts < MOST_PARTS)
        forces.parts *= 2;

    terms parts = {.promised = 1};
    split(g, energy, hs_graph_number(g, 1), &parts);
    hs_routine total = {HS_FN_SPAN_ENERGY, parts.items, parts.count, 0, n, .parts = 1};
    if (!find_shape(g, &total, &of_energy))
        return false;
    if (of_energy.nested_outputs && !of_energy.nested_sums)
        total.parts = spans;
    spec->span_from = from;
    spec->own.force_parts = forces.parts > 1 ? forces.parts : 0;
    return hs_emit_function(e, forces) && hs_emit_function(e, total);
}
