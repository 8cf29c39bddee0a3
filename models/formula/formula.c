/* Differentiates a formula, reads its structure from the derivatives, and writes its model file. */
#include "models/formula.h"

#include "models/check/spec.h"
#include "models/formula/emit.h"
#include "models/formula/scope.h"

#include <stdio.h>

typedef struct translation {
    const hs_formula *formula;
    int n;
    hs_graph graph;
    hs_scope scope;
    hs_emitter emitter;
    hs_text fields;               /* of the spec */
    int *variables, *derivatives; /* q, then p, then t */
} translation;

static bool check_size(size_t count, int most, const char *what, hamsim_error *err)
{
    return count <= (size_t)most ||
           hs_refuse(err, "a formula may have at most %d %s, not %zu", most, what, count);
}

static bool check_sizes(const hs_formula *f, hamsim_error *err)
{
    if (f->dof == 0)
        return hs_refuse(err, "a formula needs at least one coordinate and one momentum");
    return check_size(f->dof, HS_FORMULA_MAX_DOF, "coordinates", err) &&
           check_size(f->parameter_count, HAMSIM_MAX_PARAMETERS, "parameters", err) &&
           check_size(f->definition_count, HS_FORMULA_MAX_DEFINITIONS, "definitions", err) &&
           check_size(f->invariant_count, HAMSIM_MAX_INVARIANTS, "invariants", err);
}

static bool check_invariant_names(const hs_formula *f, hs_formula_culprit *culprit,
                                  hamsim_error *err)
{
    hamsim_model_spec names = {0};
    for (size_t i = 0; i < f->parameter_count; i++)
        names.parameters[i].name = f->parameters[i];
    for (size_t i = 0; i < f->invariant_count; i++) {
        names.invariants[i].name = f->invariants[i].name;
        if (!hs_spec_check_invariant_name(&names, (int)i, err)) {
            *culprit = f->invariants[i].name;
            return false;
        }
    }
    return true;
}

static bool differentiate(translation *t, int energy)
{
    const int n = t->n;
    t->variables = hs_alloc(2 * (2 * n + 1), sizeof *t->variables, t->graph.err);
    if (!t->variables)
        return false;
    t->derivatives = t->variables + 2 * n + 1;
    for (int i = 0; i < 2 * n; i++)
        t->variables[i] = hs_graph_variable(&t->graph, i < n ? HS_ON_Q : HS_ON_P, i % n);
    t->variables[2 * n] = hs_graph_variable(&t->graph, HS_ON_T, 0);
    return hs_graph_derive(&t->graph, energy, t->variables, 2 * n + 1, t->derivatives);
}

/* H = T(p) + V(q, t), however it was written. */
static bool is_separable(const translation *t)
{
    for (int i = 0; i <= 2 * t->n; i++) {
        const bool by_p = i >= t->n && i < 2 * t->n;
        if (t->graph.nodes[t->derivatives[i]].depends & (by_p ? HS_ON_Q | HS_ON_T : HS_ON_P))
            return false;
    }
    return true;
}

/* Whether each dH/dp[i] is p[i] times a constant w[i]. */
static bool find_inverse_mass(translation *t, int *w)
{
    for (int i = 0; i < t->n; i++) {
        const int velocity = t->derivatives[t->n + i];
        w[i] = hs_algebra_apply(&t->graph, HS_OP_DIVIDE, velocity, t->variables[t->n + i]);
        if (velocity == HS_ZERO || hs_graph_varies(&t->graph, w[i]))
            return false;
    }
    return true;
}

static bool write_field(translation *t, const char *name, const int *roots, int arrays)
{
    hs_text_printf(&t->fields, "    .%s = %s,\n", name, name);
    return hs_emit_function(&t->emitter, name, roots, arrays, t->n);
}

static bool write_derivatives(translation *t)
{
    const int *by_t = &t->derivatives[2 * t->n];
    if (*by_t != HS_ZERO && !write_field(t, "dH_dt", by_t, 0))
        return false;
    if (!is_separable(t))
        return write_field(t, "gradient", t->derivatives, 2);
    if (!write_field(t, "dH_dq", t->derivatives, 1))
        return false;
    int w[HS_FORMULA_MAX_DOF];
    if (find_inverse_mass(t, w))
        return write_field(t, "inverse_mass", w, 1);
    hs_text_printf(&t->fields, "    .separable = true,\n");
    return write_field(t, "dH_dp", t->derivatives + t->n, 1);
}

static bool write_invariants(translation *t)
{
    for (size_t i = 0; i < t->formula->invariant_count; i++) {
        const hs_formula_definition *invariant = &t->formula->invariants[i];
        const int root = hs_scope_parse(&t->scope, invariant->text);
        char name[32];
        snprintf(name, sizeof name, "invariant%zu", i);
        if (root < 0 || !hs_emit_function(&t->emitter, name, &root, 1, 1))
            return false;
        hs_text_printf(&t->fields, "    .invariants[%zu] = {\"%s\", %s},\n", i, invariant->name,
                       name);
    }
    return true;
}

/* The names in the spec have been checked to hold only letters, digits and _. */
static char *write_spec(translation *t, hamsim_error *err)
{
    if (t->emitter.constant_count) {
        if (!hs_emit_prepare(&t->emitter))
            return NULL;
        hs_text_printf(&t->fields, "    .constants = %d,\n    .prepare = prepare,\n",
                       t->emitter.constant_count);
    }
    for (size_t i = 0; i < t->formula->parameter_count; i++)
        hs_text_printf(&t->fields, "    .parameters[%zu] = {\"%s\"},\n", i,
                       t->formula->parameters[i]);
    HS_AUTO_FREE char *fields = hs_text_finish(&t->fields, err);
    if (!fields)
        return NULL;
    hs_text_printf(&t->emitter.text,
                   "static const hamsim_model_spec model = {\n    .name = \"formula\",\n"
                   "    .min_dof = %d,\n    .max_dof = %d,\n%s};\n",
                   t->n, t->n, fields);
    return hs_text_finish(&t->emitter.text, err);
}

static char *translate(translation *t, hs_formula_culprit *culprit, hamsim_error *err)
{
    if (!hs_graph_init(&t->graph, err) || !hs_emitter_init(&t->emitter, &t->graph) ||
        !hs_scope_init(&t->scope, t->formula, &t->graph, culprit) ||
        !check_invariant_names(t->formula, culprit, err))
        return NULL;

    const int energy = hs_scope_parse(&t->scope, t->formula->hamiltonian);
    if (energy < 0)
        return NULL;
    if (!differentiate(t, energy) || !write_field(t, "energy", &energy, 0) ||
        !write_derivatives(t)) {
        *culprit = t->formula->hamiltonian;
        return NULL;
    }
    return write_invariants(t) ? write_spec(t, err) : NULL;
}

char *hs_formula_to_c(const hs_formula *formula, hs_formula_culprit *culprit, hamsim_error *err)
{
    *culprit = NULL;
    if (!check_sizes(formula, err))
        return NULL;
    translation t = {.formula = formula, .n = (int)formula->dof};
    char *source = translate(&t, culprit, err);
    hs_scope_clear(&t.scope);
    hs_emitter_clear(&t.emitter);
    hs_graph_clear(&t.graph);
    free(t.fields.data);
    free(t.variables);
    return source;
}
