/* The paper's theorems on seeded random tableaux. */
#include "integrators/analysis/rational.h"
#include "integrators/analysis/structure.h"
#include "integrators/methods/tableau.h"
#include "tests/integrators/methods.h"

#ifdef __SANITIZE_ADDRESS__
enum { TRIALS = 10 };
#else
enum { TRIALS = 60 };
#endif

static unsigned short seed[3] = {2018, 8, 7};

static double uniform(double low, double high)
{
    return low + (high - low) * erand48(seed);
}

static void random_tableau(hs_tableau *t)
{
    t->s = (int)uniform(1, 8);
    hs_quad sum = 0;
    for (int i = 0; i < t->s; i++) {
        t->b[i] = i == 1 ? uniform(-0.3, -0.1) : uniform(0.5, 1);
        sum += t->b[i];
        for (int j = 0; j < t->s; j++)
            t->A[i][j] = uniform(-1, 1);
    }
    for (int i = 0; i < t->s; i++)
        t->b[i] /= sum;
}

static void for_each_tableau(void (*check)(const hs_named_tableau *))
{
    static hs_tableau t;
    static written_tableau written;
    for (int trial = 0; trial < TRIALS; trial++) {
        random_tableau(&t);
        write_tableau(&t, 34, &written);
        check(&written.named);
    }
}

static void check_involutions(const hs_named_tableau *named)
{
    HS_AUTO_FREE hs_method *phi = parse_with("mine", named);
    HS_AUTO_FREE hs_method *a = parse_with("symmetric_adjoint(symmetric_adjoint(mine))", named);
    HS_AUTO_FREE hs_method *b = parse_with("symplectic_adjoint(symplectic_adjoint(mine))", named);
    assert_same_tableau(&phi->p, &a->p, 1e-31);
    assert_same_tableau(&phi->p, &b->p, 1e-31);
    assert_false(is_symmetric(phi));
    assert_false(hs_method_is_symplectic(phi));
}

static void check_averages(const hs_named_tableau *named)
{
    HS_AUTO_FREE hs_method *symmetric = parse_with("symmetric_average(mine)", named);
    HS_AUTO_FREE hs_method *symplectic = parse_with("symplectic_average(mine)", named);
    HS_AUTO_FREE hs_method *halves = parse_with("symmetrize(mine)", named);
    assert_true(is_symmetric(symmetric));
    assert_true(hs_method_is_symplectic(symplectic));
    assert_true(is_symmetric(halves));
}

static void check_pairs(const hs_named_tableau *named)
{
    HS_AUTO_FREE hs_method *pair = parse_with("pair(mine)", named);
    HS_AUTO_FREE hs_method *jump = parse_with("triple_jump(symmetrize(pair(mine)))", named);
    assert_true(hs_method_is_symplectic(pair));
    assert_true(hs_method_is_symplectic(jump));
    assert_int_equal(exact_order(jump, false), 4);
}

/* Either adjoint has the stability function 1 / R(-z). */
static void check_stability_functions(const hs_named_tableau *named)
{
    const char *const names[] = {"mine", "symmetric_adjoint(mine)", "symplectic_adjoint(mine)"};
    hamsim_error err;
    hs_rational R[3];
    for (int k = 0; k < 3; k++) {
        HS_AUTO_FREE hs_method *method = parse_with(names[k], named);
        assert_ok(hs_rational_find(&method->p, method->precision, &R[k], &err), err);
    }
    const hs_quad x = uniform(-2, 2), y = uniform(-2, 2), at = hs_rational_modulus(R, -x, -y);
    assert_near(at * hs_rational_modulus(&R[1], x, y) - 1, 0, 1e-24);
    assert_near(at * hs_rational_modulus(&R[2], x, y) - 1, 0, 1e-24);
}

static void adjoints_are_involutions(void **state)
{
    (void)state;
    for_each_tableau(check_involutions);
}

static void averages_have_their_property(void **state)
{
    (void)state;
    for_each_tableau(check_averages);
}

static void pairs_are_symplectic(void **state)
{
    (void)state;
    for_each_tableau(check_pairs);
}

static void adjoints_invert_the_stability_function(void **state)
{
    (void)state;
    for_each_tableau(check_stability_functions);
}

static hs_method *parse_rk5(const char *wrapper, double c2, double alpha)
{
    char text[128];
    snprintf(text, sizeof text, "%s(rk5(c2=%.17g, alpha=%.17g))", wrapper, c2, alpha);
    return parse(text);
}

static void rk5_has_order_5_and_equal_adjoints(void **state)
{
    (void)state;
    for (int trial = 0; trial < 2 * TRIALS; trial++) {
        const double c2 = uniform(0, 1), alpha = uniform(-2, 2);
        HS_AUTO_FREE hs_method *pair = parse_rk5("pair", c2, alpha);
        HS_AUTO_FREE hs_method *star = parse_rk5("symmetric_adjoint", c2, alpha);
        assert_same_tableau(&pair->q, &star->p, (double)hs_method_tolerance(pair));
        assert_int_equal(exact_order(star, false), 5);
        assert_int_equal(exact_order(pair, false), 5);
        hs_quad z6 = pair->p.b[5];
        for (int i = 1; i < 6; i++)
            z6 *= pair->p.A[i][i - 1];
        assert_near(720 * z6, alpha, 1e-15);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(adjoints_are_involutions),
        cmocka_unit_test(averages_have_their_property),
        cmocka_unit_test(pairs_are_symplectic),
        cmocka_unit_test(adjoints_invert_the_stability_function),
        cmocka_unit_test(rk5_has_order_5_and_equal_adjoints),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
