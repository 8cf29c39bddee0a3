#include "integrators/stepping/sections.h"

#include "tests/check.h"

static const hs_sections wanted = {3, {{"clock", 1, 1}, {"state", 1, 2}, {"predictor", 1, 2}}};

static void sections_are_found_by_name(void **state)
{
    (void)state;
    const hs_sections saved = {3, {{"predictor", 1, 3}, {"state", 1, 2}, {"clock", 1, 1}}};
    hamsim_error err;
    assert_ok(hs_sections_check(&saved, &wanted, &err), err);
    double record[5] = {0};
    hs_sections_copy(&saved, (const double[]){7, 8, 9, 1, 2, 3}, &wanted, record);
    const double without_the_odd_predictor[] = {3, 1, 2, 0, 0};
    assert_memory_equal(record, without_the_odd_predictor, sizeof record);
}

static void what_cannot_be_used_is_refused_by_name(void **state)
{
    (void)state;
    const struct {
        hs_sections saved;
        const char *name;
    } cases[] = {
        {{1, {{"state", 1, 2}}}, "clock"},
        {{2, {{"clock", 2, 1}, {"state", 1, 2}}}, "clock"},
        {{2, {{"clock", 1, 1}, {"state", 1, 4}}}, "state"},
        {{3, {{"clock", 1, 1}, {"state", 1, 2}, {"tangents", 1, 4}}}, "tangents"},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        hamsim_error err;
        assert_false(hs_sections_check(&cases[i].saved, &wanted, &err));
        assert_contains(err.message, cases[i].name);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(sections_are_found_by_name),
                                       cmocka_unit_test(what_cannot_be_used_is_refused_by_name)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
