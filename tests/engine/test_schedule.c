#include "engine/plan/schedule.h"

#include "engine/simulation/trajectory.h"
#include "integrators/catalogue/expression.h"
#include "tests/check.h"

static void rounding_does_not_add_a_step(void **state)
{
    (void)state;
    for (int n = 1; n < 2000; n++) {
        const hs_position at = hs_position_of(0, 0.1, n / 10.0);
        assert_true(at.steps == n && at.rest == 0);
        assert_int_equal(hs_position_of(1e6, -0.1, 1e6 - n / 10.0).steps, n);
    }
}

static void a_time_between_steps(void **state)
{
    (void)state;
    const hs_position forward = hs_position_of(1, 0.25, 2.2),
                      backward = hs_position_of(1, -0.25, 0.2);
    assert_true(forward.steps == 4 && backward.steps == 3);
    assert_near(forward.rest, 0.2, 1e-15);
    assert_near(backward.rest, -0.05, 1e-15);
}

static void samples_are_found_again(void **state)
{
    (void)state;
    const hs_schedule schedules[] = {
        {.start = 3, .end = -40, .samples = 77},
        {.start = 0, .end = 10, .samples = 34, .interval = 0.3},
        {.start = 1, .end = 1e9, .samples = 50, .log_first = 0.01},
    };
    assert_near(hs_schedule_count(0, 10, 0.3), 34, 0);
    for (size_t i = 0; i < HS_COUNT(schedules); i++) {
        assert_true(hs_schedule_time(&schedules[i], schedules[i].samples) == schedules[i].end);
        for (int64_t k = 0; k <= schedules[i].samples; k++)
            assert_int_equal(hs_schedule_after(&schedules[i], hs_schedule_time(&schedules[i], k)),
                             k + 1);
    }
}

/* With H = p^2/2 - t q, two Euler steps from rest give p = h (t_n + t_(n+1)). */
static void step_numbers_pass_32_bits(void **state)
{
    (void)state;
    const int64_t n = (INT64_C(1) << 40) - 1;
    const hs_position at = hs_position_of(0, 0.5, 0.5 * (double)n + 0.125);
    assert_true(at.steps == n && at.rest == 0.125);

    hamsim_error err;
    hs_formula_culprit place;
    const hs_formula formula = {.hamiltonian = "p^2/2 - t*q",
                                .coordinate_count = 1,
                                .coordinates = (const char *[]){"q"},
                                .momenta = (const char *[]){"p"}};
    hs_model *model = hs_model_from_formula(&formula, HS_ISA_BASELINE, &place, &err);
    assert_ok(model, err);
    HS_AUTO_FREE hs_method *euler = hs_method_parse("euler", NULL, 0, &err);
    hs_trajectory trajectory;
    assert_ok(hs_trajectory_init(&trajectory, model, 1, euler, (hs_method_traits){0},
                                 (hs_step_rule){0}, &err),
              err);
    const double zero = 0;
    hs_trajectory_start(&trajectory, &(hs_grid){.step = 0.5, .energy_every = 3}, 0, &zero, &zero,
                        &zero);
    trajectory.record[HS_STEPS] = (double)n;
    hs_batch_load(trajectory.batch, &trajectory.grid, 1, trajectory.record, trajectory.k);
    hs_trajectory_advance(&trajectory, n + 2);
    assert_near(trajectory.record[HS_HEAD + HS_P], 0.25 * (double)(2 * n + 1), 0);
    hs_trajectory_clear(&trajectory);
    hs_model_free(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rounding_does_not_add_a_step),
        cmocka_unit_test(a_time_between_steps),
        cmocka_unit_test(samples_are_found_again),
        cmocka_unit_test(step_numbers_pass_32_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
