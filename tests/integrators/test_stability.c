#include "integrators/catalogue/profile.h"
#include "tests/integrators/methods.h"

static hs_stability stability_of(const char *name, const hs_named_tableau *tableau)
{
    hamsim_error err;
    hs_stability found;
    HS_AUTO_FREE hs_method *method = parse_with(name, tableau);
    assert_ok(hs_stability_find(&method->p, method->precision, &found, &err), err);
    return found;
}

/* The numerator of the (k, j) Pade approximant of exp(sign z). */
static void assert_pade(const hs_polynomial *f, int k, int j, int sign, double tolerance)
{
    assert_int_equal(f->degree, k);
    hs_quad c = 1;
    for (int i = 0; i <= k; i++) {
        assert_near(f->c[i] / c - 1, 0, tolerance);
        c *= (hs_quad)(sign * (k - i)) / (hs_quad)((i + 1) * (k + j - i));
    }
}

/* Hairer and Wanner, table IV.5.13 and theorem IV.12.9. */
static void families_give_pade_approximants(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        int top, bottom; /* the degrees, below s */
        bool algebraic;
    } families[] = {
        {"gauss", 0, 0, true},         {"radau_ia", 1, 0, true},      {"radau_iia", 1, 0, true},
        {"lobatto_iiia", 1, 1, false}, {"lobatto_iiib", 1, 1, false}, {"lobatto_iiic", 2, 0, true},
    };
    static written_tableau written;
    for (size_t f = 0; f < HS_COUNT(families); f++)
        for (int s = 2; s <= 16; s *= 2)
            for (int decimal = 0; decimal <= (s <= 8); decimal++) {
                char name[32];
                snprintf(name, sizeof name, "%s(%d)", families[f].name, s);
                HS_AUTO_FREE hs_method *method = parse(name);
                write_tableau(&method->p, 16, &written);
                const hs_stability found = stability_of(decimal ? "mine" : name, &written.named);
                const int k = s - families[f].top, j = s - families[f].bottom;
                assert_pade(&found.R.P, k, j, 1, decimal ? 1e-12 : 1e-27);
                assert_pade(&found.R.Q, j, k, -1, decimal ? 1e-12 : 1e-27);
                assert_true(found.a_stable);
                assert_int_equal(found.l_stable, k < j);
                assert_int_equal(found.algebraically_stable, families[f].algebraic);
            }
}

static void only_two_of_the_papers_adjoints_are_stable(void **state)
{
    (void)state;
    assert_true(stability_of("symplectic_adjoint(euler)", NULL).l_stable);
    assert_true(stability_of("symplectic_adjoint(heun)", NULL).l_stable);
    const hs_stability kutta = stability_of("symplectic_adjoint(kutta3)", NULL);
    const hs_stability rk4 = stability_of("symplectic_adjoint(rk4)", NULL);
    assert_false(kutta.a_stable || kutta.l_stable || rk4.a_stable || rk4.l_stable);
    assert_near(kutta.peak, sqrt(9.0 / 8), 1e-14);
    assert_near(rk4.peak, 2, 1e-14);
}

static void a_pole_on_the_left_rules_out_a_stability(void **state)
{
    (void)state;
    const hs_stability jump = stability_of("triple_jump(midpoint)", NULL);
    assert_true(jump.peak == 1 && jump.left_pole && !jump.a_stable);

    /* Unless it cancels: the second stage is unused. */
    const hs_named_tableau padded = {"mine", 2, (const char *[]){"1/2", "0", "1", "-3"},
                                     (const char *[]){"1", "0"}};
    const hs_stability midpoint = stability_of("mine", &padded);
    assert_true(midpoint.a_stable && midpoint.R.Q.degree == 1);
}

/* The 2-stage SDIRK methods of order 2 are A-stable just when gamma >= 1/4. */
static void finds_the_edge_of_a_stability(void **state)
{
    (void)state;
    const char *const gammas[] = {"1/4-1e-9", "1/4", "1-sqrt(2)/2"};
    for (int k = 0; k < 3; k++) {
        char a21[64];
        snprintf(a21, sizeof a21, "1-2*(%s)", gammas[k]);
        const hs_named_tableau sdirk = {"mine", 2, (const char *[]){gammas[k], "0", a21, gammas[k]},
                                        (const char *[]){"1/2", "1/2"}};
        const hs_stability found = stability_of("mine", &sdirk);
        assert_int_equal(found.a_stable, k >= 1);
        assert_int_equal(found.algebraically_stable, k >= 1);
        assert_int_equal(found.l_stable, k == 2);
    }
}

static void long_compositions_stay_a_stable(void **state)
{
    (void)state;
    assert_true(stability_of("symmetrize(symmetrize(symmetrize(gauss(16))))", NULL).a_stable);
}

/* Verlet's matrix has the trace 2 - h^2 and the determinant 1. */
static void verlet_is_stable_up_to_2(void **state)
{
    (void)state;
    hamsim_error err;
    double radius[2];
    HS_AUTO_FREE hs_method *verlet = parse("verlet");
    assert_ok(hs_stability_on_oscillator(verlet, (double[]){1.99, 3}, radius, 2, &err), err);
    assert_near(radius[0], 1, 1e-14);
    assert_near(radius[1], 3.5 + sqrt(11.25), 1e-13);
}

static void writes_simple_fractions_exactly(void **state)
{
    (void)state;
    assert_string_equal(hs_coefficient_text(-25360.0Q / 2187, 1e-30Q, 6).text, "-25360/2187");
    assert_string_equal(hs_coefficient_text(0, 1e-30Q, 6).text, "0");
    assert_string_equal(hs_coefficient_text(1 - 1e-33Q, 1e-30Q, 6).text, "1");
    assert_string_equal(hs_coefficient_text(sqrtq(5), 1e-30Q, 6).text, "2.23607");
    assert_string_equal(hs_coefficient_text(0.1666666666666667Q, 5e-16Q, 6).text, "1/6");
    assert_string_equal(hs_coefficient_text(0.1666666666666667Q, 1e-30Q, 6).text, "0.166667");
    assert_string_equal(hs_coefficient_text(1e-20Q, 1e-30Q, 6).text, "1e-20");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(families_give_pade_approximants),
        cmocka_unit_test(only_two_of_the_papers_adjoints_are_stable),
        cmocka_unit_test(a_pole_on_the_left_rules_out_a_stability),
        cmocka_unit_test(finds_the_edge_of_a_stability),
        cmocka_unit_test(long_compositions_stay_a_stable),
        cmocka_unit_test(verlet_is_stable_up_to_2),
        cmocka_unit_test(writes_simple_fractions_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
