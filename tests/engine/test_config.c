/* Decoding, syntax and --set: from bytes to a tree of settings. */
#include "engine/config/config.h"
#include "engine/config/decode.h"
#include "engine/config/keys.h"
#include "engine/config/parse.h"
#include "engine/config/value.h"
#include "support/limits.h"
#include "support/text.h"
#include "tests/engine/input_files.h"

/* The file as hamsim writes it back, or else the refusal. */
static const char *reread(const char *path, const char *setting)
{
    static hamsim_error err;
    hs_config config = {0};
    hs_keys_gather(&config, NULL);
    if (hs_config_read(&config, (hs_config_input){path, NULL, &setting, setting != NULL}, &err)) {
        HS_AUTO_FREE char *text = hs_setting_print(config.root, &err);
        snprintf(err.message, sizeof err.message, "%s", text);
    } else {
        assert_int_equal(err.status, HAMSIM_ERROR_INPUT);
    }
    hs_config_clear(&config);
    return err.message;
}

static const char *reread_text(const char *text, const char *setting)
{
    write_text("a.cfg", text);
    return reread("a.cfg", setting);
}

static const char clean[] = "initial = { q = [1, -0.5]; };\nmethods = ({ name = \"rk4\"; });\n";

static void test_spellings_of_one_config(void **state)
{
    (void)state;
    static const char *const spellings[] = {
        "initial = { q = [1, -0.5]; }; method = \"rk4\";",
        "initial = { q = [1, -0.5,]; }; methods = (\"rk4\",);",
        "initial : { q = (1L, -0.5) } methods = [rk4] # no newline",
        "\xEF\xBB\xBFinitial = { q = [0x1, -0.5]; };\r\nmethod = \"rk\" /* joined */ \"4\";\r\n",
        "initial = { q = [1, -0.5]; }; // one\rmethod = 'rk4';;\r\x1A",
        "initial\u00A0=\u00A0{ q = [1,\u202F\u22120.5]; };\u200B method = \u201Crk4\u201D;",
        "initial = { q = [\"1\", \"\u22120.5\"]; }; method = \u201Erk4\u201C\uFF1B",
        "# caf\xE9\ninitial = { q = [1, /* \x96 */ -0.5]; }; method = rk4 # 90\xB0",
        "@include \"sub/start.cfg\"\nmethod = \"rk\\x34\";",
    };
    mkdir("sub", 0700);
    write_text("sub/start.cfg", "initial = {\n@include \"q.cfg\"\n};");
    write_text("sub/q.cfg", "q = [1, -0.5]; # no newline");
    for (size_t i = 0; i < HS_COUNT(spellings); i++)
        assert_string_equal(reread_text(spellings[i], NULL), clean);
}

static void test_wide_encodings(void **state)
{
    (void)state;
    for (int form = 0; form < 8; form++) {
        const size_t width = form & 1 ? 4 : 2, big = form >> 1 & 1, marked = form >> 2;
        unsigned char bytes[4 * sizeof clean] = {0};
        const size_t count = marked + strlen(clean);
        for (size_t i = 0; i < count; i++) {
            const unsigned code = i < marked ? 0xFEFF : (unsigned char)clean[i - marked];
            bytes[i * width + (big ? width - 1 : 0)] = code & 0xFF;
            bytes[i * width + (big ? width - 2 : 1)] = code >> 8;
        }
        write_bytes("wide.cfg", bytes, count * width);
        assert_string_equal(reread("wide.cfg", NULL), clean);
        write_bytes("wide.cfg", bytes, count * width - 1);
        assert_contains(reread("wide.cfg", NULL), "damaged UTF-");
    }
}

static void test_refusals_name_the_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"\n/* open\n\ntime = {};", "a.cfg:2: this /* comment is never closed"},
        {"\nmethod = \"rk4;\ntime = { end = \"1\"; };", "a.cfg:2: a string on this line lacks"},
        {"\ntime = {\nend = 1;\n", "a.cfg:2: this { is never closed"},
        {"initial = { q = [1,\n2); };", "a.cfg:2: this ) does not match the [ on line 1"},
        {"\n\n}", "a.cfg:3: this } closes nothing"},
        {"time = {\nstep = ;\n};", "a.cfg:2: syntax error: expected a value"},
        {"\ntime\n{ step = 1; };", "a.cfg:2: syntax error: expected = after \"time\""},
        {"time = { step = 0,1; };", "a.cfg:1: syntax error at \",1\": a number takes a decimal"},
        {"initial = { q = [\"1\"\n\"2\"]; };", "a.cfg:2: syntax error at \"2\": is a comma"},
        {"initial = { q = [1 -2]; };", "syntax error at \"-2\": is a comma missing"},
        {"time = {};\n\ntime = {};", "a.cfg:3: time is given twice; the first is at a.cfg:1"},
        {"\nmethod = \x93rk4\x94;", "a.cfg:2: this line is not UTF-8"},
        {"/*\n\n*/ tiem = {};", "a.cfg:3: unknown key \"tiem\"; did you mean time?"},
        {"time = {\r\nstpe = 1; };", "a.cfg:2: time: unknown key \"stpe\"; did you mean step?"},
        {"methods = (rk4,\n{ nmae = rk4; });", "a.cfg:2: methods[1]: unknown key \"nmae\"; did"},
        {"\nmodel =\ntime = {};", "a.cfg:2: syntax error: expected a value"},
        {"time = ( end = 1 );", "the key \"end\" is in a list; a group takes { braces }"},
        {"initial = { q = [[[[[[[[[1]]]]]]]]]; };", "lists nest deeper than the limit"},
        {"step = 1;", "did you mean time.step?"},
        {"time.step = 1;", "here write time = { step = ...; };"},
        {"time = 5;", "a.cfg:1: time: must be a group"},
        {"time = { end = [1, 2]; };", "time.end: must be a single value"},
        {"time = { end = 1;\nsteps = 2; };", "a.cfg:2: give either time.end or time.steps"},
        {"method = rk4; methods = (rk4);", "give either method or methods"},
        {"\n@include \".\"", "a.cfg:2: . is a directory"},
        {"@include \"/dev/null\"", "a.cfg:1: /dev/null is a device"},
        {"@include \"absent.cfg\"", "a.cfg:1: cannot open absent.cfg"},
        {"@include \"a.cfg\"", "does a file include itself?"},
        {"@include \"bad.cfg\"", "bad.cfg:3: unknown key"},
        {"@include \"good.cfg\"\nx = 1;", "a.cfg:2: unknown key"},
        {"\x89HDF\r\n", "this is an HDF5 file"},
    };
    write_text("bad.cfg", "\n\nx = 1;");
    write_text("good.cfg", "\n\n\n\ntime = {};\n");
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        const char *message = reread_text(cases[i][0], NULL);
        assert_contains(message, cases[i][1]);
    }
}

static void test_limits(void **state)
{
    (void)state;
    char deep[HS_MAX_DEPTH + 8] = "x = ";
    memset(deep + 4, '(', HS_MAX_DEPTH + 1);
    assert_contains(reread_text(deep, NULL), "nest deeper than the limit");
    assert_int_equal(truncate("a.cfg", HS_MAX_CONFIG_BYTES + 1), 0);
    assert_contains(reread("a.cfg", NULL), "larger than the limit of 16 MiB");
}

#define FOLDER "d\u00E9j\u00E0 vu"
#define TABLE "it\u2019s\u00A0\u2013.csv"

static void test_paths_are_kept_and_made_absolute(void **state)
{
    const char *here = *state;
    mkdir(FOLDER, 0700);
    write_text(FOLDER "/b.cfg", "ensemble = { file = \"" TABLE "\"; };");
    char expected[256], include[256];
    snprintf(expected, sizeof expected, "%s/" FOLDER "/" TABLE "\"", here);
    assert_contains(reread(FOLDER "/b.cfg", NULL), expected);
    snprintf(include, sizeof include, "@include \"%s/" FOLDER "/b.cfg\"", here);
    assert_contains(reread_text(include, NULL), expected);
    snprintf(expected, sizeof expected, "%s/a, #1.csv\"", here);
    assert_contains(reread(FOLDER "/b.cfg", "ensemble.file=a, #1.csv"), expected);
}

static void test_set(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"", "time.step=2*pi/400", "time = { step = \"2*pi/400\"; };\n"},
        {"", "time.step = (1+2)/3;", "time = { step = \"(1+2)/3\"; };\n"},
        {"", "initial.q=1 - 2, 3 * -4", "initial = { q = [\"1 - 2\", \"3 * -4\"]; };\n"},
        {"", "time.step=1 -2", "time = { step = \"1 -2\"; };\n"},
        {"", "time.step=(1/3)", "time = { step = \"1/3\"; };\n"},
        {"time = { end = 1; }", "time.steps=5", "time = { steps = 5; };\n"},
        {"output = { samples = 9; spacing = log; }", "output.interval=1",
         "output = { interval = 1; };\n"},
        {"output = { interval = 1; }", "output.samples=5", "output = { samples = 5; };\n"},
        {"methods = (a, b)", "method=pair(rk5(c2=0.3, alpha=1))",
         "methods = ({ name = \"pair(rk5(c2=0.3, alpha=1))\"; });\n"},
        {"method = a", "methods=b,c(1)", "methods = ({ name = \"b\"; }, { name = \"c(1)\"; });\n"},
        {"method = a", "methods[0].step=2", "methods = ({ name = \"a\"; step = 2; });\n"},
        {"method = a", "methods[1]=b", "methods = ({ name = \"a\"; }, { name = \"b\"; });\n"},
        {"model = kepler", "model.mu=2", "model = { name = \"kepler\"; mu = 2; };\n"},
        {"model = { parameters = { k = 1; }; }", "model.k=2",
         "model = { parameters = { k = 2; }; };\n"},
        {"initial = { q = 1; p = 2; }", "initial.e=0.5", "initial = { e = 0.5; };\n"},
        {"initial = { e = 1; }", "initial.q=[1, pi]", "initial = { q = [1, \"pi\"]; };\n"},
        {"initial = { q = 1; }", "initial.q[0]=-3", "initial = { q = [-3]; };\n"},
        {"initial = { q = ([1,2],[3,4]); }", "initial.q[2]=9",
         "initial = { q = ([1, 2], [9, 4]); };\n"},
        {"initial = { q = ([1,2],[3,4]); }", "initial.q[0][1]=9",
         "initial = { q = ([1, 9], [3, 4]); };\n"},
        {"ensemble = { sweep = { from = 0; to = 1; }; }", "ensemble.sweep.values=1,2",
         "ensemble = { sweep = ({ values = [1, 2]; }); };\n"},
        {"ensemble = { perturb = { count = 2; }; }", "ensemble={}", "ensemble = { };\n"},
        {"", "time.stpe=1", "--set time.stpe=1: time: unknown key \"stpe\"; did you mean step?"},
        {"", "tiem.step=1", "--set tiem.step=1: unknown key \"tiem\"; did you mean time?"},
        {"", "time.step", "--set time.step: expected KEY=VALUE, such as time.step=0.01"},
        {"", "model.\xFF=1", "--set model.?=1: the key is not UTF-8"},
        {"", "model.a;b=1", "--set model.a;b=1: expected a key such as time.step or initial.q[0]"},
        {"", "time.step=", "--set time.step=: syntax error: expected a value after ="},
        {"initial = { q = [1]; }", "initial.q[1]=2",
         "--set initial.q[1]=2: initial.q has 1 item, counted from 0"},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++)
        assert_string_equal(reread_text(cases[i][0], cases[i][1]), cases[i][2]);
}

/* The setting that `x = TEXT;` gives. */
static const hs_setting *parse_value(hs_config *config, const char *text)
{
    hamsim_error err;
    hs_config_clear(config);
    HS_AUTO_FREE char *line = hs_format(&err, "x = %s;", text);
    config->root =
        hs_config_parse(config, hs_config_add_source(config, "a", true, &err), line, &err);
    assert_ok(config->root, err);
    return config->root->items[0];
}

static void test_numbers(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        int64_t value;
    } whole[] = {{"10000000000", 10000000000},
                 {"1e6", 1000000},
                 {"010", 10},
                 {"10.0", 10},
                 {"\"10^15 - 1\"", 999999999999999},
                 {"0.1*30", 3},
                 {"0xFFFFFFFFFL", 68719476735},
                 {"9223372036854775807", INT64_MAX}};
    static const char *const not_numbers[] = {".", "1e999", "-1e-999", "nan", "inf", "1/0", "1 2"};
    hs_config config = {0};
    hamsim_error err;
    int64_t integer = 0;
    double number = 0;
    for (size_t i = 0; i < HS_COUNT(whole); i++) {
        const hs_setting *setting = parse_value(&config, whole[i].text);
        assert_ok(hs_setting_integer(setting, 0, INT64_MAX, &integer, &err), err);
        assert_ok(hs_setting_number(setting, &number, &err), err);
        assert_true(integer == whole[i].value && number == (double)whole[i].value);
    }
    assert_false(hs_setting_integer(parse_value(&config, "2.7"), 0, 9, &integer, &err));
    assert_contains(err.message, "a:1: x: must be a whole number");
    for (size_t i = 0; i < HS_COUNT(not_numbers); i++)
        assert_false(hs_setting_number(parse_value(&config, not_numbers[i]), &number, &err));
    hs_config_clear(&config);
}

static void test_any_double_and_string_survive(void **state)
{
    (void)state;
    uint64_t seed = 1;
    hs_config config = {0};
    hamsim_error err;
    for (int trial = 0; trial < 2000; trial++) {
        const double x = random_double(&seed);
        char text[32];
        snprintf(text, sizeof text, trial % 2 ? "%.17g" : "\"%.16E\"", x);
        double read = 0;
        assert_ok(hs_setting_number(parse_value(&config, text), &read, &err), err);
        assert_true(read == x);

        char string[16] = "\u201D";
        for (size_t i = trial % 2 ? 3 : 0; i < sizeof string - 1; i++)
            string[i] = (char)(1 + random_below(&seed, 255));
        assert_non_null(hs_setting_add(config.root, "y", HS_SCALAR, string, &err));
        HS_AUTO_FREE char *printed = hs_setting_print(config.root, &err);
        assert_true(hs_decode_is_utf8(printed));
        hs_setting *again = hs_config_parse(&config, config.sources, printed, &err);
        assert_ok(again, err);
        assert_string_equal(again->items[1]->text, string);
        hs_setting_remove(again);
    }
    hs_config_clear(&config);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_spellings_of_one_config),
        cmocka_unit_test(test_wide_encodings),
        cmocka_unit_test(test_refusals_name_the_line),
        cmocka_unit_test(test_limits),
        cmocka_unit_test(test_paths_are_kept_and_made_absolute),
        cmocka_unit_test(test_set),
        cmocka_unit_test(test_numbers),
        cmocka_unit_test(test_any_double_and_string_survive),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
