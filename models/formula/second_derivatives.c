/* The Hessian of H times a direction, as the gradient of H's derivative along that direction. It
 * costs a few gradients, whatever the size of the system. */
#include "models/formula.h"

#include "models/formula/emit.h"
#include "models/formula/scope.h"

static int along_direction(hs_graph *g, const hs_output *slope)
{
    if (slope->array == HS_BY_T)
        return HS_ZERO;
    const int component = hs_graph_element(g, slope->array == HS_BY_Q ? HS_ON_DQ : HS_ON_DP,
                                           slope->offset, slope->subscript);
    return hs_algebra_apply(g, HS_OP_MULTIPLY, slope->value, component);
}

static bool write_product(hs_scope *scope, hs_emitter *emitter, const char *hamiltonian)
{
    hs_graph *g = &scope->graph;
    const int energy = hs_graph_avoid_overflow(g, hs_scope_parse(scope, hamiltonian));
    const int slope =
        energy < 0 ? -1
                   : hs_graph_avoid_overflow(g, hs_graph_add_slopes(g, energy, along_direction));
    int found = 0, count = 0;
    HS_AUTO_FREE hs_output *outputs = slope < 0 ? NULL : hs_graph_derive(g, slope, &found);
    if (!outputs)
        return false;
    for (int i = 0; i < found; i++)
        if (outputs[i].array != HS_BY_T)
            outputs[count++] = outputs[i];
    if (!hs_emit_function(emitter, (hs_routine){HS_FN_SECOND_DERIVATIVES, outputs, count, 2,
                                                scope->n, .directed = true}))
        return false;
    hs_text_printf(&emitter->text, "#define HS_SECOND_CONSTANTS %d\n", emitter->constant_count);
    return hs_emit_prepare(emitter);
}

const hs_translation *hs_translate_second_derivatives(const hs_formula *formula, hs_pool *pool,
                                                      hamsim_error *err)
{
    hs_emitter emitter = {0};
    hs_scope scope;
    hs_formula_culprit culprit = NULL;
    const hs_translation *source = NULL;
    if (hs_scope_init(&scope, formula, &culprit, err) &&
        hs_emitter_init(&emitter, &scope.graph, pool) &&
        write_product(&scope, &emitter, formula->hamiltonian))
        source = hs_emitter_finish(&emitter);
    hs_scope_clear(&scope);
    hs_emitter_clear(&emitter);
    return source;
}
