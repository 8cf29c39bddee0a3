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

static void reads_what_people_paste(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"Cos[Pi/3] Sqrt[2]", "cos(pi/3)*sqrt(2)"},
        {"ArcTan[1, 2] + ArcTan[3]", "atan2(2, 1) + atan(3)"},
        {"Log[2, 5] - math.log(5, 3)", "log(5)/log(2) - log(5)/log(3)"},
        {"E^(-1/2) + 1.5*^-3 + 30 Degree", "exp(-0.5) + 0.0015 + pi/6"},
        {"If[1 >= 2, 1/0, UnitStep[0]] + HeavisideTheta[0]", "1.5"},
        {"np.cos(1) * math.pi + np.e + np.arctan2(1, 2)", "cos(1)*pi + exp(1) + atan2(1, 2)"},
        {"np.sinc(0.3) - Sinc[0.3]", "sin(0.3*pi)/(0.3*pi) - sin(0.3)/0.3"},
        {"np.where(1 != 1, 1, np.maximum(2, 3)) + np.heaviside(0, 0.25)", "3.25"},
        {"COS(1.0d0) + DSQRT(2.D-1) * 0.5_dp", "cos(1) + sqrt(0.2)/2"},
        {"pi.^2 .* 3 ./ 4", "pi^2*3/4"},
        {"2pi + 2(3 + 4)(5) + 1/2 pi^2 - 1/2pi", "2*pi + 70 + pi^2/2 - pi/2"},
        {"2^2 pi + 3*1/4 pi", "4.75*pi"},
        {"π² · 2⁻¹ − ½π + √(3) + 90° + sin²(1)", "pi^2/2 + sqrt(3) + sin(1)^2"},
        {"2 [1 + 2]^{2}", "18"},
        {"min(3, 1, 2) + hypot(1, 2, 2) + (1 < 2 < 2) + (1 > 2 || 1 == 1 && 2 ≤ 2)", "5"},
        {"-7 % 3 + sign(-2) + step(0) + log2(8) + sinc(0)", "6"},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++)
        assert_near(value_of(cases[i][0]) - value_of(cases[i][1]), 0, 1e-31);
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
        {"pi 2", "column 4 of \"pi 2\": an operator is missing"},
        {"π 2", "column 3"},
        {"1 000", "an operator is missing"},
        {"1_000", "unknown name"},
        {"2^2/2pi", "ambiguous; write (2^2/2)*pi or 2^2/(2*pi)"},
        {"1/2/3 pi", "ambiguous"},
        {"pi/2 (1 + 1)", "ambiguous"},
        {"e^2pi", "ambiguous; write (e^2)*pi or e^(2*pi)"},
        {"e^2", "exp(1)"},
        {"sin^-1(1)", "is a function"},
        {"SIGN(1, 2)", "one argument"},
        {"log(8, 2)", "one argument"},
        {"max(1)", "two arguments or more"},
        {"if(1, 2, 3)", "a comparison"},
        {"if(1 < 2, 1/0, 3)", "division by zero"},
        {"1 < 2", "in parentheses"},
        {"sum(1, i = 0..2)", "only in a formula"},
        {"hypto(3, 4)", "did you mean \"hypot\""},
        {"BesselJ(0, 1)", "unknown function \"BesselJ\"; the manual"},
        {"\\frac{1}{2}", "LaTeX"},
        {"1 + sqr(2)", "column 5"},
        {"sqr(2)", "did you mean \"sqrt\""},
        {"arcsinn(1)", "\"asin\""},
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
        {"2*∞", "ASCII"},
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
        cmocka_unit_test(reads_what_people_paste),
        cmocka_unit_test(works_in_binary128),
        cmocka_unit_test(names_the_column_and_the_cause),
        cmocka_unit_test(has_limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
