#include "models/values.h"

#include "models/formula/evaluate.h"
#include "models/formula/scope.h"

static const double MOST_WORK = 2e9;

struct hs_values {
    hs_scope scope;
    hs_output *outputs;
    hs_recipe recipe;
};

static bool convert(hs_scope *scope, const hs_value_text *it, hs_output *output)
{
    hs_graph *g = &scope->graph;
    *output = (hs_output){.array = it->array, .offset = it->first};
    if (it->count == 1 && scope->n > 1) {
        output->value = hs_scope_parse(scope, it->text);
    } else {
        const char *index = hs_scope_has(scope, "i") ? "" : "i";
        output->value =
            hs_convert_for_each(&scope->converter, it->text, index, it->count, &output->loop);
        output->subscript = hs_graph_index(g, output->loop);
    }
    if (output->value < 0 || g->failed)
        return false;
    const hs_quad exact =
        hs_graph_is_number(g, output->value) ? g->nodes[output->value].term.scale : 0;
    if (exact != 0 && ((double)exact == 0 || !finiteq((double)exact)))
        return hs_refuse(g->err, "%.80s is too %s for double precision", it->text,
                         (double)exact == 0 ? "small" : "large");
    return !hs_graph_moves(g, output->value) ||
           hs_refuse(
               g->err,
               "an initial value may use parameters and sizes, but not the state or the time");
}

static bool fill(hs_values *self, const hs_value_text *texts, size_t count)
{
    hs_graph *g = &self->scope.graph;
    hs_formula_culprit *culprit = self->scope.culprit;
    for (size_t i = 0; i < count; i++) {
        if (!convert(&self->scope, &texts[i], &self->outputs[i])) {
            *culprit = texts[i].text;
            return false;
        }
    }
    return hs_recipe_init(&self->recipe, g, self->outputs, (int)count) &&
           (self->recipe.work <= MOST_WORK ||
            hs_refuse(g->err, "the sums in these values are too long to compute"));
}

hs_values *hs_values_new(const hs_value_text *texts, size_t count, const hamsim_model_spec *spec,
                         int n, const hs_formula *formula, hs_formula_culprit *culprit,
                         hamsim_error *err)
{
    *culprit = NULL;
    hs_values *self = hs_alloc(1, sizeof *self, err);
    if (self && (self->outputs = hs_alloc(count, sizeof *self->outputs, err)) &&
        hs_scope_init_for_state(&self->scope, spec, n, formula, culprit, err) &&
        fill(self, texts, count))
        return self;
    hs_values_free(self);
    return NULL;
}

void hs_values_free(hs_values *values)
{
    if (!values)
        return;
    hs_scope_clear(&values->scope);
    free(values->recipe.steps);
    free(values->outputs);
    free(values);
}

bool hs_values_use_parameters(const hs_values *values)
{
    for (int i = 0; i < values->recipe.count; i++)
        if (values->scope.graph.nodes[values->outputs[i].value].depends & HS_ON_K)
            return true;
    return false;
}

bool hs_values_compute(const hs_values *values, const double *k, double *const *arrays)
{
    return hs_recipe_evaluate(&values->recipe, (hs_arguments){.k = k}, arrays) == 0;
}

bool hs_values_compute_binary128(const hs_values *values, const hs_quad *k, hs_quad *const *arrays)
{
    return hs_recipe_evaluate(&values->recipe, (hs_arguments){.exact_k = k, .exact_arrays = arrays},
                              NULL) == 0;
}
