/* Double-double arithmetic and every function of a formula, against binary128. */
#include "models/wide/model.h"

#include "support/operations.h"
#include "tests/check.h"

enum { VECTORS = 1500 };

static double uniform(void)
{
    static uint64_t state = 1;
    state = state * UINT64_C(6364136223846793005) + 1442695040888963407;
    return (double)(state >> 11) * 0x1p-53;
}

/* centre + or - 10^x, for x between two powers. A `side` of 1 or -1 takes that side alone. */
typedef struct range {
    hs_quad centre;
    double least, most;
    int side;
} range;

static wide draw(range from, hs_quad *exact)
{
    wide x;
    for (int lane = 0; lane < HAMSIM_LANES; lane++) {
        const hs_quad size = powq(10, from.least + (from.most - from.least) * uniform());
        const hs_quad value = from.centre + size * (from.side         ? from.side
                                                    : uniform() < 0.5 ? -1
                                                                      : 1);
        x.lead[lane] = (double)value;
        x.low[lane] = hs_low_part(value);
        exact[lane] = hs_joined(x.lead[lane], x.low[lane]);
    }
    return x;
}

static void check(int op, wide result, const hs_quad *a, const hs_quad *b, double tolerance)
{
    for (int lane = 0; lane < HAMSIM_LANES; lane++) {
        const hs_quad exact = hs_op_apply(op, a[lane], b[lane]);
        const hs_quad size = op == HS_OP_ADD ? fabsq(a[lane]) + fabsq(b[lane]) : fabsq(exact);
        const hs_quad error = fabsq(hs_joined(result.lead[lane], result.low[lane]) - exact);
        if (!(error <= tolerance * size))
            stop_test("operation %d at %.17g and %.17g errs by %g\n", op, (double)a[lane],
                      (double)b[lane], (double)(error / size));
    }
}

#define PI 3.14159265358979323846264338327950288Q

static void functions_are_good_to_1e_30(void **state)
{
    (void)state;
    static const range wide_range = {0, -200, 200, 0}, positive = {0, -200, 200, 1},
                       moderate = {0, -2, 1, 0};
    const range angles[] = {{0, -40, 20, 0}, moderate, {7 * PI, -30, 0, 0}, {PI / 2, -30, 0, 0}};
    const range growing[] = {{0, -40, 0, 0}, moderate, {0, 1, 2.75, 0}, {700, -1, 0.9, 1}};
    const range within_one[] = {{0, -40, 0, 0}, {0, -1, 0, 0}, {1, -30, 0, -1}, {-1, -30, 0, 1}};
    const range any[] = {wide_range, moderate, {0, 1, 2, 0}, {1, -30, 0, 0}};
    const range above_zero[] = {positive, {0, -1, 1, 1}, {1, -30, 0, 0}, {2, -30, 0, 0}};
    const range above_one[] = {{1, -30, 0, 1}, {1, 0, 200, 1}, {1, -1, 1, 1}, {2, -30, 0, 0}};
    const range above_minus_one[] = {{0, -200, 0, 0}, {-1, -30, 0, 1}, positive, {0, -1, 0, 0}};
    const range gaussian[] = {{0, -40, 0, 0}, moderate, {0, 1, 1.3, 0}, {1, -30, 0, 0}};
    const struct {
        int op;
        wide (*function)(wide);
        const range *ranges;
    } cases[] = {
        {HS_OP_SQRT, wide_sqrt, above_zero},
        {HS_OP_CBRT, wide_cbrt, any},
        {HS_OP_ABS, wide_abs, any},
        {HS_OP_SIGN, wide_sign, any},
        {HS_OP_EXP, wide_exp, growing},
        {HS_OP_EXPM1, wide_expm1, growing},
        {HS_OP_LOG, wide_log, above_zero},
        {HS_OP_LOG1P, wide_log1p, above_minus_one},
        {HS_OP_LOG10, wide_log10, above_zero},
        {HS_OP_SIN, wide_sin, angles},
        {HS_OP_COS, wide_cos, angles},
        {HS_OP_TAN, wide_tan, angles},
        {HS_OP_ASIN, wide_asin, within_one},
        {HS_OP_ACOS, wide_acos, within_one},
        {HS_OP_ATAN, wide_atan, any},
        {HS_OP_SINH, wide_sinh, growing},
        {HS_OP_COSH, wide_cosh, growing},
        {HS_OP_TANH, wide_tanh, any},
        {HS_OP_ASINH, wide_asinh, any},
        {HS_OP_ACOSH, wide_acosh, above_one},
        {HS_OP_ATANH, wide_atanh, within_one},
        {HS_OP_ERF, wide_erf, any},
        {HS_OP_ERFC, wide_erfc, gaussian},
    };
    assert_int_equal(sizeof cases / sizeof *cases, HS_OP_COUNT - HS_OP_SQRT);
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        for (int i = 0; i < VECTORS; i++) {
            hs_quad x[HAMSIM_LANES];
            const wide argument = draw(cases[c].ranges[i % 4], x);
            check(cases[c].op, cases[c].function(argument), x, x, 1e-30);
        }
    }
}

static void operations_of_two_are_too(void **state)
{
    (void)state;
    for (int i = 0; i < VECTORS; i++) {
        const double most = i % 2 ? 1 : 130;
        hs_quad x[HAMSIM_LANES], y[HAMSIM_LANES];
        const wide a = draw((range){0, -most, most, 0}, x), b = draw((range){0, -most, most, 0}, y);
        check(HS_OP_ADD, wide_add(a, b), x, y, 0x1p-104);
        check(HS_OP_MULTIPLY, wide_times(a, b), x, y, 0x1p-103);
        check(HS_OP_DIVIDE, wide_divide(a, b), x, y, 0x1p-102);
        check(HS_OP_ATAN2, wide_atan2(a, b), x, y, 1e-30);
        const wide base = draw((range){0, -most / 10 - 1, most / 10 + 1, 1}, x);
        check(HS_OP_POW, wide_pow(base, draw((range){0, -2, 1, 0}, y)), x, y, 1e-30);
        for (int halves = 1; halves <= 3; halves += 2) {
            for (int lane = 0; lane < HAMSIM_LANES; lane++)
                y[lane] = -halves / 2.0;
            check(HS_OP_POW, halves == 1 ? wide_rsqrt(base) : wide_rsqrt3(base), x, y, 1e-30);
        }
    }
}

static void edges_are_as_in_double(void **state)
{
    (void)state;
    const wide zero = wide_of(0, 0), just_above_one = wide_of(1, 1e-30);
    const wide zeros[] = {wide_sqrt(zero),
                          wide_sin(zero),
                          wide_cbrt(zero),
                          wide_asin(zero),
                          wide_acos(WIDE_ONE),
                          wide_log(WIDE_ONE),
                          wide_acosh(WIDE_ONE),
                          wide_exp(wide_of(-1e9, 0)),
                          wide_pow(zero, wide_of(0.3, 0)),
                          wide_atan2(zero, zero)};
    for (size_t i = 0; i < sizeof zeros / sizeof *zeros; i++)
        assert_true(zeros[i].lead[0] == 0 && zeros[i].low[0] == 0);
    const wide undefined[] = {wide_sqrt(wide_of(-1, 0)), wide_log(wide_of(-1, 0)),
                              wide_asin(just_above_one), wide_acosh(wide_of(1, -1e-30)),
                              wide_atanh(wide_of(2, 0)), wide_pow(wide_of(-2, 0), wide_of(0.5, 0)),
                              wide_sin(wide_of(NAN, 0)), wide_exp(wide_of(NAN, 0)),
                              wide_log(wide_of(NAN, 0)), wide_tanh(wide_of(NAN, 0))};
    for (size_t i = 0; i < sizeof undefined / sizeof *undefined; i++)
        assert_true(isnan(undefined[i].lead[0]));
    assert_near(wide_pow(wide_of(-2, 0), wide_of(3, 0)).lead[0], -8, 0);
    assert_near(wide_atan2(zero, wide_of(-1, 0)).lead[0], M_PI, 0);
    assert_near(wide_asin(WIDE_ONE).low[0], hs_low_part(PI / 2), 1e-32);
    assert_true(((real_mask)wide_less(WIDE_ONE, just_above_one).lead)[0]);
    assert_false(((real_mask)wide_equal(WIDE_ONE, just_above_one).lead)[0]);
}

static void no_lane_affects_another(void **state)
{
    (void)state;
    wide x = wide_of(0.7, 1e-17);
    const wide alone = wide_sin(x);
    x.lead[1] = 1e30;
    const wide beside = wide_sin(x);
    assert_true(alone.lead[0] == beside.lead[0] && alone.low[0] == beside.low[0]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(functions_are_good_to_1e_30),
        cmocka_unit_test(operations_of_two_are_too),
        cmocka_unit_test(edges_are_as_in_double),
        cmocka_unit_test(no_lane_affects_another),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
