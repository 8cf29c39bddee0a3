#include "engine/plan/root.h"
#include "tests/check.h"

#include <complex.h>
#include <float.h>

/* H(x) = E, with x and H in units of 2^length and 2^energy. Slopes come from a complex step. */
typedef struct problem {
    double complex (*H)(double complex x, double a);
    double a, E;
    double root, ulps; /* the tolerance is in units of DBL_EPSILON |root| */
    int length, energy, evaluations;
} problem;

static hs_curve_point curve(void *context, double scaled)
{
    problem *it = context;
    const double x = ldexp(scaled, -it->length), step = 0x1p-100 * fmax(fabs(x), 0x1p-700);
    const double H = creal(it->H(x, it->a)), slope = cimag(it->H(x + I * step, it->a)) / step;
    it->evaluations++;
    return (hs_curve_point){scaled, ldexp(H - it->E, it->energy),
                            ldexp(slope, it->energy - it->length),
                            ldexp(DBL_EPSILON * (fabs(H) + fabs(it->E)), it->energy)};
}

#define CURVE(name, value)                                                                         \
    static double complex name(double complex x, double a)                                         \
    {                                                                                              \
        (void)a;                                                                                   \
        return value;                                                                              \
    }

// clang-format off
CURVE(magnetic, (x - a) * (x - a) / 2)
CURVE(double_well, (x * x - a) * (x * x - a))
CURVE(pendulum, -ccos(x))
CURVE(washboard, x / a - ccos(x))
CURVE(pole, 1 / (x - a))
CURVE(past_a_pole, (x - 1.4) / (x - a))
CURVE(gravity, a - 1 / csqrt(x * x))
CURVE(centrifugal, 1 / (2 * x * x) - 1 / x)
CURVE(jump, x + (creal(x) > a))
CURVE(far_well, -cexp(-(x - a) * (x - a)))
CURVE(morse, (1 - cexp(-x)) * (1 - cexp(-x)))
CURVE(dome, fabs(creal(x) - a) < 1.5 ? -csqrt(2.25 - (x - a) * (x - a)) : NAN)
CURVE(single, (double)(float)creal(x * x) + I * cimag(x * x))
// clang-format on

static void check(problem it)
{
    const double root = hs_root_find(curve, &it);
    if (isnan(it.root) && !isnan(root))
        stop_test("%.17g was taken for a root at E = %g\n", root, it.E);
    if (!isnan(it.root))
        assert_near(root, it.root, it.ulps * DBL_EPSILON * fabs(it.root));
    assert_in_range(it.evaluations, 1, 1500);
    for (it.length = -163; it.length < 170; it.length += 37) {
        it.energy = 50 - it.length / 2;
        const double scaled = hs_root_find(curve, &it);
        assert_true(isnan(root) ? isnan(scaled) : scaled == ldexp(root, it.length));
    }
}

#define CHECK(H_, a_, E_, root_, ulps_)                                                            \
    check((problem){.H = (H_), .a = (a_), .E = (E_), .root = (root_), .ulps = (ulps_)})

static void test_which_root(void **state)
{
    (void)state;
    CHECK(magnetic, 0, 1, M_SQRT2, 1);
    CHECK(magnetic, 5, 2, 7, 0);
    CHECK(magnetic, -5, 2, -3, 0);
    CHECK(magnetic, 1, 0.5, 2, 0); /* and not 0, where H falls */
    CHECK(magnetic, -1, 0.5, 0, 0);
    CHECK(double_well, 2, 1, sqrt(3), 1);
    CHECK(pendulum, 0, 0.3, acos(-0.3), 1);
    CHECK(pole, -1, 0.25, 3, 0);
    CHECK(pole, -1, 4, -0.75, 0);
    CHECK(centrifugal, 0, -0.375, 2, 0);
    CHECK(centrifugal, 0, 1.5, 1.0 / 3, 1);
    /* The first of some dozens, on the thirteenth rise. */
    CHECK(washboard, 64, (24 * M_PI + 3) / 64 - cos(3), 24 * M_PI + 3, 1);
}

static void test_roots_that_no_rung_shows(void **state)
{
    (void)state;
    CHECK(magnetic, 1.3, 0x1p-81, 1.3 + 0x1p-40, 0);
    CHECK(pendulum, 0, 1 - 0x1p-20, acos(0x1p-20 - 1), 200); /* the slope is 0.0014 */
    CHECK(far_well, 21, -0.5, 21 + sqrt(M_LN2), 1);
    CHECK(dome, 4, -0.9, 5.2, 1);
    CHECK(dome, 4, -0x1p-10, 4 + sqrt(2.25 - 0x1p-20), 1);
    CHECK(past_a_pole, 1.3, 0, 1.4, 0);
}

static void test_edges(void **state)
{
    (void)state;
    CHECK(pendulum, 0, -1 - DBL_EPSILON, 0, 0);
    CHECK(pendulum, 0, -1 + DBL_EPSILON, 0, 0);
    CHECK(pendulum, 0, 1, M_PI, 1 / sqrt(DBL_EPSILON));
    CHECK(magnetic, 1, 0, 1, 0);
    CHECK(double_well, 2, 0, M_SQRT2, 1);
    CHECK(gravity, 1, 0.75, 4, 0);
    CHECK(single, 0, 0.3, sqrt(0.3), FLT_EPSILON / DBL_EPSILON);
}

static void test_what_is_no_root(void **state)
{
    (void)state;
    CHECK(magnetic, 1.3, -1e-25, NAN, 0);
    CHECK(pendulum, 0, -1 - 1e-14, NAN, 0);
    CHECK(pendulum, 0, 1.001, NAN, 0);
    CHECK(pole, 1.3, 0, NAN, 0);
    CHECK(pole, 2, 0, NAN, 0);
    CHECK(jump, 1.3, 1.8, NAN, 0);
    CHECK(gravity, 1, 1, NAN, 0);
    CHECK(far_well, 21, 0.5, NAN, 0);
    CHECK(morse, 0, 1, -M_LN2, 1); /* and not where the tail rounds to 1 */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_which_root),
        cmocka_unit_test(test_roots_that_no_rung_shows),
        cmocka_unit_test(test_edges),
        cmocka_unit_test(test_what_is_no_root),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
