/* Rounded coefficients meet the symplecticity conditions exactly. Sums of two or three doubles are
 * exact in binary128, which is how that is checked. */
#include "integrators/stepping/scheme_choice.h"

#include "integrators/analysis/structure.h"
#include "integrators/catalogue/expression.h"
#include "tests/check.h"

static const char *const symplectic[] = {
    "midpoint",
    "gauss(2)",
    "gauss(5)",
    "gauss(8)",
    "gauss(16)",
    "radau_ib(3)",
    "pair(rk4)",
    "pair(rk5a)",
    "pair(rk5b)",
    "pair(rk5c)",
    "pair(ssprk3)",
    "pair(lobatto_iiia(4))",
    "symplectic_average(rk5c)",
    "triple_jump(gauss(2))",
};

static hs_scheme *scheme_of(const char *expression, hs_structure structure, hs_method **method)
{
    hamsim_error err;
    assert_ok(*method = hs_method_parse(expression, NULL, 0, &err), err);
    hs_scheme *scheme =
        hs_scheme_new(*method, (hs_method_traits){.symplectic = hs_method_is_symplectic(*method)},
                      structure, HS_FIXED, &err);
    assert_ok(scheme, err);
    return scheme;
}

static void first_order_form(void **state)
{
    (void)state;
    for (size_t m = 0; m < HS_COUNT(symplectic); m++) {
        HS_AUTO_FREE hs_method *method = NULL;
        hs_scheme *scheme = scheme_of(symplectic[m], (hs_structure){0}, &method);
        const hs_coefficients *x = &scheme->coefficients;
        for (int i = 0; i < x->stages; i++) {
            assert_true(scheme->scaled[i].value == -scheme->scaled[x->pitch + i].value);
            for (int j = 0; j < x->stages; j++) {
                const double mu = x->matrix[HS_Q][j * x->pitch + i];
                assert_true((hs_quad)mu + x->matrix[HS_P][i * x->pitch + j] == 1);
                assert_near(mu, method->q.A[i][j] / method->q.b[j], 0x1p-52 * (1 + fabs(mu)));
            }
        }
        hs_scheme_free(scheme);
    }
}

static void second_order_form(void **state)
{
    (void)state;
    for (size_t m = 0; m < HS_COUNT(symplectic); m++) {
        HS_AUTO_FREE hs_method *method = NULL;
        hs_scheme *scheme = scheme_of(symplectic[m], (hs_structure){true, true, false}, &method);
        const hs_coefficients *x = &scheme->coefficients;
        const double *eta = x->matrix[HS_Q];
        for (int i = 0; i < x->stages; i++) {
            assert_true((hs_quad)x->update[HS_Q][i] + x->c[i] == 1);
            for (int j = 0; j < x->stages; j++) {
                assert_true((hs_quad)eta[j * x->pitch + i] - eta[i * x->pitch + j] ==
                            (hs_quad)x->c[i] - x->c[j]);
                hs_quad exact = 0;
                for (int k = 0; k < x->stages; k++)
                    exact += method->q.A[i][k] * method->p.A[k][j] / method->p.b[j];
                assert_near(eta[j * x->pitch + i], exact, 1e-13);
            }
        }
        hs_scheme_free(scheme);
    }
}

static void the_last_stage_of_a_pair_feeds_no_other(void **state)
{
    (void)state;
    HS_AUTO_FREE hs_method *method = NULL;
    hs_scheme *scheme = scheme_of("pair(rk5c)", (hs_structure){true, true, false}, &method);
    assert_int_equal(scheme->coefficients.live, 5);
    hs_scheme_free(scheme);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(first_order_form),
        cmocka_unit_test(second_order_form),
        cmocka_unit_test(the_last_stage_of_a_pair_feeds_no_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
