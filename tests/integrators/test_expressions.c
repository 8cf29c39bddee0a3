#include "integrators/catalogue/catalogue.h"
#include "integrators/catalogue/expression.h"
#include "support/text.h"
#include "tests/integrators/methods.h"

static void assert_refused(const char *expression, const char *part)
{
    hamsim_error err;
    if (hs_method_parse(expression, NULL, 0, &err))
        stop_test("%s was accepted\n", expression);
    assert_int_equal(err.status, HAMSIM_ERROR_INPUT);
    assert_contains(err.message, part);
}

static void ignores_case_and_spaces(void **state)
{
    (void)state;
    static const char *const same[][2] = {
        {" Pair ( RK5 ( C2 = 1/4 , Alpha = 0.5 ) ) ", "pair(rk5c)"},
        {"rk5", "rk5c"},
        {"rk5()", "rk5c"},
        {"rk5(alpha=1, c2=0.3)", "rk5(3/10, 1)"},
        {"rk5(c2=(1 - SQRT(5)/3)/2)", "rk5a"},
        {"gauss(s = 1+1)", "GAUSS(2)"},
        {"rk 4", "rk4()"},
    };
    for (size_t i = 0; i < HS_COUNT(same); i++) {
        HS_AUTO_FREE hs_method *a = parse(same[i][0]);
        HS_AUTO_FREE hs_method *b = parse(same[i][1]);
        assert_same_tableau(&a->p, &b->p, 1e-31);
        assert_same_tableau(&a->q, &b->q, 1e-31);
    }
}

static void refuses_with_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "expected the name of a method"},
        {"verlett", "did you mean verlet?"},
        {"pair(gaus(2))", "did you mean gauss(s)?"},
        {"zzzzzzzz", "hamsim list methods"},
        {"pair(rk4", "expected \")\" at the end"},
        {"rk4)", "before \")\""},
        {"rk4, heun", "expected the end"},
        {"rk4(2)", "takes no arguments"},
        {"gauss", "write gauss(s)"},
        {"gauss(0)", "from 1 to 16"},
        {"gauss(17)", "from 1 to 16"},
        {"gauss(2.5)", "whole number"},
        {"gauss(1 2)", "s = 1 2"},
        {"gauss(2, 3)", "write gauss(s)"},
        {"lobatto_iiia(1)", "from 2 to 16"},
        {"rk5(c3=0.2)", "no parameter \"c3\""},
        {"rk5(0.2, c2=0.2)", "wrong arguments"},
        {"rk5(c2=1/0)", "c2 = 1/0"},
        {"rk5(c2=0)", "singular"},
        {"rk5(c2=1/2)", "singular"},
        {"rk5(c2=(1-5^(-1/4))/2)", "singular"},
        {"rk5(c2=0.834370152488211)", "singular"},
        {"rk5(alpha=1e300)", "too large"},
        {"pair()", "write pair(M)"},
        {"pair(rk4, rk4, rk4)", "wrong arguments"},
        {"pair(rk4, heun)", "4 and 2"},
        {"pair(verlet)", "single Runge-Kutta tableau"},
        {"pair(dopri5)", "weight b2 is zero"},
        {"symplectic_average(dop853)", "weight b2 is zero"},
        {"symplectic_adjoint(pair(rk4))", "single Runge-Kutta tableau"},
        {"triple_jump(rk4)", "needs a symmetric method"},
        {"triple_jump(triple_jump(gauss(16)))", "144 stages"},
        {"triple_jump(triple_jump(kahan_li8))", "the limit is 128"},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++)
        assert_refused(cases[i][0], cases[i][1]);
}

static char *nest(int depth)
{
    hamsim_error err;
    hs_text text = {0};
    for (int i = 0; i < depth; i++)
        hs_text_printf(&text, "symplectic_adjoint(");
    hs_text_printf(&text, "rk5c");
    for (int i = 0; i < depth; i++)
        hs_text_printf(&text, ")");
    return hs_text_finish(&text, &err);
}

static void limits_the_depth(void **state)
{
    (void)state;
    HS_AUTO_FREE char *deep = nest(HS_MAX_DEPTH - 2);
    HS_AUTO_FREE char *deeper = nest(100000);
    assert_order(deep, 5);
    assert_refused(deeper, "nested more than 200 deep");
}

static void warns_near_a_singularity(void **state)
{
    (void)state;
    const char *const names[] = {"rk5(c2=0.1656)", "rk5(c2=0.499)", "pair(rk5(c2=0.001))"};
    for (size_t i = 0; i < HS_COUNT(names); i++) {
        HS_AUTO_FREE hs_method *method = parse(names[i]);
        assert_contains(method->warning, "large coefficients");
        assert_int_equal(exact_order(method, false), 5);
    }
}

static void assert_tableau_refused(const char *name, const char *a21, const char *b1,
                                   const char *part)
{
    hamsim_error err;
    const hs_named_tableau tableau = {name, 2, (const char *[]){"0", "0", a21, "0"},
                                      (const char *[]){b1, "2/3"}};
    assert_false(hs_named_tableau_check(&tableau, &err));
    assert_contains(err.message, part);
}

static void checks_a_users_tableau(void **state)
{
    (void)state;
    assert_tableau_refused("RK4", "3/4", "1/3", "taken");
    assert_tableau_refused("my method", "3/4", "1/3", "cannot name");
    assert_tableau_refused("mine", "3/", "1/3", "row 2, entry 1");
    assert_tableau_refused("mine", "3/4", "1/2", "sum to 1.16667");
    assert_tableau_refused("mine", "3/4", "0.33333", "give 16 digits");

    hamsim_error err;
    const hs_named_tableau midpoint = {
        "Explicit_Midpoint", 2, (const char *[]){"0", "0", "1/2", "0"}, (const char *[]){"0", "1"}};
    assert_ok(hs_named_tableau_check(&midpoint, &err), err);
    assert_null(hs_method_parse("pair(explicit_midpoint)", &midpoint, 1, &err));
    assert_contains(err.message, "weight b1 is zero");
}

static void offers_a_method_for_any_hamiltonian(void **state)
{
    (void)state;
    for (int order = 2; order <= 12; order += 2)
        assert_order(hs_method_alternative(order).text, order);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ignores_case_and_spaces),
        cmocka_unit_test(refuses_with_the_cause),
        cmocka_unit_test(limits_the_depth),
        cmocka_unit_test(warns_near_a_singularity),
        cmocka_unit_test(checks_a_users_tableau),
        cmocka_unit_test(offers_a_method_for_any_hamiltonian),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
