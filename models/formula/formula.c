/* Differentiates a formula, reads its structure from the derivatives, and writes its functions. */
#include "models/formula.h"

#include "models/check/spec.h"
#include "models/formula/emit.h"
#include "models/formula/print.h"
#include "models/formula/scope.h"
#include "models/formula/spans.h"

typedef struct translation {
    const hs_formula *formula;
    hs_scope scope;
    hs_emitter emitter;
    hamsim_model_spec *spec;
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
static hs_routine routine_of(const translation *t, hs_routine_kind function, int first, int arrays)
{
    hs_output *outputs = t->derivatives + t->starts[first];
    const int count = t->starts[first + (arrays ? arrays : 1)] - t->starts[first];
    for (int i = 0; arrays == 1 && i < count; i++)
        outputs[i].array = 0;
    return (hs_routine){function, outputs, count, arrays, .length = t->scope.n};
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

/* An H that is only switched by the time has a derivative of 0, but depends on it all the same. */
static bool write_derivatives(translation *t)
{
    const bool driven = t->scope.graph.nodes[t->energy].depends & HS_ON_T;
    if (driven && !hs_emit_function(&t->emitter, routine_of(t, HS_FN_DH_DT, HS_BY_T, 0)))
        return false;
    if (!is_separable(t))
        return hs_emit_function(&t->emitter, routine_of(t, HS_FN_GRADIENT, HS_BY_Q, 2));
    const hs_routine forces = routine_of(t, HS_FN_DH_DQ, HS_BY_Q, 1);
    if (!hs_emit_function(&t->emitter, forces))
        return false;
    if (find_inverse_mass(t))
        return hs_emit_function(&t->emitter, routine_of(t, HS_FN_INVERSE_MASS, HS_BY_P, 1)) &&
               (driven || t->emitter.is_wide ||
                hs_write_spans(&t->emitter, t->energy, forces, t->spec));
    t->spec->separable = true;
    return hs_emit_function(&t->emitter, routine_of(t, HS_FN_DH_DP, HS_BY_P, 1));
}

static int parse(translation *t, const char *text)
{
    return hs_graph_avoid_overflow(&t->scope.graph, hs_scope_parse(&t->scope, text));
}

static const char *keep_name(const translation *t, const char *name)
{
    hamsim_error *err = t->scope.graph.err;
    return hs_pool_keep(t->emitter.pool, hs_format(err, "%s", name), err);
}

static bool write_invariants(translation *t)
{
    for (size_t i = 0; i < t->formula->invariant_count; i++) {
        const hs_formula_definition *invariant = &t->formula->invariants[i];
        const hs_output output = {.value = parse(t, invariant->text)};
        if (output.value < 0 || !(t->spec->invariants[i].name = keep_name(t, invariant->name)) ||
            !hs_emit_function(&t->emitter,
                              (hs_routine){HS_FN_INVARIANT + i, &output, 1, 1, .length = 1}))
            return false;
    }
    return true;
}

static bool list_parameters(translation *t)
{
    const hs_formula *f = t->formula;
    int end = 0;
    for (size_t i = 0; i < f->parameter_count; i++) {
        end += f->parameter_lengths && f->parameter_lengths[i] ? f->parameter_lengths[i] : 1;
        t->spec->own.parameter_ends[i] = end;
        if (!(t->spec->parameters[i].name = keep_name(t, f->parameters[i])))
            return false;
    }
    return true;
}

/* The kernels need no names, only to know how many there are. */
static void print_spec(hs_emitter *e, const hamsim_model_spec *spec)
{
    hs_text *text = &e->text;
    hs_text_printf(text, "static const %s = {\n.constants = %d,\n",
                   e->is_wide ? "wide_model_spec wide_model" : "hamsim_model_spec model",
                   spec->constants);
    for (int f = 0; f < HS_FUNCTIONS; f++) {
        const char *name = hs_routine_name(f), *prefix = e->is_wide ? HS_WIDE_PREFIX : "";
        if (e->translation->functions[f].items && f < HS_FN_INVARIANT)
            hs_text_printf(text, ".%s = %s%s,\n", name, prefix, name);
        else if (e->translation->functions[f].items)
            hs_text_printf(text,
                           e->is_wide ? ".invariants[%d] = %s%s,\n"
                                      : ".invariants[%d] = {\"\", %s%s},\n",
                           f - HS_FN_INVARIANT, prefix, name);
    }
    for (int i = 0; !e->is_wide && i < HAMSIM_MAX_PARAMETERS && spec->parameters[i].name; i++)
        hs_text_printf(text, ".parameters[%d] = {\"\"}, .own.parameter_ends[%d] = %d,\n", i, i,
                       spec->own.parameter_ends[i]);
    if (!e->is_wide)
        hs_text_printf(text,
                       ".min_dof = %d, .max_dof = %d, .separable = %d, .own.force_parts = %d,\n",
                       spec->min_dof, spec->max_dof, spec->separable, spec->own.force_parts);
    hs_text_printf(text, "};\n");
}

static hs_translation *write_spec(translation *t)
{
    hamsim_model_spec *spec = t->spec;
    spec->name = "formula";
    spec->min_dof = spec->max_dof = t->scope.n;
    spec->constants = t->emitter.constant_count;
    if ((spec->constants && !hs_emit_prepare(&t->emitter)) || !list_parameters(t))
        return NULL;
    print_spec(&t->emitter, spec);
    t->emitter.translation->spec = spec;
    return hs_emitter_finish(&t->emitter);
}

static hs_translation *translate(translation *t, bool is_wide, hs_pool *pool,
                                 hs_formula_culprit *culprit, hamsim_error *err)
{
    if (!hs_scope_init(&t->scope, t->formula, culprit, err) ||
        !hs_emitter_init(&t->emitter, &t->scope.graph, pool) ||
        !(t->spec = hs_pool_alloc(pool, 1, sizeof *t->spec, err)) ||
        !check_invariant_names(t->formula, culprit, err) ||
        (t->energy = parse(t, t->formula->hamiltonian)) < 0)
        return NULL;
    t->emitter.is_wide = is_wide;
    if (is_wide)
        hs_text_printf(&t->emitter.text, "#include \"models/wide/model.h\"\n\n");
    const hs_output energy = {.value = t->energy};
    if (!differentiate(t) ||
        !hs_emit_function(&t->emitter,
                          (hs_routine){HS_FN_ENERGY, &energy, 1, 0, .length = t->scope.n}) ||
        !write_derivatives(t)) {
        *culprit = t->formula->hamiltonian;
        return NULL;
    }
    return write_invariants(t) ? write_spec(t) : NULL;
}

static void clear_translation(translation *t)
{
    hs_scope_clear(&t->scope);
    hs_emitter_clear(&t->emitter);
    free(t->derivatives);
}

const hs_translation *hs_translate_formula(const hs_formula *formula, int *lengths, hs_pool *pool,
                                           hs_formula_culprit *culprit, hamsim_error *err)
{
    *culprit = NULL;
    if (!check_sizes(formula, err))
        return NULL;
    translation t = {.formula = formula};
    const hs_translation *source = translate(&t, false, pool, culprit, err);
    for (size_t i = 0; source && lengths && i < formula->coordinate_count; i++)
        lengths[i] = hs_scope_length(&t.scope, formula->coordinates[i]);
    clear_translation(&t);
    return source;
}

const hs_translation *hs_translate_wide(const hs_formula *formula, hs_pool *pool, hamsim_error *err)
{
    hs_formula_culprit culprit;
    translation t = {.formula = formula};
    const hs_translation *source = translate(&t, true, pool, &culprit, err);
    if (source && t.scope.graph.has_rounded_exponent) {
        hs_refuse(err, "an exponent in the formula is a whole number or a half to 16 digits, but "
                       "not to 32; write it exactly");
        source = NULL;
    }
    clear_translation(&t);
    return source;
}
