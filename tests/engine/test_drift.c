/* The drift estimator on synthetic errors of known kinds, each with many seeds. */
#include "engine/analysis/drift.h"
#include "tests/check.h"

#include <float.h>

enum { MAX_MEMBERS = 64, CHECKS = 8 /* of the energy, from one sample to the next */ };

/* error = rate t^power + oscillation + walk + noise, over 0 < t <= 1. */
typedef struct recipe {
    double rate, power;
    double ceiling; /* if not 0, the drift saturates there */
    double growth;  /* if not 0, the drift is rate (exp(growth t) - 1) */
    double amplitude, walk, noise;
    bool aliased; /* the samples fall once a period, with a slowly creeping phase */
    bool mixed_signs;
    int members;
} recipe;

typedef struct sampling {
    int samples;
    double first; /* of log-spaced samples, or 0 */
} sampling;

static const sampling samplings[] = {{1000, 0}, {100, 0}, {300, 1e-6}};

static double gaussian(unsigned short *seed)
{
    const double radius = sqrt(-2 * log(1 - erand48(seed)));
    return radius * cos(2 * M_PI * erand48(seed));
}

static double drift_at(const recipe *r, double t, int member)
{
    const double sign = r->mixed_signs && member % 2 ? -1 : 1;
    const double drift = r->rate * (r->growth ? expm1(r->growth * t) : pow(t, r->power));
    return sign * (r->ceiling ? r->ceiling * tanh(drift / r->ceiling) : drift);
}

/* Moves a member on to time `to`, and gives its error there and its peak on the way. */
static double advance(const recipe *r, int member, double from, double to, double *walk,
                      double *peak, unsigned short *seed)
{
    const double phase = r->aliased ? 1.2 * to : 2 * M_PI * erand48(seed);
    double smooth = 0;
    *peak = 0;
    for (int i = 1; i <= CHECKS; i++) {
        *walk += r->walk ? r->walk * sqrt((to - from) / CHECKS) * gaussian(seed) : 0;
        smooth = drift_at(r, from + (to - from) * i / CHECKS, member) + *walk +
                 (r->noise ? r->noise * gaussian(seed) : 0);
        *peak = fmax(*peak, fabs(smooth) + r->amplitude);
    }
    return smooth + r->amplitude * sin(phase);
}

static const hs_trace *make_trace(const recipe *r, sampling s, int number)
{
    static hs_trace trace;
    unsigned short seed[3] = {0x330E, 7919 * number, number};
    const int n = r->members ? r->members : 1;
    trace = (hs_trace){.span = 1, .members = n};
    double walks[MAX_MEMBERS] = {0}, before = 0;
    for (int row = 1; row <= s.samples; row++) {
        const double t =
            s.first ? pow(s.first, (s.samples - row) / (s.samples - 1.0)) : (double)row / s.samples;
        double sum = 0, squares = 0, peaks = 0, peak;
        for (int m = 0; m < n; m++) {
            const double error = advance(r, m, before, t, &walks[m], &peak, seed);
            sum += error / n;
            squares += error * error / n;
            peaks += peak * peak / n;
        }
        const double spread = n > 1 ? sqrt(fabs(squares - sum * sum) * n / (n - 1)) : 0;
        hs_trace_add(&trace, (hs_moments){t, sum, spread, sqrt(squares), sqrt(peaks)});
        before = t;
    }
    return &trace;
}

static const hs_verdict_context long_run = {.steps = 1e6};

typedef struct outcome {
    double share[4]; /* of each verdict */
    double exponent, rate;
} outcome;

static outcome judge_many(recipe r, sampling s, int seeds)
{
    outcome o = {0};
    int counts[4] = {0};
    for (int seed = 1; seed <= seeds; seed++) {
        const hs_verdict drift = hs_verdict_reach(make_trace(&r, s, seed), long_run);
        o.share[drift.kind] = (double)++counts[drift.kind] / seeds;
        o.exponent += drift.exponent / seeds;
        o.rate += drift.rate / seeds;
    }
    return o;
}

/* With every sampling, at least `share` of the seeds get this verdict, and the others none. */
static void expect(recipe r, int seeds, hs_verdict_kind kind, double share, double exponent)
{
    for (size_t i = 0; i < sizeof samplings / sizeof *samplings; i++) {
        const outcome o = judge_many(r, samplings[i], seeds);

        assert_near(o.share[kind], 1, 1 - share);
        assert_near(o.share[kind] + o.share[HS_DRIFT_UNDETERMINED], 1, 1e-12);
        if (!isnan(exponent))
            assert_near(o.exponent, exponent, 0.06);
    }
}

static void oscillations_and_noise_are_bounded(void **state)
{
    (void)state;
    expect((recipe){.amplitude = 1e-7}, 20, HS_DRIFT_BOUNDED, 1, 0);
    expect((recipe){.noise = 1e-9}, 50, HS_DRIFT_BOUNDED, 0.75, NAN);
    expect((recipe){.amplitude = 1e-7, .walk = 1e-13}, 20, HS_DRIFT_BOUNDED, 1, 0);
    expect((recipe){.amplitude = 1e-7, .members = 16}, 2, HS_DRIFT_BOUNDED, 1, 0);
}

static void aliased_samples_do_not_make_a_drift(void **state)
{
    (void)state;
    expect((recipe){.amplitude = 1e-7, .aliased = true}, 1, HS_DRIFT_BOUNDED, 1, 0);
}

static void round_off_and_zero_are_bounded(void **state)
{
    (void)state;
    expect((recipe){0}, 1, HS_DRIFT_BOUNDED, 1, 0);
    expect((recipe){.noise = DBL_EPSILON}, 20, HS_DRIFT_BOUNDED, 1, NAN);
}

static void powers_of_time_are_secular(void **state)
{
    (void)state;
    expect((recipe){.rate = -1e-4, .power = 1}, 1, HS_DRIFT_SECULAR, 1, 1);
    expect((recipe){.rate = 1e-4, .power = 2}, 1, HS_DRIFT_SECULAR, 1, 2);
    expect((recipe){.rate = 1e-4, .power = 1, .amplitude = 1e-7}, 20, HS_DRIFT_SECULAR, 1, 1);
    expect((recipe){.rate = 1e-12, .power = 1, .walk = 3e-14}, 50, HS_DRIFT_SECULAR, 1, 1);
    for (size_t i = 0; i < sizeof samplings / sizeof *samplings; i++)
        assert_near(judge_many((recipe){.rate = -3e-4, .power = 1}, samplings[i], 1).rate, -3e-4,
                    1e-15);
}

static void a_drift_emerges_from_under_an_oscillation(void **state)
{
    (void)state;
    expect((recipe){.rate = 3e-7, .power = 1, .amplitude = 1e-7}, 50, HS_DRIFT_SECULAR, 0.95, NAN);
    expect((recipe){.rate = 1e-7, .power = 1, .amplitude = 1e-7}, 50, HS_DRIFT_SECULAR, 0.8, NAN);
    const recipe faint = {.rate = 2e-8, .power = 1, .amplitude = 1e-7};
    assert_near(judge_many(faint, samplings[0], 50).share[HS_DRIFT_BOUNDED], 0, 0.15);
}

static void saturation_and_blow_up_are_secular(void **state)
{
    (void)state;
    expect((recipe){.rate = -2, .power = 1, .ceiling = 1}, 1, HS_DRIFT_SECULAR, 1, 1);
    expect((recipe){.rate = -1e4, .power = 1, .ceiling = 1}, 1, HS_DRIFT_SECULAR, 1, NAN);
    expect((recipe){.rate = 4e-3, .power = 1, .ceiling = 1e-3}, 1, HS_DRIFT_SECULAR, 1, NAN);
    expect((recipe){.rate = 1e-9, .growth = 5}, 1, HS_DRIFT_SECULAR, 1, NAN);
    expect((recipe){.rate = 1e-3, .growth = 300}, 1, HS_DRIFT_SECULAR, 1, NAN);
}

static void one_random_walk_is_not_secular(void **state)
{
    (void)state;
    for (size_t i = 0; i < sizeof samplings / sizeof *samplings; i++) {
        const outcome o = judge_many((recipe){.walk = 1e-13, .noise = 2e-16}, samplings[i], 400);
        assert_near(o.share[HS_DRIFT_SECULAR], 0, 0.005);
        assert_near(o.share[HS_DRIFT_BOUNDED], 0, 0.02);
        assert_true(o.share[HS_DRIFT_RANDOM_WALK] > 0.5);
        assert_near(o.exponent, 0.5, 0.05);
    }
}

static void ensembles_tell_diffusion_from_bias(void **state)
{
    (void)state;
    const recipe brouwer = {.walk = 1e-13, .members = 64};
    expect(brouwer, 5, HS_DRIFT_RANDOM_WALK, 1, 0.5);
    assert_near(hs_trace_spread_exponent(make_trace(&brouwer, samplings[2], 1)), 0.5, 0.1);
    expect((recipe){.walk = 1e-13, .rate = 3e-13, .power = 1, .members = 64}, 3, HS_DRIFT_SECULAR,
           1, NAN);
    expect((recipe){.rate = 1e-6, .power = 1, .mixed_signs = true, .members = 16}, 1,
           HS_DRIFT_SECULAR, 1, 1);
}

static void short_and_failed_runs_are_undetermined(void **state)
{
    (void)state;
    const recipe line = {.rate = 1e-4, .power = 1}, arc = {.rate = 1e-4, .power = 2};
    const recipe level = {.amplitude = 1e-7};
    const struct {
        const recipe *recipe;
        long samples;
        hs_verdict_context context;
        hs_verdict_kind kind;
    } cases[] = {
        {&line, 0, long_run, HS_DRIFT_UNDETERMINED},
        {&line, 7, long_run, HS_DRIFT_UNDETERMINED},
        {&line, 8, long_run, HS_DRIFT_SECULAR},
        {&line, 50, {.steps = 50}, HS_DRIFT_UNDETERMINED},
        {&arc, 100, {.steps = 1e3, .order = 2, .few_turns = true}, HS_DRIFT_UNDETERMINED},
        {&arc, 100, {.steps = 1e6, .order = 2, .few_turns = true}, HS_DRIFT_SECULAR},
        {&line, 100, {.steps = 1e6, .few_turns = true}, HS_DRIFT_SECULAR},
        {&level, 100, {.steps = 1e6, .all_failed = true}, HS_DRIFT_UNDETERMINED},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const hs_trace *trace = make_trace(cases[i].recipe, (sampling){cases[i].samples, 0}, 1);
        const hs_verdict drift = hs_verdict_reach(trace, cases[i].context);
        assert_int_equal(drift.kind, cases[i].kind);
        assert_int_equal(drift.doubt != NULL, drift.kind == HS_DRIFT_UNDETERMINED);
    }
}

static void a_saturating_error_is_fitted_while_small(void **state)
{
    (void)state;
    const recipe quadratic = {.rate = 1e4, .power = 2, .ceiling = 3};
    assert_near(hs_drift_early_exponent(make_trace(&quadratic, samplings[2], 1)), 2, 0.01);
    assert_true(isnan(hs_drift_early_exponent(make_trace(&quadratic, samplings[1], 1))));
}

static void any_number_of_rows_fits_the_bins(void **state)
{
    (void)state;
    const recipe line = {.rate = 1e-4, .power = 1};
    const hs_trace *trace = make_trace(&line, (sampling){200000, 1e-15}, 1);
    assert_true(trace->count < HS_TRACE_BINS);
    assert_near(hs_trace_exponent(trace, trace->count), 1, 1e-9);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(oscillations_and_noise_are_bounded),
        cmocka_unit_test(aliased_samples_do_not_make_a_drift),
        cmocka_unit_test(round_off_and_zero_are_bounded),
        cmocka_unit_test(powers_of_time_are_secular),
        cmocka_unit_test(a_drift_emerges_from_under_an_oscillation),
        cmocka_unit_test(saturation_and_blow_up_are_secular),
        cmocka_unit_test(one_random_walk_is_not_secular),
        cmocka_unit_test(ensembles_tell_diffusion_from_bias),
        cmocka_unit_test(short_and_failed_runs_are_undetermined),
        cmocka_unit_test(a_saturating_error_is_fitted_while_small),
        cmocka_unit_test(any_number_of_rows_fits_the_bins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
