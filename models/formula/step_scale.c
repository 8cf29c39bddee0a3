/* Differentiates a step scale by the variables that it reads, which may be few of many. */
#include "models/formula.h"

#include "models/formula/emit.h"
#include "models/formula/scope.h"

enum { MOST_SUMMED_DOF = 10000 };

/* Output 0 is the scale, and the others follow the list of variables. Under a sum, that has all. */
static bool write_scale(hs_emitter *emitter, int scale, int n)
{
    hs_graph *graph = emitter->algebra;
    int count = 0;
    HS_AUTO_FREE hs_output *slopes = hs_graph_derive(graph, scale, &count);
    HS_AUTO_FREE hs_output *outputs =
        slopes ? hs_alloc(count + 1, sizeof *outputs, graph->err) : NULL;
    if (!outputs)
        return false;
    bool all = false;
    for (int i = 0; i < count; i++)
        all |= slopes[i].loop != HS_NO_LOOP;
    if (all && n > MOST_SUMMED_DOF)
        return hs_refuse(graph->err, "a step scale may have a sum only up to %d degrees of freedom",
                         MOST_SUMMED_DOF);
    const int variables = all ? 2 * n + 1 : count;
    int *list = hs_pool_alloc(emitter->pool, variables, sizeof *list, graph->err);
    if (!list)
        return false;
    emitter->translation->count = variables;
    emitter->translation->list = list;
    hs_text_printf(&emitter->text, "static const int hs_scale_variables[] = {");
    for (int i = 0; i < variables; i++)
        hs_text_printf(&emitter->text, "%d, ",
                       list[i] = all ? i : n * slopes[i].array + slopes[i].offset);
    hs_text_printf(&emitter->text, "0};\nenum { HS_SCALE_VARIABLES = %d };\n\n", variables);
    outputs[0].value = scale;
    for (int i = 0; i < count; i++) {
        const int offset = 1 + (all ? n * slopes[i].array + slopes[i].offset : i);
        outputs[1 + i] =
            (hs_output){slopes[i].value, slopes[i].loop, 0, offset, slopes[i].subscript};
    }
    return hs_emit_function(
        emitter, (hs_routine){HS_FN_STEP_SCALE, outputs, 1 + count, 1, .length = 1 + variables});
}

const hs_translation *hs_translate_step_scale(const char *text, const hamsim_model_spec *spec,
                                              int n, const hs_formula *formula, hs_pool *pool,
                                              hamsim_error *err)
{
    hs_emitter emitter = {0};
    hs_scope scope;
    hs_formula_culprit culprit = NULL;
    const hs_translation *source = NULL;
    if (hs_scope_init_for_state(&scope, spec, n, formula, &culprit, err) &&
        hs_emitter_init(&emitter, &scope.graph, pool)) {
        emitter.without_constants = true;
        const int scale = hs_graph_avoid_overflow(&scope.graph, hs_scope_parse(&scope, text));
        if (scale >= 0 && write_scale(&emitter, scale, n))
            source = hs_emitter_finish(&emitter);
    }
    hs_scope_clear(&scope);
    hs_emitter_clear(&emitter);
    return source;
}
