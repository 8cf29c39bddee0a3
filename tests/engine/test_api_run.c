/* hamsim_run and the reports. The tests of the Python package use them further. */
#include "tests/engine/input_files.h"

#include <hamsim/hamsim.h>

#include <hdf5.h>
#include <hdf5_hl.h>
#include <jansson.h>

static const char SPRINGS[] =
    "model = oscillator\n time = { end = 2; }\n output = { samples = 1; }";

static void an_ensemble_comes_from_arrays(void **state)
{
    (void)state;
    double q[] = {1, 2, 3}, p[] = {0, -1, 0.5}, rows[2][3];
    hamsim_error err;
    char *path;
    const hamsim_run_options options = {sizeof options, "springs.cfg", SPRINGS, .members = 3,
                                        .dof = 1,       .q = q,        .p = p};
    assert_ok(hamsim_run(&options, &path, &err) == HAMSIM_OK, err);
    assert_contains(path, "springs.h5");
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    assert_true(H5LTread_dataset_double(file, "q", rows[0]) >= 0);
    H5Fclose(file);
    for (int i = 0; i < 3; i++)
        assert_near(rows[1][i], q[i] * cos(2) + p[i] * sin(2), 1e-14);

    char *text = hamsim_summary_json(path, &err);
    json_t *summary = json_loads(text, 0, NULL);
    assert_int_equal(json_integer_value(json_object_get(summary, "members")), 3);
    json_decref(summary);
    hamsim_text_free(text);
    hamsim_text_free(path);

    p[2] = NAN;
    assert_int_equal(hamsim_run(&options, &path, &err), HAMSIM_ERROR_INPUT);
    assert_null(path);
    assert_contains(err.message, "p[0] of member 2");
}

static int cancel_once_begun(void *calls, double fraction)
{
    ++*(int *)calls;
    return fraction > 0;
}

static void a_cancelled_run_leaves_a_checkpoint(void **state)
{
    (void)state;
    int calls = 0;
    hamsim_error err;
    hamsim_run_options options = {
        sizeof options,
        .text =
            "model = pendulum\n initial = { q = 1; p = 0; }\n time = { step = 0.1; end = 1e11; }",
        .output = "long.h5", .progress = cancel_once_begun, .context = &calls};
    assert_int_equal(hamsim_run(&options, NULL, &err), HAMSIM_CANCELLED);
    assert_contains(err.message, "can be resumed");
    assert_true(calls > 0 && access("long.h5.ckpt", R_OK) == 0);
    options.flags = HAMSIM_RUN_RESUME;
    assert_int_equal(hamsim_run(&options, NULL, &err), HAMSIM_CANCELLED);
}

static void bad_options_are_refused(void **state)
{
    (void)state;
    const size_t size = sizeof(hamsim_run_options);
    const hamsim_run_options bad[] = {{0, .text = SPRINGS},
                                      {size, .output = "a.h5"},
                                      {size, .text = SPRINGS, .flags = 64},
                                      {size, .text = SPRINGS, .threads = -1},
                                      {size, .text = SPRINGS, .members = 2, .dof = 1}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_int_equal(hamsim_run(&bad[i], NULL, NULL), HAMSIM_ERROR_INPUT);
    assert_int_equal(hamsim_run(NULL, NULL, NULL), HAMSIM_ERROR_INPUT);
}

static void a_method_is_reported(void **state)
{
    (void)state;
    hamsim_error err;
    char *text = hamsim_method_json("gauss(3)", &err);
    json_t *report = json_loads(text, 0, NULL);
    assert_int_equal(json_integer_value(json_object_get(report, "order")), 6);
    json_decref(report);
    hamsim_text_free(text);
    assert_null(hamsim_method_json("gaus(3)", &err));
    assert_contains(err.message, "gauss");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_ensemble_comes_from_arrays),
        cmocka_unit_test(a_cancelled_run_leaves_a_checkpoint),
        cmocka_unit_test(bad_options_are_refused),
        cmocka_unit_test(a_method_is_reported),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
