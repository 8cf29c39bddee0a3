/* What a formula turns into. tests/e2e/test_formulas.py checks the values that the code computes.
 */
#include "models/formula.h"
#include "support/text.h"
#include "tests/check.h"

static const char *const coordinates[] = {"x", "y"}, *const momenta[] = {"px", "py"};
static const char *const parameters[] = {"mass", "k"};

static hs_formula formula_of(const char *hamiltonian)
{
    return (hs_formula){hamiltonian, 2, coordinates, momenta, 2, .parameters = parameters};
}

static char *code_of(hs_formula formula)
{
    hamsim_error err;
    hs_formula_culprit culprit;
    hs_pool pool = {0};
    const hs_translation *translation = hs_translate_formula(&formula, NULL, &pool, &culprit, &err);
    assert_ok(translation, err);
    char *code = strdup(translation->text);
    hs_pool_clear(&pool);
    return code;
}

static void assert_refused(hs_formula formula, const char *culprit, const char *part)
{
    hamsim_error err;
    hs_formula_culprit found;
    hs_pool pool = {0};
    assert_null(hs_translate_formula(&formula, NULL, &pool, &found, &err));
    hs_pool_clear(&pool);
    assert_contains(err.message, part);
    assert_int_equal(err.status, HAMSIM_ERROR_INPUT);
    assert_ptr_equal(found, culprit);
}

static void finds_the_structure(void **state)
{
    (void)state;
    static const struct {
        const char *hamiltonian, *field;
        bool driven;
    } cases[] = {
        {"(px^2 + x^2 + py^2 + y^2)/2", ".inverse_mass", false},
        {"k*(px*px/mass + 3*py^2 - cos(x*y))", ".inverse_mass", false},
        {"(px^2 + py^2)/2 - x*cos(t)", ".inverse_mass", true},
        {"(px^2 + py^2)/2 + x*(t - t) + px*(y - y)", ".inverse_mass", false},
        {"sqrt(px^2 + py^2 + mass^2) + x^2", ".separable = 1", false},
        {"px^2 + px*py + py^2 + x^2", ".separable = 1", false},
        {"(px - k)^2 + py^2", ".separable = 1", false},
        {"(x^2 + 1)*(px^2 + 1)/2", ".gradient", false},
        {"px^2 + py^2 + x*py - y*px", ".gradient", false},
        {"exp(-t)*(px^2 + py^2) + x^2", ".gradient", true},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        HS_AUTO_FREE char *code = code_of(formula_of(cases[i].hamiltonian));
        assert_contains(code, cases[i].field);
        assert_int_equal(strstr(code, ".dH_dt") != NULL, cases[i].driven);
    }
}

static int occurrences(const char *hamiltonian, const char *function, const char *part)
{
    HS_AUTO_FREE char *code = code_of(formula_of(hamiltonian));
    const char *at = strstr(code, function);
    if (!at)
        stop_test("%s has no %s\n", hamiltonian, function);
    const char *end = strstr(at, "\n}\n\n");
    int count = 0;
    while ((at = strstr(at + 1, part)) && at < end)
        count++;
    return count;
}

static void shares_what_is_costly(void **state)
{
    (void)state;
    const char *kepler = "(px^2 + py^2)/(2*mass) - k*mass/sqrt(x^2 + y^2)";
    assert_int_equal(occurrences(kepler, "void dH_dq", "real_rsqrt3"), 1);
    assert_int_equal(occurrences(kepler, "void dH_dq", "x.c["), 1);
    assert_int_equal(occurrences(kepler, "void dH_dq", "x.k["), 0);
    assert_int_equal(occurrences(kepler, "void dH_dq", "formula_divide"), 0);
    assert_int_equal(occurrences(kepler, "real energy", "formula_divide"), 0);

    const char *lennard_jones = "px^2 + py^2 + (x - y)^-12 - 2/(y - x)^6";
    assert_int_equal(occurrences(lennard_jones, "void dH_dq", "formula_divide"), 1);
    assert_int_equal(occurrences(lennard_jones, "void dH_dq", "real_pow"), 0);

    const char *pendulums = "(px^2 + py^2 - px*py*cos(y))/(3 - cos(2*y)) - cos(x) - cos(x + y)";
    assert_int_equal(occurrences(pendulums, "void gradient", "real_sincos("), 2);
    assert_int_equal(occurrences(pendulums, "void gradient", "real_sin("), 0);
    assert_int_equal(occurrences(pendulums, "void gradient", "formula_divide"), 1);
}

static void keeps_the_users_names_out_of_the_code(void **state)
{
    (void)state;
    hs_formula formula = formula_of("px^2 + py^2 + system*return");
    formula.definitions = (hs_formula_definition[]){{"system", "return^2"}, {"return", "x/10"}};
    formula.definition_count = 2;
    HS_AUTO_FREE char *code = code_of(formula);
    assert_null(strstr(code, "system"));
    assert_contains(code, "0x1.0624dd2f1a9fcp-10"); /* 1/1000, rounded once */
}

static void points_at_the_fault(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"px^2/(2*mas)",
         "column 9 of \"px^2/(2*mas)\": unknown name \"mas\"; did you mean \"mass\"?"},
        {"px^2 + g*y", "unknown name \"g\"; declare it"},
        {"px^2 + x/(y - y)", "column 9"},
        {"px^2 + 1e400*x", "range of a double"},
        {"px^2 + (-2)^x", "positive base"},
        {"px^2; abort()", "column 5"},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++)
        assert_refused(formula_of(cases[i][0]), cases[i][0], cases[i][1]);

    hs_formula formula = formula_of("px^2 + a");
    const hs_formula_definition circle[] = {{"a", "b + 1"}, {"b", "x*a"}};
    formula.definitions = circle;
    formula.definition_count = 2;
    assert_refused(formula, circle[1].text, "\"a\" is defined in terms of itself");
}

static void refuses_bad_names(void **state)
{
    (void)state;
    static const char *const definitions[] = {"x", "py", "mass", "t", "pi", "sin", "a-b", "", "2a"};
    for (size_t i = 0; i < HS_COUNT(definitions); i++) {
        hs_formula formula = formula_of("px^2");
        formula.definitions = &(hs_formula_definition){definitions[i], "1"};
        formula.definition_count = 1;
        assert_refused(formula, definitions[i], "cannot name a definition");
    }
    static const char *const invariants[] = {"energy", "time", "q", "p12",
                                             "mass",   "a/b",  ".", "\""};
    for (size_t i = 0; i < HS_COUNT(invariants); i++) {
        hs_formula formula = formula_of("px^2");
        formula.invariants = &(hs_formula_definition){invariants[i], "px"};
        formula.invariant_count = 1;
        assert_refused(formula, invariants[i], "cannot name an invariant");
    }
}

static void assert_same_code(hs_formula formula, const char *plain)
{
    HS_AUTO_FREE char *code = code_of(formula);
    formula.hamiltonian = plain;
    HS_AUTO_FREE char *expected = code_of(formula);
    assert_string_equal(code, expected);
}

static void lets_the_users_names_win(void **state)
{
    (void)state;
    hs_formula formula = formula_of("1/2 p_θ² + step deg Pi (θ - 1)^2 + min sum t + e^p_t");
    formula.coordinates = (const char *[]){"t", "θ"};
    formula.momenta = (const char *[]){"p_t", "p_θ"};
    formula.parameters = (const char *[]){"step", "deg", "Pi", "min", "sum", "e", "d"};
    formula.parameter_count = 7;
    assert_same_code(formula, "1/2*p_θ^2 + step*deg*Pi*(θ - 1)^2 + min*sum*t + pow(e, p_t)");
    HS_AUTO_FREE char *code = code_of(formula);
    assert_null(strstr(code, "dH_dt"));
    assert_contains(code, "x.k[5]");

    static const char *const cases[][2] = {
        {"step(θ - 1)", "ambiguous"},       {"e(t)", "write e alone, or e*(...)"},
        {"2d-1", "write 2*d-1 or 2e-1"},    {"p_t^2/2e", "write (p_t^2/2)*e or p_t^2/(2*e)"},
        {"2πeθ", "did you mean \"π*e*θ\""},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        formula.hamiltonian = cases[i][0];
        assert_refused(formula, cases[i][0], cases[i][1]);
    }
}

static hs_formula chain_of(const char *hamiltonian, const hs_formula_definition *size)
{
    static const char *const q[] = {"q[N]"}, *const p[] = {"p[N]"};
    return (hs_formula){hamiltonian, 1, q, p, 2, parameters, .size_count = 1, .sizes = size};
}

static void keeps_sums_as_loops(void **state)
{
    (void)state;
    const char *pairs = "sum(p[i]^2/mass + sum(1/abs(q[i] - q[j]), j = i+1..N-1), i = 0..N-1)";
    HS_AUTO_FREE char *small = code_of(chain_of(pairs, &(hs_formula_definition){"N", "1000"}));
    HS_AUTO_FREE char *large = code_of(chain_of(pairs, &(hs_formula_definition){"N", "10^6"}));
    assert_contains(large, ".inverse_mass");
    assert_contains(large, ".span_dH_dq");
    assert_true(strlen(large) < strlen(small) + 200);
}

static void refuses_an_index_out_of_range(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"sum(q[i + 1], i = 0..N-1)", "this is q[100000] at i = 99999, but q has 100000 values"},
        {"sum(q[i], i = 1..N)", "q[100000] at i = 100000"},
        {"sum(sum(q[j - i - 1], j = i..N-1), i = 0..N-1)", "q[-1] at i = 0, j = 0"},
        {"sum(if(i < N-1, q[i + 2], 0), i = 0..N-1)", "at i = 99998"},
        {"sum(if(q[i] > 0, q[i - 1], 0), i = 0..N-1)", "q[-1]"},
        {"sum(q[i - 1], i = 0..2)", "q[-1] at i = 0"},
        {"p[N]", "p[100000], but"},
        {"sum(q[i/2], i = 0..N-1)", "must be a whole number"},
        {"q[k]", "must be a whole number"},
        {"sum(q[i^9 % N], i = 0..N-1)", "% is for indices"},
        {"q[0] % 2", "% is for indices"},
        {"sum(q[i], i = 0..k)", "the ends of a range"},
        {"sum(q[k], k = 0..2)", "cannot be an index"},
        {"sum(q[i])", "write a sum as"},
        {"q^2", "choose one"},
        {"q(1)", "write q[i], counted from 0"},
        {"mass[0]", "takes no index"},
        {"q[i]", "unknown name \"i\""},
    };
    const hs_formula_definition size = {"N", "1e5"};
    for (size_t i = 0; i < HS_COUNT(cases); i++)
        assert_refused(chain_of(cases[i][0], &size), cases[i][0], cases[i][1]);
    const hs_formula_definition half = {"N", "5/2"};
    assert_refused(chain_of("p[0]", &half), half.text, "a size must be a whole number");
}

static void has_limits(void **state)
{
    (void)state;
    hamsim_error err;
    hs_text sum = {0};
    for (int i = 2; i < 15000; i++)
        hs_text_printf(&sum, "sin(%d*x + y) + ", i);
    hs_text_printf(&sum, "px^2");
    HS_AUTO_FREE char *text = hs_text_finish(&sum, &err);
    assert_refused(formula_of(text), text, "too large");

    hs_formula formula = formula_of("px^2");
    formula.coordinate_count = HS_FORMULA_MAX_NAMES + 1;
    assert_refused(formula, NULL, "at most");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_structure),
        cmocka_unit_test(shares_what_is_costly),
        cmocka_unit_test(keeps_the_users_names_out_of_the_code),
        cmocka_unit_test(points_at_the_fault),
        cmocka_unit_test(refuses_bad_names),
        cmocka_unit_test(lets_the_users_names_win),
        cmocka_unit_test(keeps_sums_as_loops),
        cmocka_unit_test(refuses_an_index_out_of_range),
        cmocka_unit_test(has_limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
