/* What a step by Newton's method says of the noise, on uncoupled unit oscillators. */
#include "integrators/stepping/newton.h"

#include "integrators/stepping/scheme_choice.h"
#include "integrators/stepping/sections.h"
#include "tests/integrators/methods.h"

enum { STEPS = 50 };

static const double STEP = 5;
static const int SIZES[] = {1, 600}; /* with a matrix, and without */

static size_t no_scratch(int n, const void *host)
{
    (void)host;
    (void)n;
    return 0;
}

/* The force is rounded to a multiple of k[0], unless that is 0. */
static void evaluate(const hs_evaluation *at, void *scratch)
{
    (void)scratch;
    const double stair = at->k[0];
    for (int d = 0; d < at->n; d++) {
        at->dH_dp[d] = at->p[d];
        at->dH_dq[d] = stair > 0 ? stair * rint(at->q[d] / stair) : at->q[d];
    }
}

/* Returns the loudest noise of some steps of the midpoint rule, or NaN if one fails. Each must turn
 * (q, p) by 2 atan(h / 2), as nearly as a force that is off by half a stair allows. */
static double loudest_noise(int n, double stair)
{
    static const hamsim_model_spec spec = {.name = "stairs"};
    static const hs_unit unit = {.spec = &spec, .scratch_bytes = no_scratch, .evaluate = evaluate};
    const hs_system system = {.spec = &spec, .unit = &unit, .n = n, .parameters = 1};
    hamsim_error err;
    HS_AUTO_FREE hs_method *method = parse("midpoint");
    hs_scheme *scheme = hs_scheme_new(method, (hs_method_traits){.symplectic = true},
                                      (hs_structure){0}, HS_FIXED, &err);
    assert_ok(scheme, err);
    hs_newton *newton = hs_newton_new(&system, scheme, &err);
    HS_AUTO_FREE double *scaled = hs_alloc(2 * scheme->scaled_count, sizeof *scaled, &err);
    HS_AUTO_FREE double *record = hs_alloc(
        hs_record_layout_of(scheme, n, &(hs_monitors){0}, NULL, 0).length, sizeof *record, &err);
    assert_ok(newton && scaled && record, err);
    hs_scheme_scale(scheme, STEP, 0, scaled);
    double *q = record + HS_HEAD, *p = q + n, loudest = 0;
    for (int d = 0; d < n; d++) {
        q[d] = cos(d + 1);
        p[d] = sin(d + 1);
    }
    const double angle = 2 * atan(STEP / 2);
    for (int step = 0; step < STEPS && !isnan(loudest); step++) {
        const double expected = q[0] * cos(angle) + p[0] * sin(angle);
        double noise = -1;
        const bool good =
            hs_newton_step(newton, scaled, &stair, 0, STEP, record, &noise) == HS_GOOD;
        assert_true(good ? noise >= 0 : noise == 0);
        if (good)
            assert_near(q[0], expected, 1e-15 + 4 * stair);
        loudest = good ? fmax(loudest, noise) : NAN;
    }
    hs_newton_free(newton);
    hs_scheme_free(scheme);
    return loudest;
}

static void an_exact_model_has_no_noise(void **state)
{
    (void)state;
    for (size_t i = 0; i < HS_COUNT(SIZES); i++)
        assert_true(loudest_noise(SIZES[i], 0) == 0);
}

/* A residual is about h stairs, and the terms of its equation are about h. */
static void noise_is_reported_at_its_size(void **state)
{
    (void)state;
    for (size_t i = 0; i < HS_COUNT(SIZES); i++)
        for (int bits = 24; bits <= 42; bits += 6)
            assert_near(log2(loudest_noise(SIZES[i], ldexp(1, -bits))), -bits, 3);
}

static void a_jump_in_the_force_is_not_noise(void **state)
{
    (void)state;
    for (size_t i = 0; i < HS_COUNT(SIZES); i++)
        assert_true(isnan(loudest_noise(SIZES[i], 0x1p-8)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_exact_model_has_no_noise),
        cmocka_unit_test(noise_is_reported_at_its_size),
        cmocka_unit_test(a_jump_in_the_force_is_not_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
