/* Every input is tried as a constant, as a Hamiltonian and as a method. In a Hamiltonian, what
 * follows a "~" defines the name r. */
#include "integrators/catalogue/expression.h"
#include "integrators/methods/method.h"
#include "models/formula/evaluate.h"
#include "models/formula/scope.h"
#include "support/expr.h"
#include "tests/fuzz/fuzz.h"

static void try_constant(const char *text)
{
    hamsim_error err = {0};
    hs_quad value = 0;
    if (hs_expr_constant(text, &value, &err))
        require(finiteq(value), "a constant is finite");
    else
        require_refusal(&err);
}

static void try_method(const char *text)
{
    static const char *const A[] = {"0", "0", "2/3", "0"}, *const b[] = {"1/4", "3/4"};
    const hs_named_tableau mine = {.name = "mine", .s = 2, .A = A, .b = b};
    hamsim_error err = {0};
    HS_AUTO_FREE hs_method *method = hs_method_parse(text, &mine, 1, &err);
    if (!method) {
        require_refusal(&err);
        return;
    }
    const int s = method->p.s;
    require(s >= 1 && s <= HS_MAX_STAGES && s == method->q.s, "the stages are within the limit");
    for (int i = 0; i < s * s; i++)
        require(finiteq(method->p.A[i / s][i % s]) && finiteq(method->q.A[i / s][i % s]),
                "a method's coefficients are finite");
}

enum { DOF = 72 };

/* Evaluating the derivatives touches every element that the compiled code would, so ASan checks
 * the subscripts. */
static void try_derivatives(const hs_formula *formula)
{
    hamsim_error err;
    hs_formula_culprit culprit = NULL;
    hs_scope scope;
    hs_recipe recipe = {0};
    require(hs_scope_init(&scope, formula, &culprit, &err), "what compiles has a scope");
    const int energy =
        hs_graph_avoid_overflow(&scope.graph, hs_scope_parse(&scope, formula->hamiltonian));
    int count = 0;
    HS_AUTO_FREE hs_output *derivatives = hs_graph_derive(&scope.graph, energy, &count);
    require(derivatives && hs_recipe_init(&recipe, &scope.graph, derivatives, count),
            "what compiles has derivatives");
    const double k[4] = {1, 2, 3, 0}, state[DOF] = {1, 2};
    double by_q[DOF], by_p[DOF], by_t[1];
    if (recipe.work < 1e6)
        hs_recipe_evaluate(&recipe, (hs_arguments){k, state, state, 0, .as_doubles = true},
                           (double *[]){by_q, by_p, by_t});
    free(recipe.steps);
    hs_scope_clear(&scope);
}

static void try_formula(char *text)
{
    static const char *const q[] = {"q", "x[N]", "θ"}, *const p[] = {"p", "y[N]", "p_θ"},
                             *const k[] = {"k", "m"};
    const char *hamiltonian = strsep(&text, "~");
    const hs_formula_definition r = {"r", text}, size = {"N", "70"};
    const hs_formula formula = {.hamiltonian = hamiltonian,
                                .coordinate_count = 3,
                                .coordinates = q,
                                .momenta = p,
                                .parameter_count = 2,
                                .parameters = k,
                                .parameter_lengths = (int[]){0, 3},
                                .definition_count = text != NULL,
                                .definitions = &r,
                                .size_count = 1,
                                .sizes = &size};
    hamsim_error err = {0};
    hs_formula_culprit culprit = NULL;
    hs_pool pool = {0};
    const bool code = hs_translate_formula(&formula, NULL, &pool, &culprit, &err);
    const bool wide = code && hs_translate_wide(&formula, &pool, &err);
    hs_pool_clear(&pool);
    if (code)
        try_derivatives(&formula);
    if (!wide)
        require_refusal(&err);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    HS_AUTO_FREE char *text = strndup((const char *)data, size);
    try_constant(text);
    try_method(text);
    try_formula(text);
    return 0;
}
