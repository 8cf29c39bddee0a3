/* Writes the expressions of events, with their rates along the flow, the rates of their angles, and
 * the sizes of their terms.
 */
#include "models/formula.h"

#include "models/formula/emit.h"
#include "models/formula/scope.h"

/* dq is dH/dp and dp is dH/dq, which makes the sum of these the rate. */
static int rate_term(hs_graph *g, const hs_output *slope)
{
    if (slope->array == HS_BY_T)
        return slope->value;
    const bool by_q = slope->array == HS_BY_Q;
    const int speed =
        hs_graph_element(g, by_q ? HS_ON_DQ : HS_ON_DP, slope->offset, slope->subscript);
    const int term = hs_algebra_apply(g, HS_OP_MULTIPLY, slope->value, speed);
    return by_q ? term : hs_algebra_apply(g, HS_OP_NEGATE, term, HS_ZERO);
}

/* A rounding of the variable changes the expression by a rounding of this. */
static int size_term(hs_graph *g, const hs_output *slope)
{
    static const unsigned kinds[] = {[HS_BY_Q] = HS_ON_Q, [HS_BY_P] = HS_ON_P, [HS_BY_T] = HS_ON_T};
    const int variable = hs_graph_element(g, kinds[slope->array], slope->offset, slope->subscript);
    return hs_algebra_apply(g, HS_OP_ABS,
                            hs_algebra_apply(g, HS_OP_MULTIPLY, slope->value, variable), HS_ZERO);
}

/* How fast the arguments of its sines, cosines and tangents change, outside sums. */
static int turning_of(hs_graph *g, int root)
{
    int total = HS_ZERO;
    hs_graph_count_uses(g, &root, 1);
    for (int id = 0; id <= root; id++) {
        const hs_node node = g->nodes[id];
        const bool periodic = node.op == HS_OP_SIN || node.op == HS_OP_COS || node.op == HS_OP_TAN;
        if (!node.tally || !periodic || node.loop != HS_NO_LOOP || !hs_graph_moves(g, id))
            continue;
        const int rate = hs_graph_add_slopes(g, node.a, rate_term);
        if (rate < 0)
            return -1;
        total =
            hs_algebra_apply(g, HS_OP_ADD, total, hs_algebra_apply(g, HS_OP_ABS, rate, HS_ZERO));
    }
    return total;
}

/* Fills outputs[0], outputs[count], and so on. */
static bool read_event(hs_scope *scope, const char *when, hs_output *outputs, size_t count)
{
    hs_graph *g = &scope->graph;
    const int value = outputs[0].value = hs_graph_avoid_overflow(g, hs_scope_parse(scope, when));
    if (value >= 0 && !hs_graph_moves(g, value))
        return hs_refuse(g->err, "this is a constant, so it never crosses zero; use t, q[0], p[0] "
                                 "or the model's own names");
    if (value < 0 || (outputs[count].value = hs_graph_add_slopes(g, value, rate_term)) < 0)
        return false;
    if (outputs[count].value == HS_ZERO)
        return hs_refuse(g->err, "this only jumps, and a jump is no crossing; give an expression "
                                 "that passes through zero, such as q[0] - 1");
    return (outputs[2 * count].value = turning_of(g, value)) >= 0 &&
           (outputs[3 * count].value = hs_graph_add_slopes(g, value, size_term)) >= 0;
}

static bool write_events(hs_scope *scope, hs_emitter *emitter, const hs_formula_event *events,
                         int count)
{
    HS_AUTO_FREE hs_output *outputs =
        hs_alloc(4 * (size_t)count, sizeof *outputs, scope->graph.err);
    int *directions = hs_pool_alloc(emitter->pool, count, sizeof *directions, scope->graph.err);
    if (!outputs || !directions)
        return false;
    hs_translation *it = emitter->translation;
    it->count = count;
    it->list = directions;
    unsigned reads = 0;
    hs_text_printf(&emitter->text,
                   "#define HS_EVENTS %d\nstatic const int hs_event_directions[] = {", count);
    for (int e = 0; e < count; e++) {
        if (!read_event(scope, events[e].when, outputs + e, count)) {
            *scope->culprit = events[e].when;
            return false;
        }
        for (int part = 0; part < 4; part++)
            outputs[part * count + e].offset = part % 3 * count + e;
        it->turns |= outputs[2 * count + e].value != HS_ZERO;
        reads |= scope->graph.nodes[outputs[count + e].value].depends |
                 scope->graph.nodes[outputs[2 * count + e].value].depends;
        hs_text_printf(&emitter->text, "%d, ", directions[e] = events[e].direction);
    }
    hs_text_printf(&emitter->text, "};\nenum { HS_EVENTS_READ_P = %d, HS_EVENTS_TURN = %d };\n\n",
                   it->reads_p = reads & HS_ON_DP, it->turns);
    return hs_emit_function(emitter, (hs_routine){HS_FN_EVENTS, outputs, 3 * count, 1, 3 * count,
                                                  .directed = true}) &&
           hs_emit_function(emitter, (hs_routine){HS_FN_EVENT_SIZES, outputs + 3 * count, count, 1,
                                                  .length = count});
}

const hs_translation *hs_translate_events(const hs_formula_event *events, int count,
                                          const hamsim_model_spec *spec, int n,
                                          const hs_formula *formula, hs_pool *pool,
                                          hs_formula_culprit *culprit, hamsim_error *err)
{
    hs_emitter emitter = {0};
    hs_scope scope;
    const hs_translation *source = NULL;
    *culprit = NULL;
    if (hs_scope_init_for_state(&scope, spec, n, formula, culprit, err) &&
        hs_emitter_init(&emitter, &scope.graph, pool)) {
        emitter.without_constants = emitter.numbers_are_data = true;
        if (write_events(&scope, &emitter, events, count))
            source = hs_emitter_finish(&emitter);
    }
    hs_scope_clear(&scope);
    hs_emitter_clear(&emitter);
    return source;
}
