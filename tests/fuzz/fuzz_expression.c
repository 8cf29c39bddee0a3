/* Every input is tried as a constant, as a Hamiltonian and as a method. In a Hamiltonian, what
 * follows a "~" defines the name r. */
#include "integrators/catalogue/expression.h"
#include "integrators/methods/method.h"
#include "models/formula.h"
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

static void try_formula(char *text)
{
    static const char *const q[] = {"q", "x"}, *const p[] = {"p", "y"}, *const k[] = {"k"};
    const char *hamiltonian = strsep(&text, "~");
    const hs_formula_definition r = {"r", text};
    const hs_formula formula = {.hamiltonian = hamiltonian,
                                .dof = 2,
                                .coordinates = q,
                                .momenta = p,
                                .parameter_count = 1,
                                .parameters = k,
                                .definition_count = text != NULL,
                                .definitions = &r};
    hamsim_error err = {0};
    hs_formula_culprit culprit = NULL;
    HS_AUTO_FREE char *code = hs_formula_to_c(&formula, &culprit, &err);
    if (!code)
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
