#include <hamsim/hamsim.h>

#include "tests/check.h"

#include <stdio.h>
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
    char folder[] = "/tmp/hamsim-api-XXXXXX";
    assert_non_null(mkdtemp(folder));
    assert_int_equal(chdir(folder), 0);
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
    assert_int_equal(chdir("/") + rmdir(folder), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_formula_with_a_parameter),
        cmocka_unit_test(stopping_on_the_way_changes_nothing),
        cmocka_unit_test(refusals_say_why),
        cmocka_unit_test(a_failed_trajectory),
        cmocka_unit_test(running_a_config),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
