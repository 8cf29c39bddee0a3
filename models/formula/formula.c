/* Differentiates a formula, reads its structure from the derivatives, and writes its model file. */
#include "models/formula.h"

#include "models/check/spec.h"
#include "models/formula/emit.h"
#include "models/formula/scope.h"
#include "models/formula/spans.h"

#include <stdio.h>

typedef struct translation {
    const hs_formula *formula;
    hs_scope scope;
    hs_emitter emitter;
    hs_text fields; /* of the spec */
    int energy;
    hs_output *derivatives; /* by q, then by p, then by t */
    int starts[HS_BY_T + 2];
} translation;

static bool check_size(size_t count, int most, const char *what, hamsim_error *err)
{
    return count <= (size_t)most ||
           hs_refuse(err, "a formula may have at most %d %s, not %zu", most, what, count);
}

static bool check_sizes(const hs_formula *f, hamsim_error *err)
{
    if (f->coordinate_count == 0)
        return hs_refuse(err, "a formula needs at least one coordinate and one momentum");
    return check_size(f->coordinate_count, HS_FORMULA_MAX_NAMES, "names of coordinates", err) &&
           check_size(f->size_count, HS_FORMULA_MAX_NAMES, "sizes", err) &&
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

static bool differentiate(translation *t)
{
    int count = 0, sorted = 0;
    HS_AUTO_FREE hs_output *found = hs_graph_derive(&t->scope.graph, t->energy, &count);
    if (!found || !(t->derivatives = hs_alloc(count, sizeof *found, t->scope.graph.err)))
        return false;
    for (int array = HS_BY_Q; array <= HS_BY_T; t->starts[++array] = sorted)
        for (int i = 0; i < count; i++)
            if (found[i].array == array)
                t->derivatives[sorted++] = found[i];
    return true;
}

/* H = T(p) + V(q, t), however it was written. */
static bool is_separable(const translation *t)
{
    for (const hs_output *it = t->derivatives; it < t->derivatives + t->starts[HS_BY_T + 1]; it++)
        if (t->scope.graph.nodes[it->value].depends &
            (it->array == HS_BY_P ? HS_ON_Q | HS_ON_T : HS_ON_P))
            return false;
    return true;
}

/* The function for the derivatives by `arrays` kinds of variable, from `first` on. */
static hs_routine routine_of(const translation *t, const char *name, int first, int arrays)
{
    hs_output *outputs = t->derivatives + t->starts[first];
    const int count = t->starts[first + (arrays ? arrays : 1)] - t->starts[first];
    for (int i = 0; arrays == 1 && i < count; i++)
        outputs[i].array = 0;
    return (hs_routine){name, outputs, count, arrays, .length = t->scope.n};
}

/* If each dH/dp[i] is p[i] times a constant w[i], turns it into that. */
static bool find_inverse_mass(translation *t)
{
    hs_graph *g = &t->scope.graph;
    hs_output *velocities = t->derivatives + t->starts[HS_BY_P];
    const int count = t->starts[HS_BY_T] - t->starts[HS_BY_P];
    bool has_all = count == t->scope.n;
    for (int i = 0; i < count; i++)
        has_all |= velocities[i].loop != HS_NO_LOOP;
    for (int pass = 0; has_all && pass < 2; pass++) {
        for (hs_output *it = velocities; it < velocities + count; it++) {
            const int w = hs_algebra_apply(g, HS_OP_DIVIDE, it->value,
                                           hs_graph_element(g, HS_ON_P, it->offset, it->subscript));
            if (hs_graph_moves(g, w))
                return false;
            it->value = pass ? w : it->value;
        }
    }
    return has_all;
}

static const char *prefix_of(const translation *t)
{
    return t->emitter.is_wide ? HS_WIDE_PREFIX : "";
}

static bool write_field(translation *t, hs_routine routine)
{
    hs_text_printf(&t->fields, "    .%s = %s%s,\n", routine.name, prefix_of(t), routine.name);
    return hs_emit_function(&t->emitter, routine);
}

/* An H that is only switched by the time has a derivative of 0, but depends on it all the same. */
static bool write_derivatives(translation *t)
{
    const bool driven = t->scope.graph.nodes[t->energy].depends & HS_ON_T;
    if (driven && !write_field(t, routine_of(t, "dH_dt", HS_BY_T, 0)))
        return false;
    if (!is_separable(t))
        return write_field(t, routine_of(t, "gradient", HS_BY_Q, 2));
    const hs_routine forces = routine_of(t, "dH_dq", HS_BY_Q, 1);
    if (!write_field(t, forces))
        return false;
    if (find_inverse_mass(t))
        return write_field(t, routine_of(t, "inverse_mass", HS_BY_P, 1)) &&
               (driven || t->emitter.is_wide ||
                hs_write_spans(&t->emitter, t->energy, forces, &t->fields));
    if (!t->emitter.is_wide)
        hs_text_printf(&t->fields, "    .separable = true,\n");
    return write_field(t, routine_of(t, "dH_dp", HS_BY_P, 1));
}

static int parse(translation *t, const char *text)
{
    return hs_graph_avoid_overflow(&t->scope.graph, hs_scope_parse(&t->scope, text));
}

static bool write_invariants(translation *t)
{
    for (size_t i = 0; i < t->formula->invariant_count; i++) {
        const hs_formula_definition *invariant = &t->formula->invariants[i];
        const hs_output output = {.value = parse(t, invariant->text)};
        char name[32];
        snprintf(name, sizeof name, "invariant%zu", i);
        if (output.value < 0 ||
            !hs_emit_function(&t->emitter, (hs_routine){name, &output, 1, 1, .length = 1}))
            return false;
        if (t->emitter.is_wide)
            hs_text_printf(&t->fields, "    .invariants[%zu] = " HS_WIDE_PREFIX "%s,\n", i, name);
        else
            hs_text_printf(&t->fields, "    .invariants[%zu] = {\"%s\", %s},\n", i, invariant->name,
                           name);
    }
    return true;
}

static void write_parameters(translation *t)
{
    const hs_formula *f = t->formula;
    int end = 0;
    for (size_t i = 0; i < f->parameter_count; i++) {
        end += f->parameter_lengths && f->parameter_lengths[i] ? f->parameter_lengths[i] : 1;
        hs_text_printf(&t->fields,
                       "    .parameters[%zu] = {\"%s\"},\n    .own.parameter_ends[%zu] = %d,\n", i,
                       f->parameters[i], i, end);
    }
}

/* The names in the spec have been checked to hold only letters, digits and _. */
static char *write_spec(translation *t, hamsim_error *err)
{
    if (t->emitter.constant_count) {
        if (!hs_emit_prepare(&t->emitter, "prepare"))
            return NULL;
        hs_text_printf(&t->fields, "    .constants = %d,\n    .prepare = %sprepare,\n",
                       t->emitter.constant_count, prefix_of(t));
    }
    if (!t->emitter.is_wide)
        write_parameters(t);
    HS_AUTO_FREE char *fields = hs_text_finish(&t->fields, err);
    if (!fields)
        return NULL;
    if (t->emitter.is_wide)
        hs_text_printf(&t->emitter.text, "static const wide_model_spec wide_model = {\n%s};\n",
                       fields);
    else
        hs_text_printf(&t->emitter.text,
                       "static const hamsim_model_spec model = {\n    .name = \"formula\",\n"
                       "    .min_dof = %d,\n    .max_dof = %d,\n%s};\n",
                       t->scope.n, t->scope.n, fields);
    return hs_text_finish(&t->emitter.text, err);
}

static char *translate(translation *t, bool is_wide, hs_formula_culprit *culprit, hamsim_error *err)
{
    if (!hs_scope_init(&t->scope, t->formula, culprit, err) ||
        !hs_emitter_init(&t->emitter, &t->scope.graph) ||
        !check_invariant_names(t->formula, culprit, err) ||
        (t->energy = parse(t, t->formula->hamiltonian)) < 0)
        return NULL;
    t->emitter.is_wide = is_wide;
    if (is_wide)
        hs_text_printf(&t->emitter.text, "#include \"models/wide/model.h\"\n\n");
    const hs_output energy = {.value = t->energy};
    if (!differentiate(t) ||
        !write_field(t, (hs_routine){"energy", &energy, 1, 0, .length = t->scope.n}) ||
        !write_derivatives(t)) {
        *culprit = t->formula->hamiltonian;
        return NULL;
    }
    return write_invariants(t) ? write_spec(t, err) : NULL;
}

static void clear_translation(translation *t)
{
    hs_scope_clear(&t->scope);
    hs_emitter_clear(&t->emitter);
    free(t->fields.data);
    free(t->derivatives);
}

char *hs_formula_to_c(const hs_formula *formula, int *lengths, hs_formula_culprit *culprit,
                      hamsim_error *err)
{
    *culprit = NULL;
    if (!check_sizes(formula, err))
        return NULL;
    translation t = {.formula = formula};
    char *source = translate(&t, false, culprit, err);
    for (size_t i = 0; source && lengths && i < formula->coordinate_count; i++)
        lengths[i] = hs_scope_length(&t.scope, formula->coordinates[i]);
    clear_translation(&t);
    return source;
}

char *hs_formula_to_wide_c(const hs_formula *formula, hamsim_error *err)
{
    hs_formula_culprit culprit;
    translation t = {.formula = formula};
    char *source = translate(&t, true, &culprit, err);
    if (source && t.scope.graph.has_rounded_exponent) {
        hs_refuse(err, "an exponent in the formula is a whole number or a half to 16 digits, but "
                       "not to 32; write it exactly");
        free(source);
        source = NULL;
    }
    clear_translation(&t);
    return source;
}
