/* Coefficients against independent values, and the paper's claims against the facts. */
#include "integrators/analysis/simplifying.h"
#include "integrators/analysis/structure.h"
#include "integrators/catalogue/catalogue.h"
#include "integrators/methods/tableau.h"
#include "tests/integrators/methods.h"

#include <jansson.h>

static hs_quad number(const json_t *row, int j)
{
    return strtoflt128(json_string_value(json_array_get(row, j)), NULL);
}

static void matches_the_reference(void **state)
{
    (void)state;
    json_t *file = json_load_file(SOURCE_DIR "/tests/integrators/reference_methods.json", 0, NULL);
    const char *name;
    json_t *entry;
    int count = 0;
    json_object_foreach (json_object_get(file, "tableaux"), name, entry) {
        HS_AUTO_FREE hs_method *method = parse(name);
        const json_t *A = json_object_get(entry, "A"), *b = json_object_get(entry, "b");
        assert_int_equal(method->p.s, json_array_size(b));
        for (int j = 0; j < method->p.s; j++) {
            assert_near(method->p.b[j] - number(b, j), 0, 1e-31);
            for (int i = 0; i < method->p.s; i++)
                assert_near(method->p.A[i][j] - number(json_array_get(A, i), j), 0, 1e-30);
        }
        assert_order(name, (int)json_integer_value(json_object_get(entry, "order")));
        count++;
    }
    json_object_foreach (json_object_get(file, "pair_orders"), name, entry) {
        assert_order(name, (int)json_integer_value(entry));
        count++;
    }
    assert_int_equal(count, 46 + 11);
    json_decref(file);
}

/* Hairer and Wanner, table IV.5.13: these conditions define the families. */
static void families_meet_their_definitions(void **state)
{
    (void)state;
    static const struct {
        const char *name;
        int B, C, D; /* how far below 2s, s and s */
        bool symplectic, symmetric;
    } families[] = {
        {"gauss", 0, 0, 0, true, true},         {"radau_ia", 1, 1, 0, false, false},
        {"radau_iia", 1, 0, 1, false, false},   {"radau_ib", 1, 1, 1, true, false},
        {"radau_iib", 1, 1, 1, true, false},    {"lobatto_iiia", 2, 0, 2, false, true},
        {"lobatto_iiib", 2, 2, 0, false, true}, {"lobatto_iiic", 2, 1, 1, false, false},
    };
    for (size_t f = 0; f < HS_COUNT(families); f++)
        for (int s = 3; s <= HS_MAX_COLLOCATION_STAGES; s++) {
            char name[32];
            snprintf(name, sizeof name, "%s(%d)", families[f].name, s);
            HS_AUTO_FREE hs_method *method = parse(name);
            const hs_simplifying found = hs_simplifying_find(&method->p, 1e-32Q);
            assert_int_equal(found.p, 2 * s - families[f].B);
            assert_int_equal(found.eta, s - families[f].C);
            assert_int_equal(found.zeta, s - families[f].D);
            assert_int_equal(exact_order(method, false), found.p);
            assert_int_equal(hs_method_is_symplectic(method), families[f].symplectic);
            assert_int_equal(is_symmetric(method), families[f].symmetric);
            hs_quad c[HS_MAX_STAGES];
            hs_tableau_nodes(&method->p, c);
            for (int i = 1; i < s; i++)
                assert_true(c[i - 1] < c[i]);
        }
}

static void weights_sum_to_one(void **state)
{
    (void)state;
    const hs_catalogue_entry *entry;
    for (size_t i = 0; (entry = hs_catalogue_at(i)); i++) {
        if (entry->signature != HS_TAKES_NOTHING)
            continue;
        HS_AUTO_FREE hs_method *method = parse(entry->name);
        hs_quad p = -1, q = -1;
        for (int j = 0; j < method->p.s; j++) {
            p += method->p.b[j];
            q += method->q.b[j];
        }
        assert_near(p, 0, 1e-32);
        assert_near(q, 0, 1e-32);
        assert_string_equal(method->warning, "");
    }
}

/* The closed forms are those of the paper's third example. */
static void three_summary_steps_are_misprinted(void **state)
{
    (void)state;
    HS_AUTO_FREE hs_method *method = parse("rk5c");
    hs_quad(*a)[HS_MAX_STAGES] = method->p.A;
    const hs_quad r5 = sqrtq(5), c2 = 0.25Q, c3 = (1 - 2 / r5) / 2, b2 = 16.0Q / 33,
                  b3 = -5.0Q / 33;
    const hs_quad a32 = a[2][1], a42 = a[3][1], a43 = a[3][2], a51 = a[4][0], a52 = a[4][1];
    assert_near(a42 - (181 + 92 * r5) / 165, 0, 1e-31);
    assert_near(a52 - (621 - 7 * r5) / 528, 0, 1e-31);
    assert_near(a51 - (19 + 3 * r5) / 96, 0, 1e-31);

    const hs_quad x2 = (1 - 2 * c2) * (1 - 2 * c2), y2 = (1 - 2 * c3) * (1 - 2 * c3);
    const hs_quad first = (1 + r5) * (1 + r5 * x2) / (40 * c2 * x2);
    assert_near(a42 - (first - a43 * c3 / c2), 0, 1e-31);
    assert_true(fabsq(a42 - (first - a43 * c3 / 2)) > 0.1);

    const hs_quad D2 = b2 * (0.5Q - c2 + c2 * c2);
    assert_near(b2 * c2 * a52 - (D2 - b3 * (1 - c3) * a32 - b3 * c3 * a42), 0, 1e-31);
    assert_true(fabsq(a52 - ((1 + x2) / 4 + x2 / y2 * (1 - c3) * a32 + c3 * a42) / c2) > 0.1);

    assert_near(a51 - (1 - c2 - a52 - b3 * (a42 + a32) / b2), 0, 1e-31);
    assert_true(fabsq(a51 - (1 - c2 - a52 - b3 * (a42 + a43) / b2)) > 0.1);
}

static void the_adjoint_can_lose_order(void **state)
{
    (void)state;
    const char *const lossy[] = {"symplectic_adjoint(ssprk3)", "symplectic_average(ssprk3)",
                                 "pair(ssprk3)", "symmetric_adjoint(pair(ssprk3))"};
    for (size_t i = 0; i < HS_COUNT(lossy); i++) {
        HS_AUTO_FREE hs_method *method = parse(lossy[i]);
        assert_int_equal(exact_order(method, true), 2);
        assert_contains(method->warning, "order dropped from 3 to 2");
    }
    const char *const kept[] = {"pair(rk4)", "symplectic_average(kutta3)",
                                "symplectic_adjoint(symplectic_adjoint(ssprk3))"};
    for (size_t i = 0; i < HS_COUNT(kept); i++) {
        HS_AUTO_FREE hs_method *method = parse(kept[i]);
        assert_string_equal(method->warning, "");
    }
}

static void the_adjoint_keeps_the_nodes_only_under_d1(void **state)
{
    (void)state;
    const char *const pairs[] = {"pair(euler)", "pair(ssprk3)", "pair(rk4)", "pair(rk5a)"};
    for (size_t k = 0; k < HS_COUNT(pairs); k++) {
        HS_AUTO_FREE hs_method *method = parse(pairs[k]);
        hs_quad c[HS_MAX_STAGES], c_star[HS_MAX_STAGES], moved = 0;
        hs_tableau_nodes(&method->p, c);
        hs_tableau_nodes(&method->q, c_star);
        for (int i = 0; i < method->p.s; i++)
            moved += fabsq(c[i] - c_star[i]);
        assert_int_equal(moved < 1e-30Q, k >= 2);
        assert_int_equal(hs_simplifying_find(&method->p, method->precision).zeta >= 1, k >= 2);
    }
}

static void the_chains_between_families_hold(void **state)
{
    (void)state;
    static const char *const same[][2] = {
        {"symplectic_adjoint(heun)", "lobatto_iiic(2)"},
        {"symplectic_average(euler)", "midpoint"},
        {"symmetric_adjoint(symplectic_adjoint(radau_ia(5)))", "radau_iia(5)"},
        {"symmetric_adjoint(radau_ib(4))", "radau_iib(4)"},
        {"symplectic_adjoint(lobatto_iiib(7))", "lobatto_iiia(7)"},
        {"symplectic_adjoint(gauss(16))", "gauss(16)"},
    };
    for (size_t i = 0; i < HS_COUNT(same); i++) {
        HS_AUTO_FREE hs_method *a = parse(same[i][0]);
        HS_AUTO_FREE hs_method *b = parse(same[i][1]);
        assert_same_tableau(&a->p, &b->p, 1e-31);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(matches_the_reference),
        cmocka_unit_test(families_meet_their_definitions),
        cmocka_unit_test(weights_sum_to_one),
        cmocka_unit_test(three_summary_steps_are_misprinted),
        cmocka_unit_test(the_adjoint_can_lose_order),
        cmocka_unit_test(the_adjoint_keeps_the_nodes_only_under_d1),
        cmocka_unit_test(the_chains_between_families_hold),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
