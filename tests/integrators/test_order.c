#include "integrators/analysis/order.h"
#include "integrators/analysis/structure.h"
#include "integrators/analysis/trees.h"
#include "integrators/catalogue/catalogue.h"
#include "integrators/catalogue/expression.h"
#include "integrators/methods/sequence.h"
#include "tests/integrators/methods.h"

static void assert_counts(hs_colouring colouring, const int *expected, int orders)
{
    hamsim_error err;
    hs_forest forest = {.colouring = colouring};
    for (int n = 1; n <= orders; n++) {
        assert_ok(hs_forest_grow(&forest, &err), err);
        assert_int_equal(forest.end[n], expected[n - 1]);
    }
    hs_forest_free(&forest);
}

static void counts_trees(void **state)
{
    (void)state;
    assert_counts(HS_ONE_COLOUR,
                  (int[]){1, 2, 4, 8, 17, 37, 85, 200, 486, 1205, 3047, 7813, 20299, 53272}, 14);
    assert_counts(HS_ALTERNATING, (int[]){2, 4, 8, 16, 34, 74, 170, 400}, 8);
    /* The sums of 2, 4, 14, 52, 214, 916, 4116, the numbers of bicoloured trees. */
    assert_counts(HS_TWO_COLOURS, (int[]){2, 6, 20, 72, 286, 1202, 5318}, 7);
}

/* n! / sigma counts a tree's labellings, and n! / (sigma gamma) its increasing ones. */
static void density_and_symmetry_count_labellings(void **state)
{
    (void)state;
    hamsim_error err;
    hs_forest forest = {.colouring = HS_ONE_COLOUR};
    for (int n = 1; n <= 10; n++) {
        assert_ok(hs_forest_grow(&forest, &err), err);
        double all = 0, increasing = 0;
        for (int t = forest.end[n - 1]; t < forest.end[n]; t++) {
            all += tgamma(n + 1) / forest.tree[t].sigma;
            increasing += tgamma(n + 1) / (forest.tree[t].sigma * forest.tree[t].gamma);
        }
        assert_near(all, pow(n, n - 1), 1e-3);
        assert_near(increasing, tgamma(n), 1e-6);
    }
    hs_forest_free(&forest);
}

static void descriptions_state_the_derived_order(void **state)
{
    (void)state;
    const hs_catalogue_entry *entry;
    for (size_t i = 0; (entry = hs_catalogue_at(i)); i++) {
        if (entry->signature != HS_TAKES_NOTHING)
            continue;
        assert_contains(entry->description, "order ");
        const char *last = strrchr(entry->description, ' '); /* "order (10, 6, 4)" is order 4 */
        const char *order = entry->on_flows ? last : strstr(entry->description, "order ") + 6;
        assert_order(entry->name, (int)strtol(order, NULL, 10));
    }
}

static void constructions_have_their_order(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        int order;
    } cases[] = {
        {"symmetrize(euler)", 2},
        {"symmetrize(kutta3)", 4},
        {"symmetrize(pair(rk5c))", 6},
        {"symmetrize(radau_iia(16))", 32},
        {"symmetrize(gauss(16))", 32},
        {"symmetric_average(rk4)", 4},
        {"triple_jump(midpoint)", 4},
        {"triple_jump(symmetrize(symplectic_euler))", 4},
        {"triple_jump(symplectic_average(rk5c))", 8},
        {"triple_jump(gauss(8))", 18},
        {"triple_jump(triple_jump(triple_jump(yoshida4)))", 10},
        {"triple_jump(blanes_moan6)", 8},
        {"pair(lobatto_iiia(16), lobatto_iiib(16))", 30},
        {"pair(radau_iia(9))", 17},
        {"pair(gauss(8), radau_iia(8))", 1},
        {"rk5(c2=0.7)", 5},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++)
        assert_order(cases[i].name, cases[i].order);
}

/* Shorter steps keep the order, but fail the next conditions by less than binary128 shows. */
static void claims_no_order_that_it_cannot_resolve(void **state)
{
    (void)state;
    hamsim_error err;
    hs_order order;
    HS_AUTO_FREE hs_method *method = parse("symmetrize(symmetrize(symmetrize(gauss(16))))");
    assert_ok(hs_order_find(method, false, &order, &err), err);
    assert_int_equal(order.order, 32);
    assert_false(order.exact);

    /* Nor may huge rounded entries, whose errors dwarf the conditions, pass for a high order. */
    const char *const huge = "123456789012345.6";
    const hs_named_tableau noisy = {"mine", 2, (const char *[]){huge, huge, "0", huge},
                                    (const char *[]){"1/2", "1/2"}};
    HS_AUTO_FREE hs_method *mine = parse_with("mine", &noisy);
    assert_ok(hs_order_find(mine, false, &order, &err), err);
    assert_true(order.order <= 1);
}

static void separable_order_can_be_higher(void **state)
{
    (void)state;
    /* Ruth's method, IEEE Trans. Nucl. Sci. 30 (1983), as a pair. */
    const char *const drifts[] = {"7/24", "0", "0", "7/24", "3/4", "0", "7/24", "3/4", "-1/24"};
    const char *const kicks[] = {"0", "0", "0", "2/3", "0", "0", "2/3", "-2/3", "0"};
    const hs_named_tableau halves[] = {{"k", 3, kicks, (const char *[]){"2/3", "-2/3", "1"}},
                                       {"d", 3, drifts, drifts + 6}};
    hamsim_error err;
    hs_method_traits any, separable;
    HS_AUTO_FREE hs_method *ruth = hs_method_parse("pair(k, d)", halves, 2, &err);
    assert_ok(ruth, err);
    assert_ok(hs_method_find_traits(ruth, false, &any, &err), err);
    assert_ok(hs_method_find_traits(ruth, true, &separable, &err), err);
    assert_true(any.order == 1 && !any.symplectic);
    assert_true(separable.order == 3 && separable.symplectic);
}

static void decimals_get_their_true_order(void **state)
{
    (void)state;
    const char *const names[] = {"rk4",
                                 "dopri5",
                                 "dop853",
                                 "rk5a",
                                 "rk5b",
                                 "gauss(4)",
                                 "radau_iia(5)",
                                 "lobatto_iiic(4)",
                                 "gauss(8)",
                                 "gauss(16)",
                                 "symplectic_average(rk5b)"};
    static written_tableau written;
    for (size_t i = 0; i < HS_COUNT(names); i++) {
        HS_AUTO_FREE hs_method *exact = parse(names[i]);
        for (int digits = 16; digits <= 25; digits += digits == 16 ? 1 : 8) {
            write_tableau(&exact->p, digits, &written);
            HS_AUTO_FREE hs_method *mine = parse_with("mine", &written.named);
            assert_int_equal(exact_order(mine, false), exact_order(exact, false));
            assert_int_equal(hs_method_is_symplectic(mine), hs_method_is_symplectic(exact));
            assert_true(are_equal(mine, exact));
        }
    }
}

static void a_mistyped_digit_shows(void **state)
{
    (void)state;
    static written_tableau written;
    HS_AUTO_FREE hs_method *rk5 = parse("rk5c");
    rk5->p.A[3][1] += 1e-11Q;
    write_tableau(&rk5->p, 16, &written);
    HS_AUTO_FREE hs_method *mine = parse_with("mine", &written.named);
    assert_int_equal(exact_order(mine, false), 1);

    /* The 22nd digit of a kick, with symmetry and consistency kept. */
    hs_splitting sequence;
    HS_AUTO_FREE hs_method *method = parse("sofroniou10");
    assert_true(hs_method_as_splitting(method, &sequence));
    sequence.kick[34] = sequence.kick[0] += 1e-22Q;
    sequence.kick[17] -= 2e-22Q;
    hs_method_from_splitting(&sequence, method);
    assert_int_equal(exact_order(method, true), 2);
}

/* The norm of dopri5 is the one that Dormand and Prince give. */
static void finds_the_principal_error(void **state)
{
    (void)state;
    hamsim_error err;
    hs_defects defects;
    HS_AUTO_FREE hs_method *dopri5 = parse("dopri5");
    assert_ok(hs_order_defects(dopri5, false, 6, &defects, &err), err);
    assert_near(defects.norm, 3.99e-4, 1e-6);
    HS_AUTO_FREE hs_method *rk4 = parse("rk4");
    assert_ok(hs_order_defects(rk4, false, 5, &defects, &err), err);
    assert_near(defects.norm, sqrt(1745) / 2880, 1e-16);
    assert_true(defects.complete && defects.trees == 9 && defects.failures == 9);
    assert_string_equal(defects.first[0].condition, "sum b_i c_i^4 = 1/5");
    assert_near(defects.first[0].residual, 5.0 / 24 - 1.0 / 5, 1e-16);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_trees),
        cmocka_unit_test(density_and_symmetry_count_labellings),
        cmocka_unit_test(descriptions_state_the_derived_order),
        cmocka_unit_test(constructions_have_their_order),
        cmocka_unit_test(claims_no_order_that_it_cannot_resolve),
        cmocka_unit_test(separable_order_can_be_higher),
        cmocka_unit_test(decimals_get_their_true_order),
        cmocka_unit_test(a_mistyped_digit_shows),
        cmocka_unit_test(finds_the_principal_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
