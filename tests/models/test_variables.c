#include "models/description/variables.h"

#include "tests/check.h"

#include <stdio.h>

enum { N = 4000000, DOF = 2 * N + 2 };

static int calls;

/* r, θ[N], y[N], z[1] */
static hs_variable_name namer(const void *context, int index)
{
    (void)context;
    calls++;
    static const char *const stems[] = {"θ", "y", "z"};
    hs_variable_name name = {"r"};
    if (index > 0)
        snprintf(name.text, sizeof name.text, "%s[%d]", stems[(index - 1) / N], (index - 1) % N);
    return name;
}

static void arrays_cost_little_and_read_back(void **state)
{
    (void)state;
    hamsim_error err;
    HS_AUTO_FREE char *list = hs_variables_list(namer, NULL, DOF, &err);
    assert_ok(list, err);
    assert_string_equal(list, "r,θ[0..3999999],y[0..3999999],z[0]");
    assert_in_range(calls, 1, 100);
    assert_int_equal(hs_variables_count(list), DOF);
    const hs_variables variables = {{list, list}, "θ,y[7]", {0}};
    static const int indexes[] = {0, 1, N, N + 1, N + 8, 2 * N, DOF - 1};
    for (size_t i = 0; i < HS_COUNT(indexes); i++) {
        const int index = indexes[i];
        const hs_variable_name name = namer(NULL, index);
        assert_string_equal(hs_variables_label(&variables, false, index).text, name.text);
        assert_int_equal(hs_variables_find(&variables, DOF, false, name.text), index);
        assert_int_equal(hs_variables_is_angle(&variables, index),
                         (index >= 1 && index <= N) || index == N + 8);
    }
}

static void only_whole_names_are_found(void **state)
{
    (void)state;
    const hs_variables variables = {{"r,theta[0..3]", "s,l[0..3]"}, "", {0}}, nameless = {0};
    static const char *const wrong[] = {"theta", "theta[4]", "theta[0..1]", "theta[-1]", "theta[1",
                                        "r[0]",  "",         "q5",          "q[1",       "q1x"};
    for (size_t i = 0; i < HS_COUNT(wrong); i++) {
        assert_int_equal(hs_variables_find(&variables, 5, false, wrong[i]), -1);
        assert_int_equal(hs_variables_find(&nameless, 5, false, wrong[i]), -1);
    }
    assert_int_equal(hs_variables_find(&variables, 5, false, "q1"), -1);
    assert_true(hs_variables_is_array(&variables, "theta"));
    assert_false(hs_variables_is_array(&variables, "r"));
    hamsim_error err;
    hs_variables_refuse(&variables, 5, "thta[2]", &err);
    assert_contains(err.message, "did you mean theta[2]?");
    hs_variables_refuse(&variables, 5, "theta[4]", &err);
    assert_contains(err.message, "has r,theta[0..3]");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arrays_cost_little_and_read_back),
        cmocka_unit_test(only_whole_names_are_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
