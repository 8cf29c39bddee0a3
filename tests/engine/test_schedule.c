#include "engine/plan/schedule.h"

#include "support/error.h"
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
