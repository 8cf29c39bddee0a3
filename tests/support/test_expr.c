#include "support/expr.h"
#include "support/text.h"
#include "tests/check.h"

static hs_quad value_of(const char *text)
{
    hamsim_error err;
    hs_quad value = 0;
    assert_ok(hs_expr_constant(text, &value, &err), err);
    return value;
}

static void assert_refused(const char *text, const char *part)
{
    hamsim_error err;
    hs_quad value;
    assert_false(hs_expr_constant(text, &value, &err));
    assert_int_equal(err.status, HAMSIM_ERROR_INPUT);
    assert_contains(err.message, part);
}

static void follows_the_usual_precedence(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double value;
    } cases[] = {
        {"1 + 2*3", 7},    {"-2^2", -4},    {"2^3^2", 512},       {"2**-1", 0.5},
        {"8/4/2", 1},      {"1-2-3", -4},   {"2*-3", -6},         {" .5e1\n+ 1. ", 6},
        {"(-2)^3", -8},    {"010", 10},     {"pow(2, 10)", 1024}, {"4*atan2(1,1)/pi", 1},
        {"ln(exp(2))", 2}, {"abs(-+3)", 3}, {"cbrt(-27)", -3},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++)
        assert_near(value_of(cases[i].text), cases[i].value, 0);
}

static void works_in_binary128(void **state)
{
    (void)state;
    assert_near(value_of("(5 - sqrt(5))/10 - 0.27639320225002103035908263312687238"), 0, 1e-33);
    assert_near(value_of("pi - 3.14159265358979323846264338327950288"), 0, 1e-33);
}

static void names_the_column_and_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "the expression ends"},
        {"2pi", "column 2 of \"2pi\": an operator is missing"},
        {"1 + sqr(2)", "column 5"},
        {"sqr(2)", "did you mean \"sqrt\""},
        {"arcsin(1)", "\"asin\""},
        {"2*PI", "did you mean \"pi\""},
        {"(1", "expected \")\""},
        {"1)", "column 2"},
        {"1/0", "division by zero"},
        {"sqrt(-1)", "finite"},
        {"1e99999", "too large"},
        {"0,5", "point"},
        {".", "a number"},
        {"sin", "is a function"},
        {"sin(1,2)", "one argument"},
        {"atan2(1)", "two arguments"},
        {"2*\u03c0", "ASCII"},
        {"0x10", "column 2"},
        {"inf", "unknown name"},
        {"2 * * 3", "column 5"},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++)
        assert_refused(cases[i][0], cases[i][1]);
}

static char *repeated(const char *piece, int times)
{
    hamsim_error err;
    hs_text text = {0};
    for (int i = 0; i < times; i++)
        hs_text_add(&text, piece, strlen(piece));
    hs_text_add(&text, "1", 1);
    return hs_text_finish(&text, &err);
}

static void has_limits(void **state)
{
    (void)state;
    static const char *const nests[] = {"(", "-", "2^", "sin("};
    for (size_t i = 0; i < HS_COUNT(nests); i++) {
        HS_AUTO_FREE char *deep = repeated(nests[i], 100000);
        assert_refused(deep, "nested");
    }
    HS_AUTO_FREE char *sum = repeated("1+", 50000);
    assert_near(value_of(sum), 50001, 0);
    HS_AUTO_FREE char *endless = repeated("1+", HS_EXPR_MAX_NODES);
    assert_refused(endless, "parts");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(follows_the_usual_precedence),
        cmocka_unit_test(works_in_binary128),
        cmocka_unit_test(names_the_column_and_the_cause),
        cmocka_unit_test(has_limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
