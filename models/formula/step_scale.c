/* Differentiates a step scale by the variables that it reads, which may be few of many. */
#include "models/formula.h"

#include "models/formula/emit.h"
#include "models/formula/scope.h"

static bool write_scale(hs_emitter *emitter, int scale, int n)
{
    hs_graph *graph = emitter->algebra;
    const int known = graph->count;
    HS_AUTO_FREE int *variables = hs_alloc(2 * (size_t)known + 1, sizeof *variables, graph->err);
    if (!variables)
        return false;
    int *roots = variables + known, count = 0;
    hs_graph_count_uses(graph, &scale, 1);
    hs_text_printf(&emitter->text, "static const int hs_scale_variables[] = {");
    for (int id = 0; id < known; id++) {
        const hs_node *node = &graph->nodes[id];
        if (node->op != HS_OP_NAME || !node->tally || !hs_graph_varies(graph, id))
            continue;
        variables[count++] = id;
        hs_text_printf(&emitter->text, "%d, ",
                       node->index + n * (node->depends == HS_ON_Q   ? 0
                                          : node->depends == HS_ON_P ? 1
                                                                     : 2));
    }
    hs_text_printf(&emitter->text, "0};\nenum { HS_SCALE_VARIABLES = %d };\n\n", count);
    roots[0] = scale;
    return hs_graph_derive(graph, scale, variables, count, roots + 1) &&
           hs_emit_function(emitter, "hs_step_scale", roots, 1, 1 + count);
}

char *hs_step_scale_to_c(const char *text, const hamsim_model_spec *spec, int n,
                         const hs_formula *formula, hamsim_error *err)
{
    hs_graph graph = {0};
    hs_emitter emitter = {0};
    hs_scope scope = {0};
    hs_formula_culprit culprit = NULL;
    char *source = NULL;
    if (hs_graph_init(&graph, err) && hs_emitter_init(&emitter, &graph) &&
        hs_scope_init(&scope, formula ? formula : &(hs_formula){0}, &graph, &culprit)) {
        scope.spec = spec;
        scope.n = n;
        emitter.without_constants = true;
        const int scale = hs_scope_parse(&scope, text);
        if (scale >= 0 && write_scale(&emitter, scale, n))
            source = hs_text_finish(&emitter.text, err);
    }
    hs_scope_clear(&scope);
    hs_emitter_clear(&emitter);
    hs_graph_clear(&graph);
    return source;
}
