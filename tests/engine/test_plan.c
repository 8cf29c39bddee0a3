#include "engine/config/decode.h"
#include "engine/observers/list.h"
#include "support/text.h"
#include "tests/engine/input_files.h"

static const char base[] = "model = { name = \"kepler\"; };\n"
                           "initial = { q = [0.4, 0]; p = [0, 2]; };\n"
                           "method = \"rk4\";\n"
                           "time = { step = 0.01; end = 100; };\n";

#define THREE_BODIES                                                                               \
    "model=nbody & initial.q=(0,0,0),(1,0,0),(0,2,0) & initial.p=(0,0,0),(0,1,0),(1,0,0)"
#define SWEEP(key, values) "ensemble.sweep={key=\"" key "\";" values "}"

/* `settings` are --set arguments with " & " between them. */
static hs_plan *try_plan(const char *config, const char *settings, hamsim_error *err)
{
    write_text("orbit.cfg", config);
    HS_AUTO_FREE char *copy = strdup(settings);
    const char *list[16];
    size_t count = 0;
    for (char *rest = copy; rest && *rest;)
        list[count++] = strsep(&rest, "&");
    return hs_plan_read(
        &(hs_plan_request){
            HS_FOR_RESULT, {"orbit.cfg", NULL, list, count}, .isa = HS_ISA_BASELINE, hs_observers},
        err);
}

/* The plan lasts until the next call. NULL frees the last one. */
static const hs_plan *plan_with(const char *settings)
{
    static hs_plan *plan;
    hamsim_error err;
    hs_plan_free(plan);
    plan = settings ? try_plan(base, settings, &err) : NULL;
    assert_ok(plan || !settings, err);
    return plan;
}

typedef struct member {
    double k[8], q[9], p[9];
} member;

static member member_of(const hs_plan *plan, size_t index)
{
    member m = {0};
    hs_plan_member(plan, NULL, index, m.k, m.q, m.p);
    return m;
}

static void assert_same_member(member a, member b)
{
    assert_memory_equal(&a, &b, sizeof a);
}

static void test_defaults(void **state)
{
    (void)state;
    const hs_plan *plan = plan_with("");
    assert_string_equal(plan->output_file, "orbit.h5");
    assert_true(plan->members == 1 && plan->dof == 2 && plan->schedule.samples == 1000);
    assert_int_equal(plan->features, HS_WITH_STATES | HS_WITH_EXACT_SOLUTION);
    assert_true(!plan->equal_cost && !plan->note_count);
    assert_true(plan->tracks->monitors.energy_every == 1 && plan->checkpoint_every == 60);
    assert_same_member(member_of(plan, 0), (member){{1, 1}, {0.4, 0}, {0, 2}});
    assert_int_equal(plan_with("time.end=0.3 & time.step=0.1")->schedule.samples, 3);
    assert_false(plan_with("model=henon_heiles")->features & HS_WITH_EXACT_SOLUTION);
}

static void test_time(void **state)
{
    (void)state;
    assert_true(plan_with("time.end=-5")->methods[0].step == -0.01);
    assert_true(plan_with("time.step=-0.01")->methods[0].step == 0.01);
    assert_true(plan_with("time.step=-0.5 & time.start=1 & time.steps=8")->schedule.end == -3);
    const hs_plan *plan = plan_with("time={end=1} & methods={name=rk4;step=0.5},{name=rk4;step=2}");
    assert_true(plan->methods[1].own_step && plan->methods[1].step == 2);
    plan = plan_with("time.steps=10000000001");
    assert_true(hs_schedule_steps(&plan->schedule, 0.01) == 10000000001);
    plan = plan_with("time.steps=1e15 & time.step=0.25");
    assert_true(hs_schedule_steps(&plan->schedule, 0.25) == 1000000000000000);
}

static void test_log_samples_increase(void **state)
{
    (void)state;
    const hs_plan *plan = plan_with("output.spacing=log & methods[1]={name=heun;step=0.5}");
    assert_true(plan->schedule.log_first == 0.5);
    static const char *const cases[] = {
        "output.spacing=log",
        "output.spacing=log & output.samples=50 & time.end=0.01",
        "output.spacing=log & output.samples=50 & time.step=500",
        "output.spacing=log & time.start=1e6 & time.end=1e6+1 & output.samples=5000",
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        const hs_schedule *schedule = &plan_with(cases[i])->schedule;
        for (int64_t row = 0; row < schedule->samples; row++)
            assert_true(hs_schedule_time(schedule, row) < hs_schedule_time(schedule, row + 1));
    }
}

static void test_refusals(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"time.step=0", "--set time.step=0: time.step: must not be zero"},
        {"time.end=0", "would end where it starts"},
        {"time.steps=2.7", "must be a whole number"},
        {"time.step=1e-14", "steps are beyond the limit"},
        {"time.start=1e15 & time.end=1e15+1000", "orbit.cfg:4: time.step: 0.01 is too small"},
        {"time.start=1e9 & time.end=1e9+1 & output.samples=1e8", "samples are too close"},
        {"output.interval=1e-11", "samples are beyond the limit"},
        {"output.interval=0", "must be positive"},
        {"output.samples=0", "must be at least 1"},
        {"output.compression=10", "beyond the limit of 9"},
        {"output.spacing=lgo", "did you mean log?"},
        {"output.interval=1 & output.spacing=log", "log needs output.samples"},
        {"output.states=maybe", "must be true or false"},
        {"model=keplr", "did you mean"},
        {"model={nmae=kepler}", "did you mean name?"},
        {"model.mas=2", "unknown key \"mas\"; did you mean mass?"},
        {"model.radius=2", "the choices are mass, mu, name"},
        {"initial.w=0.5", "the choices are eccentricity, semi_major_axis, "},
        {"model.mass=0", "model.mass: must be positive, but is 0"},
        {"model.mu=1,5", "must be one number"},
        {"model=pendulum", "orbit.cfg:2: initial.q: the model pendulum has 1 degree"},
        {"initial.eccentricty=0.1", "did you mean eccentricity?"},
        {"initial.eccentricity=1", "must be below 1"},
        {"initial={q=[1,0];p=[0,1];eccentricity=0}", "not both"},
        {"initial.q=1,2,3", "must have the same length, but have 3 and 2"},
        {"initial.q[0]=0", "singularity"},
        {"method=rk44", "did you mean"},
        {"methods=rk4, RK4", "twice"},
        {"methods=[]", "must not be empty"},
        {"model=double_pendulum & method=yoshida6", "gauss(3)"},
        {"tableaux.mine={A=((0,0),(1));b=(0.5,0.5)}", "tableaux.mine.A[1]: needs 2 entries"},
        {"tableaux.m={A=((0,0),(1,0));b=(0.5,0.5);c=(0,0.5)}", "that row of A sums to 1"},
        {THREE_BODIES " & model.masses=1,2", "has 3 bodies, but this list has 2"},
        {THREE_BODIES " & model.masses=1,-2,3", "model.masses[1]: must be positive"},
        {THREE_BODIES " & initial.q[1]=[1,0]", "a body needs 3 numbers"},
        {THREE_BODIES " & initial.q[3]=0", "singularity"},
        {SWEEP("model.nu", "values=1"), "did you mean model.mu?"},
        {SWEEP("mu", "values=1"), "did you mean model.mu?"},
        {SWEEP("model.mu", "from=1;to=0;count=3"), "must be positive"},
        {SWEEP("model.mu", "from=1;to=2"), "count is missing"},
        {SWEEP("model.mu", "values=[]"), "must not be empty"},
        {SWEEP("initial.q", "values=1"), "choose a component"},
        {SWEEP("initial.q[2]", "values=1"), "there is no initial.q[2]"},
        {SWEEP("initial.eccentricity", "values=0"), "given by q and p"},
        {SWEEP("initial.q[0]", "from=-0.2;to=0.1;count=4"), "member 2, q0 = 0: the start is on a"},
        {"initial={} & " SWEEP("initial.eccentricity", "from=0;to=1;count=1e6"), "member 999999"},
        {"model=fput & initial={} & " SWEEP("initial.particles", "values=4"), "cannot be swept"},
        {"ensemble.sweep={key=model.mu;values=1},{key=model.mu;values=2}", "already swept"},
        {SWEEP("model.mu", "from=1;to=2;count=1e9") " & ensemble.perturb={count=1e9;scale=1}",
         "members are beyond the limit"},
        {"ensemble.perturb={count=2;scale=-1}", "must not be negative"},
        {"ensemble.file=absent.csv", "cannot open"},
        {"ensemble.file=mu.csv", "mu.csv:1: the column \"mu\" is a parameter"},
        {"ensemble.file=centre.csv", "member 1, row 2"},
    };
    write_text("mu.csv", "q0,q1,p0,p1,mu\n1,0,0,1,2\n");
    write_text("centre.csv", "q0,q1,p0,p1\n1,0,0,1\n0,0,0,1\n");
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        hamsim_error err;
        if (try_plan(base, cases[i][0], &err))
            stop_test("accepted %s\n", cases[i][0]);
        assert_int_equal(err.status, HAMSIM_ERROR_INPUT);
        assert_contains(err.message, cases[i][1]);
    }
}

static void test_a_swept_member_is_the_lone_run(void **state)
{
    (void)state;
    static const char *const keys[][2] = {
        {"initial.eccentricity=0.3", "initial.eccentricity"},
        {"initial.eccentricity=0.3", "model.mu"},
        {"model.mu=1", "initial.p[1]"},
        {THREE_BODIES " & model.masses=1,2,3", "model.masses[1]"},
        {THREE_BODIES, "model.masses"},
        {THREE_BODIES, "initial.q[2][1]"},
    };
    for (size_t i = 0; i < HS_COUNT(keys); i++) {
        for (int tenths = 1; tenths <= 7; tenths++) {
            char settings[400];
            snprintf(settings, sizeof settings, "%s & " SWEEP("%s", "from=0.1;to=0.7;count=7"),
                     keys[i][0], keys[i][1]);
            const member swept = member_of(plan_with(settings), tenths - 1);
            snprintf(settings, sizeof settings, "%s & %s=0.%d", keys[i][0], keys[i][1], tenths);
            assert_same_member(swept, member_of(plan_with(settings), 0));
        }
    }
}

static void test_the_product_has_the_last_key_fastest(void **state)
{
    (void)state;
    write_text("two.csv", "q0,q1,p0,p1\n1,0,0,1\n2,0,0,1\n");
    const hs_plan *plan =
        plan_with("ensemble.file=two.csv & ensemble.perturb={count=5;scale=1e-9} & ensemble.sweep="
                  "{key=model.mu;values=[1,2,3]},{key=initial.p[0];from=0;to=3;count=4}");
    assert_int_equal(plan->members, 2 * 3 * 4 * 5);
    assert_string_equal(plan->swept_names[0], "mu");
    assert_string_equal(plan->swept_names[1], "p0");
    for (size_t i = 0; i < plan->members; i++) {
        const member m = member_of(plan, i);
        const size_t row = i / 60, mu = 1 + i / 20 % 3, p0 = i / 5 % 4;
        assert_near(m.q[0], 1 + row, 1e-9);
        assert_true(m.k[1] == mu && hs_plan_swept_value(plan, 0, i) == mu);
        assert_near(m.p[0], p0, 1e-9);
        assert_true(m.q[1] != 0 && m.q[1] == member_of(plan, i % 5).q[1]);
    }
}

static void test_perturbations_are_uniform_and_independent(void **state)
{
    (void)state;
    enum { COUNT = 100000 };
    const member few = member_of(plan_with("ensemble.perturb={count=7;scale=0.1}"), 6);
    const member other = member_of(plan_with("ensemble.perturb={count=7;scale=0.1;seed=2}"), 6);
    const hs_plan *plan = plan_with("ensemble.perturb={count=1e5;scale=0.1;seed=1}");
    assert_same_member(few, member_of(plan, 6));
    assert_true(few.q[0] != other.q[0]);
    double mean = 0, square = 0, across = 0, along = 0, previous = 0;
    for (size_t i = 0; i < COUNT; i++) {
        const member m = member_of(plan, i);
        const double u = m.q[1] / 0.1, v = m.p[0] / 0.1;
        assert_true(fabs(u) <= 1);
        mean += u / COUNT;
        square += u * u / COUNT;
        across += u * v / COUNT;
        along += u * previous / COUNT;
        previous = u;
    }
    /* Four standard errors: the variances of u, u^2 and u v are 1/3, 4/45 and 1/9. */
    assert_near(mean, 0, 4 * sqrt(1.0 / 3 / COUNT));
    assert_near(square, 1.0 / 3, 4 * sqrt(4.0 / 45 / COUNT));
    assert_near(across, 0, 4 * sqrt(1.0 / 9 / COUNT));
    assert_near(along, 0, 4 * sqrt(1.0 / 9 / COUNT));
}

/* The key of the first entry of the fingerprint in which two plans differ, or "". */
static const char *first_difference(const hs_plan *a, const hs_plan *b)
{
    for (size_t i = 0; i < b->fingerprint_length; i++)
        if (i == a->fingerprint_length ||
            strcmp(a->fingerprint[i].key, b->fingerprint[i].key) != 0 ||
            strcmp(a->fingerprint[i].value, b->fingerprint[i].value) != 0)
            return b->fingerprint[i].key;
    return a->fingerprint_length == b->fingerprint_length ? "" : "a missing entry";
}

static void test_the_fingerprint_names_what_changed(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"time.end=200 & output.samples=7 & output.spacing=log & output.file=x.h5", ""},
        {"output.compression=3 & checkpoint.every=1 & model.mu=2/2 & time.step=1/100", ""},
        {"model=henon_heiles", "model.name"},
        {"model.mu=1+2^-52", "model.mu"},
        {"initial.p[0]=1e-300", "initial.p"},
        {"method=rk38", "methods[0].name"},
        {"time.step=0.02", "time.step"},
        {"time.end=-100", "time.step"},
        {"time.start=1", "time.start"},
        {"time.equal_cost=true", "time.equal_cost"},
        {"output.states=false", "output.states"},
        {"output.global_error=false", "output.global_error"},
        {"output.energy_every=2", "output.energy_every"},
        {"ensemble.perturb={count=1;scale=1e-9}", "ensemble.perturb.count"},
    };
    hamsim_error err;
    hs_plan *plan = try_plan(base, "", &err);
    assert_ok(plan, err);
    for (size_t i = 0; i < HS_COUNT(cases); i++)
        assert_string_equal(first_difference(plan, plan_with(cases[i][0])), cases[i][1]);
    hs_plan_free(plan);

    write_text("one.csv", "q0,q1,p0,p1\n1,0,0,1\n");
    const char *own = "ensemble.file=one.csv & method=m & tableaux.m={A=((0,0),(1,0));b=(1/2,1/2)}";
    plan = try_plan(base, own, &err);
    assert_ok(plan, err);
    assert_contains(first_difference(plan, plan_with("ensemble.file=one.csv & method=m & "
                                                     "tableaux.m={A=((0,0),(2/3,0));b=(1/4,3/4)}")),
                    "tableaux");
    write_text("one.csv", "q0,q1,p0,p1\n1,0,0,1.5\n");
    assert_string_equal(first_difference(plan, plan_with(own)), "ensemble.file");
    hs_plan_free(plan);
}

static void test_the_manual_has_the_table_of_conflicts(void **state)
{
    (void)state;
    hamsim_error err;
    HS_AUTO_FREE char *page = hs_decode_file(SOURCE_DIR "/docs/config.md", 1 << 20, &err);
    assert_ok(page, err);
    char *table = strstr(page, "| this | cannot be used with |\n| --- | --- |\n"), *end = table;
    for (const char *c = table; *c && strncmp(c, "\n\n", 2) != 0; c++)
        if (*c != '`')
            *end++ = *c;
    *end = '\0';
    hs_text rows = {0};
    hs_text_printf(&rows, "| this | cannot be used with |\n| --- | ---");
    for (size_t i = 0; hs_conflict_at(i); i++) {
        const hs_conflict *it = hs_conflict_at(i);
        if (i == 0 || it->one != it[-1].one)
            hs_text_printf(&rows, " |\n| %s | %s", hs_feature_names[it->one],
                           hs_feature_names[it->other]);
        else
            hs_text_printf(&rows, "; %s", hs_feature_names[it->other]);
    }
    hs_text_printf(&rows, " |");
    HS_AUTO_FREE char *expected = hs_text_finish(&rows, &err);
    assert_string_equal(table, expected);
}

#define PLANETS(more) "model=nbody & initial={bodies=({mass=1},{mass=1e-3;a=1}" more ")}"
#define DUST ",{mass=0;a=2}"

/* One config for each row of the table, in its order. */
static void test_every_conflict_is_refused(void **state)
{
    (void)state;
    static const char *const cases[] = {
        "model={source=\"" SOURCE_DIR "/models/kepler.c\"} & precision=double-double",
        "time.step_scale=q0 & precision=double-double",
        "indicators=megno & precision=double-double",
        "method=wisdom_holman & precision=double-double",
        "method=wisdom_holman & model=henon_heiles",
        "method=wisdom_holman & " PLANETS(",{mass=1e-9;a=0.01;primary=1}"),
        "method=wisdom_holman & time.step=auto",
        "method=verlet & model=double_pendulum",
        "time={steps=10;step=0.1;step_scale=q0}",
        "time.equal_cost=true & time.step=auto",
        PLANETS("") " & ensemble.file=one.csv",
        "model=nbody & initial.frame=barycentric & ensemble.file=one.csv",
        "initial.frame=given",
        "model=double_pendulum & initial={q=[1,0];v=[0,1]}",
        "model={name=nbody;masses=[1,0]} & initial={q=[0,0,0,1,0,0];v=0;solve=p0;energy=1}",
        PLANETS("") " & initial.solve=p0 & initial.energy=1",
        PLANETS(DUST) " & ensemble.perturb={count=2;scale=1e-9}",
        "output.elements=true & model=henon_heiles",
        PLANETS(DUST ",{mass=0;a=3}") " & indicators=megno",
    };
    assert_true(hs_conflict_at(HS_COUNT(cases) - 1) && !hs_conflict_at(HS_COUNT(cases)));
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        hamsim_error err;
        assert_null(try_plan(base, cases[i], &err));
        assert_contains(err.message, hs_feature_names[hs_conflict_at(i)->one]);
        assert_contains(err.message, hs_feature_names[hs_conflict_at(i)->other]);
        assert_contains(err.message, hs_conflict_at(i)->why);
    }
}

static void test_warnings(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"method=pair(ssprk3)", "order"},
        {"methods[0].step=0.1", "orbit.cfg:4: time.step has no effect"},
        {"model.mu=2 & " SWEEP("model.mu", "values=3"), "no effect, as model.mu is swept"},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        const hs_plan *plan = plan_with(cases[i][0]);
        assert_int_equal(plan->note_count, 1);
        assert_contains(plan->notes[0].text, cases[i][1]);
    }
}

static void assert_effective_config_is_the_plan(const hs_plan *plan)
{
    hamsim_error err;
    hs_plan *again = try_plan(plan->config_text, "", &err);
    assert_ok(again, err);
    assert_string_equal(again->config_text, plan->config_text);
    assert_string_equal(first_difference(plan, again), "");
    assert_memory_equal(&again->schedule, &plan->schedule, sizeof plan->schedule);
    assert_same_member(member_of(plan, plan->members - 1), member_of(again, plan->members - 1));
    hs_plan_free(again);
}

/* A damaged config is refused at a place, or else gives a plan that its own text gives again. */
static void test_damaged_configs(void **state)
{
    (void)state;
    static const char whole[] =
        "model = { name = \"kepler\"; mu = 0.1234567890123456789; };\n"
        "initial = { q = [1, \"1/3\"]; p = [0, 1]; };\n"
        "methods = ( \"m\", { name = \"heun\"; step = 0.1; } );\n"
        "tableaux = { m = { A = ((0, 0), (1, 0)); b = (0.5, 0.5); }; };\n"
        "time = { start = 1; step = \"pi/20\"; steps = 10; }; output = { interval = 0.3; };\n"
        "ensemble = { sweep = ({ key = \"initial.q[1]\"; from = 0; to = 1; count = 3; });\n"
        "             perturb = { count = 2; scale = 1e-9; }; };\n";
    static const char marks[] = " 0129-.,;=\"()[]{}#/\n";
    uint64_t seed = 3;
    int accepted = 0;
    for (int trial = 0; trial < 2000; trial++) {
        char text[sizeof whole];
        memcpy(text, whole, sizeof whole);
        for (int i = 0; i <= trial % 2; i++) {
            const char mark = marks[random_below(&seed, sizeof marks - 1)];
            text[random_below(&seed, sizeof text - 1)] = mark;
        }
        hamsim_error err;
        hs_plan *plan = try_plan(text, "", &err);
        if (plan)
            assert_effective_config_is_the_plan(plan);
        else if (err.status != HAMSIM_ERROR_INPUT || strncmp(err.message, "orbit.cfg:", 10) != 0)
            stop_test("%s\nfrom\n%s", err.message, text);
        accepted += plan != NULL;
        hs_plan_free(plan);
    }
    assert_in_range(accepted, 50, 1000);
}

static void test_tableaux_alone(void **state)
{
    (void)state;
    hamsim_error err;
    write_text("t.cfg",
               "tableaux = { mine = { A = ((0, 0), (\"2/3\", 0)); b = (0.25, 0.75); }; };");
    HS_AUTO_FREE hs_method *method =
        hs_config_method(&(hs_plan_request){.config.path = "t.cfg"}, "pair(mine)", &err);
    assert_ok(method, err);
    assert_true(method->partitioned && method->p.A[1][0] == (hs_quad)2 / 3);
}

static int finish(void **state)
{
    plan_with(NULL);
    return leave_scratch(state);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_defaults),
        cmocka_unit_test(test_time),
        cmocka_unit_test(test_log_samples_increase),
        cmocka_unit_test(test_refusals),
        cmocka_unit_test(test_a_swept_member_is_the_lone_run),
        cmocka_unit_test(test_the_product_has_the_last_key_fastest),
        cmocka_unit_test(test_perturbations_are_uniform_and_independent),
        cmocka_unit_test(test_the_fingerprint_names_what_changed),
        cmocka_unit_test(test_the_manual_has_the_table_of_conflicts),
        cmocka_unit_test(test_every_conflict_is_refused),
        cmocka_unit_test(test_warnings),
        cmocka_unit_test(test_damaged_configs),
        cmocka_unit_test(test_tableaux_alone),
    };
    return cmocka_run_group_tests(tests, enter_scratch, finish);
}
