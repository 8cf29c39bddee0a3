/* The expected states are from mpmath at 60 digits: Kepler's equation by bisection, and the
 * pendulum by elliptic integrals. */
#include "models/exact/exact.h"
#include "support/error.h"
#include "tests/check.h"

typedef struct example {
    const char *name;
    int n;
    double k[3], start[6], elapsed, end[6];
} example;

typedef bool flow(int n, const double *k, long double elapsed, double *q, double *p);

static void check_examples(flow *exact, const example *examples, size_t count)
{
    for (const example *e = examples; e < examples + count; e++) {
        double x[6];
        memcpy(x, e->start, sizeof x);
        assert_true(exact(e->n, e->k, e->elapsed, x, x + e->n));
        for (int i = 0; i < 2 * e->n; i++)
            if (!(fabs(x[i] - e->end[i]) <= 1e-13 * fmax(1, fabs(e->end[i]))))
                stop_test("%s: x[%d] is %.17g, not %.17g\n", e->name, i, x[i], e->end[i]);
    }
}

static void kepler_follows_every_conic(void **state)
{
    (void)state;
    static const example examples[] = {
        {"e = 0.6",
         2,
         {1, 1},
         {0.4, 0, 0, 2},
         1,
         {-0.62894817682662417, 0.79966473097003943, -0.98251569093881138, -0.022763170097430166}},
        {"1e5 orbits",
         2,
         {1, 1},
         {0.4, 0, 0, 2},
         628318.5,
         {0.39706136015328287, -0.061285660779196736, 0.1906771925411972, 1.9853712835599698}},
        {"e = 0.999",
         2,
         {1, 1},
         {1.999, 0, 0, 0.02236},
         -62830,
         {1.546910149692076, 0.037391236569656357, -0.54062149765767177, 0.015827120722760549}},
        {"3-D, backward",
         3,
         {2, 3},
         {1, -0.5, 0.25, 0.5, 2, -1},
         -77.5,
         {1.0132154056027474, -0.41945110357839202, 0.20972555178919601, 0.17602447311589543,
          2.1477825233027939, -1.073891261651397}},
        {"parabolic",
         2,
         {1, 1},
         {2, 0, 0, 1},
         30,
         {-10.211434818923497, 9.8838999666825837, -0.3477446187742245, 0.14073174352084866}},
        {"nearly parabolic",
         2,
         {1, 1},
         {2, 0, 0, 1.000000001},
         30,
         {-10.21143482356437, 9.8839000387929439, -0.34774461965475113, 0.14073174656899118}},
        {"hyperbolic",
         2,
         {0.5, 2},
         {-5, 1, 1, 0},
         12,
         {10.985653517136421, -15.308428765957788, 0.4957170504821427, -0.78180593826113544}},
        {"radial, falling",
         2,
         {1, 1},
         {1, 0, 0, 0},
         1,
         {0.35068159507509943, 0.0, -1.9243646380809676, 0.0}},
        {"radial, escaping",
         2,
         {1, 1},
         {1, 0, 2, 0},
         9,
         {14.826733277637886, 0.0, 1.4611267844753262, 0.0}},
    };
    check_examples(hs_exact_kepler, examples, HS_COUNT(examples));
}

static void pendulum_swings_and_turns(void **state)
{
    (void)state;
    static const example examples[] = {
        {"libration", 1, {1, 1, 1}, {1, 0}, 3, {-0.94875159694619819, -0.2911899739095139}},
        {"1e5 swings", 1, {1, 1, 1}, {1, 0.5}, 670000, {0.7643863293587962, -0.78294943046466762}},
        {"a turn away, backward",
         1,
         {2, 0.5, 9.75},
         {7, -1},
         -20,
         {5.9523907095380325, 1.6943590205715443}},
        {"rotation", 1, {1, 1, 1}, {0.5, 3}, 40, {106.47816705136835, 3.0220867145531872}},
        {"rotation, clockwise",
         1,
         {2, 0.5, 9.75},
         {-9, -6},
         11,
         {-154.91782225233532, -6.280986145707348}},
        {"separatrix", 1, {1, 1, 1}, {0, 2}, 5, {3.114641273452102, 0.026950564442609115}},
        {"just inside it",
         1,
         {1, 1, 1},
         {0, 1.999},
         100,
         {2.9683896093344874, 0.16101358023817631}},
        {"just outside it",
         1,
         {1, 1, 1},
         {0, 2.001},
         100,
         {65.81980018967678, 0.16601670547087207}},
        {"from the top",
         1,
         {1, 1, 1},
         {3.141592653589793, 0},
         40,
         {-2.0587493404757934, -1.0307096777025841}},
        {"no gravity", 1, {2, 1, 0}, {1, 3}, 4, {7, 3}},
        {"at rest", 1, {1, 1, 1}, {0, 0}, 4, {0, 0}},
    };
    check_examples(hs_exact_pendulum, examples, HS_COUNT(examples));
}

static void oscillator_keeps_its_phase(void **state)
{
    (void)state;
    static const example examples[] = {
        {"1e5 periods",
         2,
         {2, 3},
         {1, 0, 0, 1},
         513000,
         {0.75111483895390554, 0.26951391389662011, -1.6170834833797206, 0.75111483895390554}},

        {"no spring", 1, {2, 0}, {1, 3}, -4, {-5, 3}},
    };
    check_examples(hs_exact_oscillator, examples, HS_COUNT(examples));
}

/* From rest at distance 1, the centre is reached at t = pi / sqrt(8) = 1.1107. */
static void a_radial_orbit_ends_at_the_centre(void **state)
{
    (void)state;
    const double times[] = {1.11, -1.11, 1.111, -1.111, 2.3, 100};
    for (size_t i = 0; i < HS_COUNT(times); i++) {
        double q[] = {0, 1}, p[] = {0, 0};
        assert_int_equal(hs_exact_kepler(2, (double[]){1, 1}, times[i], q, p), i < 2);
    }
}

/* Two steps must equal one, which a root finder that fails now and then would not manage. */
static void check_group_law(flow *exact, int n)
{
    unsigned short seed[] = {1, 2, 3};
    const double k[] = {1.5, 0.7, 2};
    for (int trial = 0; trial < 20000; trial++) {
        double once[6], twice[6], size = 1;
        for (int i = 0; i < 2 * n; i++)
            once[i] = twice[i] = (2 * erand48(seed) - 1) * (trial % 2 ? 1 : 6);
        const double a = 20 * erand48(seed) - 10, b = pow(10, 5 * erand48(seed) - 3);
        assert_true(exact(n, k, (long double)a + b, once, once + n));
        assert_true(exact(n, k, a, twice, twice + n) && exact(n, k, b, twice, twice + n));
        for (int i = 0; i < 2 * n; i++)
            size = fmax(size, fabs(once[i]));
        for (int i = 0; i < 2 * n; i++)
            assert_near(twice[i], once[i], 1e-8 * size);
    }
}

static void flows_compose(void **state)
{
    (void)state;
    check_group_law(hs_exact_kepler, 3);
    check_group_law(hs_exact_pendulum, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kepler_follows_every_conic),
        cmocka_unit_test(pendulum_swings_and_turns),
        cmocka_unit_test(oscillator_keeps_its_phase),
        cmocka_unit_test(a_radial_orbit_ends_at_the_centre),
        cmocka_unit_test(flows_compose),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
