#include <hamsim/hamsim.h>

#include "tests/check.h"
#include "tests/engine/input_files.h"

#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static hamsim_error err;

static hamsim_integrator *integrator_of(hamsim_model *model, const char *expression, double step,
                                        size_t dof, const double *q, const double *p)
{
    assert_ok(model, err);
    hamsim_method *method = hamsim_method_new(expression, &err);
    assert_ok(method, err);
    hamsim_integrator *integrator = hamsim_integrator_new(model, method, step, 0, dof, q, p, &err);
    hamsim_method_free(method);
    return integrator;
}

static void a_formula_with_a_parameter(void **state)
{
    (void)state;
    hamsim_model *model =
        hamsim_model_from_formula("(u^2 + v^2 + k*(x^2 + y^2))/2", "x, y", "u v", "k", &err);
    assert_int_equal(hamsim_model_set(model, "k", &(double){4}, 1, &err), HAMSIM_OK);
    double q[] = {1, 0}, p[] = {0, 2};
    hamsim_integrator *integrator = integrator_of(model, "kahan_li8", -0.01, 2, q, p);
    assert_ok(integrator, err);
    assert_int_equal(hamsim_integrate(integrator, -1.234, &err), HAMSIM_OK);
    hamsim_integrator_state(integrator, q, p);
    assert_near(q[0], cos(2 * 1.234), 1e-13);
    assert_near(q[1], -sin(2 * 1.234), 1e-13);
    assert_near(hamsim_integrator_energy(integrator), 4, 1e-13);
    assert_near(hamsim_integrator_energy_error(integrator), 0, 1e-13);
    assert_int_equal(hamsim_integrate(integrator, 0, &err), HAMSIM_ERROR_INPUT);
    hamsim_integrator_free(integrator);
    hamsim_model_free(model);
}

/* Masses 3 and 1 at distance 1 circle their centre of mass at the rate 2. */
static void stopping_on_the_way_changes_nothing(void **state)
{
    (void)state;
    hamsim_model *model = hamsim_model_new("nbody", &err);
    assert_int_equal(hamsim_model_set(model, "masses", (double[]){3, 1}, 2, &err), HAMSIM_OK);
    const double q[] = {-0.25, 0, 0, 0.75, 0, 0}, p[] = {0, -1.5, 0, 0, 1.5, 0};
    double ends[2][6];
    for (int stops = 0; stops < 2; stops++) {
        hamsim_integrator *integrator = integrator_of(model, "gauss(6)", 0.1, 6, q, p);
        assert_ok(integrator, err);
        for (int i = 0; i < 70 * stops; i++)
            assert_int_equal(hamsim_integrate(integrator, i / 7.0, NULL), HAMSIM_OK);
        assert_int_equal(hamsim_integrate(integrator, 10, NULL), HAMSIM_OK);
        hamsim_integrator_state(integrator, ends[stops], NULL);
        hamsim_integrator_free(integrator);
    }
    assert_memory_equal(ends[0], ends[1], sizeof ends[0]);
    assert_near(ends[0][3], 0.75 * cos(20), 1e-12);
    hamsim_model_free(model);
}

/* An orbit with a = 1 and e = 0.99 is at apocentre after half a period. */
static void steps_that_vary(void **state)
{
    (void)state;
    hamsim_model *model = hamsim_model_new("kepler", &err);
    hamsim_method *method = hamsim_method_new("gauss(8)", &err);
    const double q[] = {0.01, 0}, p[] = {0, sqrt(199)};
    hamsim_integrator *integrators[] = {
        hamsim_integrator_new_auto(model, method, 0, 0, -10, 2, q, p, &err),
        hamsim_integrator_new_scaled(model, method, -0.1, "(q0^2 + q1^2)^0.75", 0, 2, q, p, &err)};
    for (int i = 0; i < 2; i++) {
        double end[2];
        assert_ok(integrators[i], err);
        for (int stop = 0; stop <= 100; stop++)
            assert_int_equal(hamsim_integrate(integrators[i], -5 * M_PI * stop / 100, &err),
                             HAMSIM_OK);
        hamsim_integrator_state(integrators[i], end, NULL);
        assert_near(end[0], -1.99, 1e-11);
        assert_near(end[1], 0, 1e-11);
        assert_near(hamsim_integrator_energy_error(integrators[i]), 0, 1e-12);
        hamsim_integrator_free(integrators[i]);
    }
    assert_null(hamsim_integrator_new_auto(model, method, -1, 0, 10, 2, q, p, &err));
    assert_null(hamsim_integrator_new_scaled(model, method, 0.1, "-q0", 0, 2, q, p, &err));
    hamsim_integrator *fall =
        hamsim_integrator_new_auto(model, method, 0, 0, 1, 2, q, (double[]){0, 0}, &err);
    assert_int_equal(hamsim_integrate(fall, 1, &err), HAMSIM_ERROR_TRAJECTORY);
    hamsim_integrator_free(fall);
    hamsim_method_free(method);
    hamsim_model_free(model);
}

static void refusals_say_why(void **state)
{
    (void)state;
    const double zero[] = {0, 0, 0, 0};
    assert_null(hamsim_model_new("keplr", &err));
    assert_contains(err.message, "kepler");
    assert_null(hamsim_model_new(NULL, NULL));
    assert_null(hamsim_method_new("pair(dopri5)", &err));
    assert_null(hamsim_model_from_formula("p^2", "q", NULL, NULL, &err));

    hamsim_model *kepler = hamsim_model_new("kepler", &err);
    assert_int_equal(hamsim_model_set(kepler, "mas", zero, 1, &err), HAMSIM_ERROR_INPUT);
    assert_contains(err.message, "did you mean mass");
    assert_int_equal(hamsim_model_set(kepler, "mass", zero, 1, &err), HAMSIM_ERROR_INPUT);
    assert_contains(err.message, "positive");
    assert_null(integrator_of(kepler, "rk4", 0.1, 2, zero, zero));
    assert_contains(err.message, "not finite");
    assert_null(integrator_of(kepler, "rk4", 0.1, 4, zero, zero));
    assert_null(integrator_of(kepler, "rk4", 0, 2, zero, zero));
    hamsim_model_free(kepler);

    hamsim_model *pendulum = hamsim_model_new("double_pendulum", &err);
    assert_null(integrator_of(pendulum, "verlet", 0.1, 2, zero, zero));
    assert_contains(err.message, "separable");
    hamsim_model_free(pendulum);
}

static void a_failed_trajectory(void **state)
{
    (void)state;
    hamsim_model *model = hamsim_model_new("oscillator", &err);
    double q = 1, p = 0;
    hamsim_integrator *integrator = integrator_of(model, "euler", 1, 1, &q, &p);
    assert_int_equal(hamsim_integrate(integrator, 1e4, &err), HAMSIM_ERROR_TRAJECTORY);
    assert_contains(err.message, "non-finite at t = 2048");
    hamsim_integrator_state(integrator, &q, &p);
    assert_true(isnan(q) && isnan(p));
    hamsim_integrator_free(integrator);
    hamsim_model_free(model);
}

static void running_a_config(void **state)
{
    (void)state;
    const char *config = SOURCE_DIR "/configs/oscillator.cfg";
    const char *short_run[] = {"time.end=10", NULL};
    const char *overflow[] = {"method=euler", "time.step=1", "time.end=1e4", NULL};
    assert_ok(hamsim_run_config(config, "a.h5", short_run, 0, &err) == HAMSIM_OK, err);
    assert_int_equal(hamsim_run_config(config, "a.h5", overflow, HAMSIM_RUN_RESUME, &err),
                     HAMSIM_ERROR_INPUT);
    assert_int_equal(hamsim_run_config(config, "a.h5", overflow, HAMSIM_RUN_FORCE, &err),
                     HAMSIM_ERROR_TRAJECTORY);
    assert_int_equal(hamsim_run_config("missing.cfg", NULL, NULL, 0, NULL), HAMSIM_ERROR_INPUT);
    assert_int_equal(remove("a.h5") + remove("a.h5.ckpt"), 0);
}

/* A spring under a growing force, H = (p^2 + k q^2)/2 - q t, in each of the two forms. */
static const char RAMP_SOURCE[] =
    "#include <hamsim/model.h>\n"
    "HAMSIM_INLINE real energy(hamsim_point x)\n"
    "{ return (x.p[0] * x.p[0] + x.k[0] * x.q[0] * x.q[0]) / 2 - x.q[0] * x.t; }\n"
    "HAMSIM_INLINE void dH_dq(hamsim_point x, real *out) { out[0] = x.k[0] * x.q[0] - x.t; }\n"
    "HAMSIM_INLINE real dH_dt(hamsim_point x) { return -x.q[0]; }\n"
    "HAMSIM_INLINE void inverse_mass(hamsim_point x, real *w) { w[0] = real_of(1); }\n"
    "static const hamsim_model_spec model = {\n"
    "    .name = \"ramp\", .min_dof = 1, .max_dof = 1, .parameters = {{\"k\", 4}},\n"
    "    .energy = energy, .dH_dq = dH_dq, .dH_dt = dH_dt, .inverse_mass = inverse_mass};\n";

static const char RAMP_LIBRARY[] =
    "#include <hamsim/plugin.h>\n"
    "#include <string.h>\n"
    "#define AT int n, const double *k, double t, const double *q, const double *p\n"
    "int hamsim_plugin_version(void) { return HAMSIM_PLUGIN_VERSION; }\n"
    "int hamsim_plugin_dof(void) { return 1; }\n"
    "int hamsim_plugin_separable(void) { return 1; }\n"
    "void hamsim_plugin_parameters(char *text) { strcpy(text, \"k = 4\"); }\n"
    "double hamsim_plugin_energy(AT) { return (*p * *p + *k * *q * *q) / 2 - *q * t; }\n"
    "void hamsim_plugin_dH_dq(AT, double *out) { *out = *k * *q - t; }\n"
    "void hamsim_plugin_dH_dp(AT, double *out) { *out = *p; }\n"
    "double hamsim_plugin_dH_dt(AT) { return -*q; }\n";

/* Writes the text, with `new` in place of the first `old`. */
static const char *edited(const char *path, const char *text, const char *old, const char *new)
{
    const char *at = strstr(text, old);
    assert_contains(text, old);
    char result[2048];
    snprintf(result, sizeof result, "%.*s%s%s", (int)(at - text), text, new, at + strlen(old));
    write_text(path, result);
    return path;
}

static hamsim_model *ramp_from_source(const char *old, const char *new)
{
    return hamsim_model_from_source(edited("ramp.c", RAMP_SOURCE, old, new), &err);
}

/* A library is never unloaded, so each needs a path of its own. */
static hamsim_model *ramp_from_library(const char *path, const char *old, const char *new)
{
    const char *source = edited("library.c", RAMP_LIBRARY, old, new),
               *include = SOURCE_DIR "/include";
    const char *command[] = {"cc", "-shared", "-fPIC", "-I", include, source, "-o", path, NULL};
    pid_t child;
    int status;
    assert_int_equal(posix_spawnp(&child, "cc", NULL, NULL, (char **)command, environ), 0);
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    return hamsim_model_from_library(path, &err);
}

/* From rest at q = 1, q(t) = cos wt + (t - sin(wt) / w) / k, where w^2 = k. The methods are of
 * order 8 and wh <= 0.03, so what is left is the round-off of some hundred steps. */
static void check_ramp(hamsim_model *model, const char *method, double k)
{
    const double t = 1.234, w = sqrt(k);
    const double exact_q = cos(w * t) + (t - sin(w * t) / w) / k;
    const double exact_p = -w * sin(w * t) + (1 - cos(w * t)) / k;
    double q = 1, p = 0;
    hamsim_integrator *integrator = integrator_of(model, method, 0.01, 1, &q, &p);
    assert_ok(integrator, err);
    assert_ok(hamsim_integrate(integrator, t, &err) == HAMSIM_OK, err);
    hamsim_integrator_state(integrator, &q, &p);
    assert_near(q, exact_q, 1e-14);
    assert_near(p, exact_p, 1e-14);
    assert_near(hamsim_integrator_energy(integrator),
                (exact_p * exact_p + k * exact_q * exact_q) / 2 - exact_q * t, 1e-13);
    assert_near(hamsim_integrator_energy_error(integrator), 0, 1e-13);
    hamsim_integrator_free(integrator);
}

/* Runs each shape of kernel, with the parameter's default and with another value, and frees. */
static void check_ramp_model(hamsim_model *model)
{
    assert_ok(model, err);
    check_ramp(model, "dop853", 4);
    assert_int_equal(hamsim_model_set(model, "k", &(double){9}, 1, &err), HAMSIM_OK);
    check_ramp(model, "gauss(4)", 9);
    check_ramp(model, "kahan_li8", 9);
    assert_int_equal(hamsim_model_set(model, "mass", &(double){1}, 1, &err), HAMSIM_ERROR_INPUT);
    assert_null(integrator_of(model, "rk4", 0.1, 2, (double[]){1, 1}, (double[]){0, 0}));
    assert_contains(err.message, "1 degree of freedom, not 2");
    hamsim_model_free(model);
}

static void check_refused(const void *handle, const char *reason)
{
    assert_null(handle);
    assert_contains(err.message, reason);
    assert_int_equal(err.status, HAMSIM_ERROR_INPUT);
}

/* Derivatives are checked where a trajectory starts. Frees the model. */
static void check_refused_at_the_start(hamsim_model *model, const char *method, const char *reason)
{
    check_refused(integrator_of(model, method, 0.1, 1, &(double){1}, &(double){0.5}), reason);
    hamsim_model_free(model);
}

static void a_model_from_a_source_file(void **state)
{
    (void)state;
    check_ramp_model(ramp_from_source("", ""));
}

static void source_files_that_are_refused(void **state)
{
    (void)state;
    assert_null(hamsim_model_from_source("missing.c", NULL));
    check_refused(hamsim_model_from_source(NULL, &err), "NULL");
    check_refused(hamsim_model_from_source("missing.c", &err), "missing.c");
    check_refused(hamsim_model_from_source(".", &err), "not a regular file");
    check_refused(ramp_from_source("-x.q[0];", "undeclared;"), "ramp.c:5");
    check_refused(ramp_from_source(".energy = energy,", ""), "energy");
    check_refused_at_the_start(ramp_from_source("= x.k[0] *", "= 2 * x.k[0] *"), "rk4",
                               "dH_dq[0] is wrong");
}

static void a_model_from_a_library(void **state)
{
    (void)state;
    check_ramp_model(ramp_from_library("ramp.so", "", ""));
}

static void libraries_that_are_refused(void **state)
{
    (void)state;
    assert_null(hamsim_model_from_library("missing.so", NULL));
    check_refused(hamsim_model_from_library(NULL, &err), "NULL");
    check_refused(hamsim_model_from_library("missing.so", &err), "missing.so");
    write_text("text.so", RAMP_LIBRARY);
    check_refused(hamsim_model_from_library("text.so", &err), "cannot be loaded");
    check_refused(ramp_from_library("later.so", "HAMSIM_PLUGIN_VERSION", "99"), "version 99");
    check_refused(ramp_from_library("partial.so", "hamsim_plugin_dH_dp", "velocity"),
                  "does not export hamsim_plugin_dH_dp");
    check_refused(ramp_from_library("unset.so", "k = 4", "k"), "NAME = VALUE");
    check_refused_at_the_start(ramp_from_library("wrong.so", "*out = *p", "*out = -*p"), "rk4",
                               "dH_dp[0] is wrong");
    check_refused_at_the_start(ramp_from_library("timeless.so", "hamsim_plugin_dH_dt", "unused"),
                               "rk4", "no dH_dt");
    check_refused_at_the_start(ramp_from_library("general.so", "hamsim_plugin_separable", "unused"),
                               "verlet", "separable");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_formula_with_a_parameter),
        cmocka_unit_test(stopping_on_the_way_changes_nothing),
        cmocka_unit_test(steps_that_vary),
        cmocka_unit_test(refusals_say_why),
        cmocka_unit_test(a_failed_trajectory),
        cmocka_unit_test(running_a_config),
        cmocka_unit_test(a_model_from_a_source_file),
        cmocka_unit_test(source_files_that_are_refused),
        cmocka_unit_test(a_model_from_a_library),
        cmocka_unit_test(libraries_that_are_refused),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
