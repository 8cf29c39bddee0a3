#include "integrators/methods/sequence.h"
#include "tests/integrators/methods.h"

static void assert_splitting(const char *name, int kicks, const double *fractions)
{
    hs_splitting found;
    HS_AUTO_FREE hs_method *method = parse(name);
    assert_true(hs_method_as_splitting(method, &found));
    assert_int_equal(found.kicks, kicks);
    for (int k = 0; fractions && k <= 2 * kicks; k++)
        assert_near((k % 2 ? found.kick : found.drift)[k / 2], fractions[k], 1e-15);
}

static void reads_off_drifts_and_kicks(void **state)
{
    (void)state;
    const double g = 1 / (2 - cbrt(2));
    assert_splitting("symplectic_euler", 1, (double[]){1, 1, 0});
    assert_splitting("symmetric_adjoint(symplectic_euler)", 1, (double[]){0, 1, 1});
    assert_splitting("pair(lobatto_iiia(2))", 1, (double[]){0.5, 1, 0.5});
    assert_splitting("pair(lobatto_iiib(2))", 2, (double[]){0, 0.5, 1, 0.5, 0});
    assert_splitting("symmetrize(symplectic_euler)", 2, (double[]){0, 0.5, 1, 0.5, 0});
    const double jump[] = {g / 2, g, (1 - g) / 2, 1 - 2 * g, (1 - g) / 2, g, g / 2};
    assert_splitting("yoshida4", 3, jump);
    assert_splitting("triple_jump(pair(lobatto_iiia(2)))", 3, jump);
    assert_splitting("mclachlan4", 5, NULL);
    assert_splitting("triple_jump(sofroniou10)", 105, NULL);
}

static void other_methods_are_no_splittings(void **state)
{
    (void)state;
    const char *const names[] = {"euler",      "radau_iia(1)", "midpoint",
                                 "pair(heun)", "pair(rk5c)",   "pair(lobatto_iiia(3))"};
    for (size_t i = 0; i < HS_COUNT(names); i++) {
        hs_splitting found;
        HS_AUTO_FREE hs_method *method = parse(names[i]);
        assert_false(hs_method_as_splitting(method, &found));
    }
}

/* The stages of the explicit form, or 0. The form must be triangular and keep the order. */
static int explicit_stages(const char *name, const hs_named_tableau *tableau, bool separable)
{
    static hs_method ordered;
    HS_AUTO_FREE hs_method *method = parse_with(name, tableau);
    if (!hs_method_as_explicit(method, separable, &ordered))
        return 0;
    for (int i = 0; i < ordered.p.s; i++)
        for (int j = i; j < ordered.p.s; j++)
            assert_true(ordered.p.A[i][j] == 0 && ordered.q.A[i][j] == 0);
    assert_int_equal(exact_order(&ordered, separable), exact_order(method, separable));
    return ordered.p.s;
}

static void orders_the_stages(void **state)
{
    (void)state;
    assert_int_equal(explicit_stages("rk4", NULL, true), 4);
    assert_int_equal(explicit_stages("dopri5", NULL, false), 6);
    assert_int_equal(explicit_stages("symmetric_adjoint(symplectic_adjoint(rk5a))", NULL, false),
                     6);
    assert_int_equal(explicit_stages("pair(rk4, rk38)", NULL, false), 4);
    assert_int_equal(explicit_stages("symplectic_euler", NULL, false), 0);
    assert_int_equal(explicit_stages("symplectic_euler", NULL, true), 2);
    assert_int_not_equal(explicit_stages("pair(heun, lobatto_iiia(2))", NULL, true), 0);
    assert_int_not_equal(explicit_stages("blanes_moan6", NULL, true), 0);
    const char *const implicit[] = {"midpoint", "pair(rk5a)", "pair(rk5b)", "pair(rk5c)"};
    for (size_t i = 0; i < HS_COUNT(implicit); i++)
        assert_int_equal(explicit_stages(implicit[i], NULL, true), 0);
}

/* Heun's method, backward, with its first stage given twice and an implicit one that is unused. */
static const hs_named_tableau disguised = {"mine", 4,
                                           (const char *[]){"0", "1/3", "0", "2/3", "0", "0", "0",
                                                            "0", "1", "2", "3", "4", "0", "0", "0",
                                                            "0"},
                                           (const char *[]){"1/2", "1/8", "0", "3/8"}};

static void sees_through_permuted_and_needless_stages(void **state)
{
    (void)state;
    assert_int_equal(explicit_stages("mine", &disguised, false), 3);
    HS_AUTO_FREE hs_method *mine = parse_with("mine", &disguised);
    HS_AUTO_FREE hs_method *heun = parse("heun");
    HS_AUTO_FREE hs_method *euler = parse("euler");
    assert_true(are_equal(mine, heun));
    assert_false(are_equal(mine, euler));

    HS_AUTO_FREE hs_method *lobatto = parse("lobatto_iiia(3)");
    static hs_method turned;
    turned.precision = lobatto->precision;
    turned.p.s = 3;
    for (int i = 0; i < 3; i++) {
        turned.p.b[i] = lobatto->p.b[(i + 1) % 3];
        for (int j = 0; j < 3; j++)
            turned.p.A[i][j] = lobatto->p.A[(i + 1) % 3][(j + 1) % 3];
    }
    turned.q = turned.p;
    assert_true(is_symmetric(&turned) && are_equal(&turned, lobatto));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_off_drifts_and_kicks),
        cmocka_unit_test(other_methods_are_no_splittings),
        cmocka_unit_test(orders_the_stages),
        cmocka_unit_test(sees_through_permuted_and_needless_stages),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
