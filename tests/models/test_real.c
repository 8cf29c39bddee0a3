/* The reciprocal square roots of hamsim/real.h, seen through Kepler's H = -1/r and H_q = q/r^3. */
#include "engine/model/model.h"
#include "support/quad.h"

#include "tests/check.h"

static double ulps(double actual, hs_quad exact)
{
    return (double)((actual - exact) / ldexp(1, ilogb((double)exact) - 52));
}

static void are_accurate_and_unbiased(void **state)
{
    const hs_isa isa = *(const hs_isa *)*state;
    enum { POINTS = 100000 };
    if (!hs_isa_supported(isa)) {
        print_message("skipped: this CPU or this build has no %s\n", hs_isa_name(isa));
        skip();
    }
    hamsim_error err;
    hs_model *kepler = hs_model_builtin("kepler", isa, &err);
    assert_ok(kepler, err);
    HS_AUTO_FREE hs_evaluator *evaluator = hs_model_evaluator_new(kepler, 2, 0, &err);
    double worst = 0, mean = 0;
    for (int i = 0; i < POINTS; i++) {
        /* r^2 is exact, and so is the product with q[0] = 1. */
        const double q[] = {1, ldexp(i * 1163 + 1, -25)}, p[] = {0, 0}, k[] = {1, 1};
        double energy, gradient[2];
        hs_evaluate_at(
            evaluator,
            (hs_evaluation){.k = k, .q = q, .p = p, .energy = &energy, .dH_dq = gradient});
        const hs_quad r2 = fma(q[1], q[1], 1), r = sqrtq(r2);
        if (r2 != 1 + (hs_quad)q[1] * q[1])
            continue;
        const double error = ulps(gradient[0], 1 / (r2 * r));
        worst = fmax(worst, fmax(fabs(error), fabs(ulps(-energy, 1 / r))));
        mean += error / POINTS;
    }
    assert_true(worst > 0.4);
    assert_near(worst, 0, isa == HS_ISA_AVX512 ? 0.501 : 2.5);
    assert_near(mean, 0, 0.01);
    hs_model_free(kepler);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(are_accurate_and_unbiased, &(hs_isa){HS_ISA_BASELINE}),
        cmocka_unit_test_prestate(are_accurate_and_unbiased, &(hs_isa){HS_ISA_AVX2}),
        cmocka_unit_test_prestate(are_accurate_and_unbiased, &(hs_isa){HS_ISA_AVX512}),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
