#include "engine/config/csv.h"
#include "engine/config/decode.h"
#include "support/text.h"
#include "tests/engine/input_files.h"

static bool parse_with(const char *bytes, hs_csv_names names, hs_csv *csv, hamsim_error *err)
{
    free(csv->states);
    free(csv->ignored);
    *csv = (hs_csv){0};
    HS_AUTO_FREE char *text = hs_decode_bytes("s.csv", bytes, strlen(bytes), err);
    return text && hs_csv_parse("s.csv", text, names, csv, err);
}

static bool parse(const char *bytes, hs_csv *csv, hamsim_error *err)
{
    static const char *const q[] = {"x", "y"}, *const p[] = {"px", "py"};
    return parse_with(bytes, (hs_csv_names){2, q, p}, csv, err);
}

static void test_spellings_of_one_table(void **state)
{
    (void)state;
    static const double expected[] = {0.5, 0, -1.25, 2, 1e-3, 4, 5, 6};
    static const char *const spellings[] = {
        "q0,q1,p0,p1\n0.5,0,-1.25,2\n1e-3,4,5,6\n",
        "\xEF\xBB\xBFq0, q1, p0, p1\r\n .5 ,0,\u22121.25,\u00A0+2\r\n1.0D-03,4,5,6",
        "sep=;\nq0;q1;p0;p1\n0,5;0;-1,25;2\n1,00E-03;4;5;6\n;;;\n",
        "q0\tq1\tp0\tp1\n0,5\t0\t-1,25\t2\n\n0,001\t4\t5\t6\n",
        "Initial q and p,,,\n\nP1,Q0,p0,Q1\n\n2,0.5,-1.25,0\n,,,\n6,0.001,5,4\n\n",
        "\"q0\",\"q1\",p0,p1\n\"0,5\",\"0\",\"-1,25\",\"2\"\n\"0,001\",\"4\",\"5\",\"6\"\n",
        "# q0 q1 p0 p1\n 0.5   0 -1.25\t2 \n# a remark\n0.001 4 5 6\n",
        "# columns: q0, q1, p0, p1\nq0,q1,p0,p1\n0.5,0,-1.25,2\n0.001,4,5,6\n",
        "States, q, p\nof today\nq0,q1,p0,p1\n0.5,0,-1.25,2\n0.001,4,5,6\n",
        ",q[0],q_1,p0 (m/s),p1,note\n0,0.5,0,-1.25,2,\"a,\n\"\"b\"\"\"\n1,0.001,4,5,6,caf\xE9\n",
        "x,y,PX,py,\n0.5,0,-1.25,2,\nx,y,PX,py,\n0.001,4,5,6,\n",
        "q0,q1,p0,p1\n# q, p in SI\n#Remark\n####\n0.5,0,-1.25,2\n#1,2,3,4\n0.001,4,5,6\n",
    };
    hs_csv csv = {0};
    hamsim_error err;
    for (size_t i = 0; i < HS_COUNT(spellings); i++) {
        assert_ok(parse(spellings[i], &csv, &err), err);
        if (csv.dof != 2 || csv.rows != 2)
            stop_test("%zu rows of %d from\n%s", csv.rows, csv.dof, spellings[i]);
        assert_memory_equal(csv.states, expected, sizeof expected);
    }
    free(csv.states);
    free(csv.ignored);
}

static void test_refusals_name_the_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "s.csv:1: no header row"},
        {"1,2\n3,4\n", "s.csv:1: no header row"},
        {"1,2\n3,4\nq,p\n5,6\n", "s.csv:1: no header row"},
        {"title\nq,p\n", "s.csv:2: no rows"},
        {"q0,q1,p0\n1,2,3\n", "s.csv:1: the column p1 is missing"},
        {"q1,p1\n1,2\n", "the column q0 is missing; columns are counted from 0"},
        {"q0,p0,q99999999\n1,2,3\n", "the column q1 is missing"},
        {"q0,p0,Q0\n1,2,3\n", "two columns are q0"},
        {"q,p\n1,2\n\n3\n", "s.csv:4: the value of p0 is missing"},
        {"q,p\n,2\n", "s.csv:2: the value of q0 is missing"},
        {"q,p\n0,5,1,5\n", "s.csv:2: more values than the 2 columns of the header; decimal commas"},
        {"q,p\n1,nan\n", "s.csv:2: p0: \"nan\" is not a number"},
        {"q,p\n#DIV/0!,1\n", "s.csv:2: q0: \"#DIV/0!\" is not a number"},
        {"q,p\n1,2\n#####,1\n", "s.csv:3: q0: \"#####\" is not a number"},
        {"q,p\n1,1e999\n", "beyond the range"},
        {"q,p\n1,\x96.1\n", "s.csv:2: this line is not UTF-8"},
        {"q;p\n1.234;1\n0,5;1\n", "s.csv:3: a number here has a comma, and one on line 2 a point"},
        {"q;p\n1.234,5;1\n", "leave out any thousands separators"},
        {"q;p\n1.234;1\n", "s.csv:2: a point as in 1.234 could mark decimals or thousands"},
        {"q\tp\n1,234\t1\n", "s.csv:2: a comma as in 1,234 could mark decimals or thousands"},
        {"q,p,note\n1,2,\"open\n3,4,x\n", "s.csv:2: a quote is never closed"},
        {"x,y,px\n1,2,3\n", "s.csv:1: the column py is missing"},
        {"q,p\nnan,nan\n1,2\n", "s.csv:2: q0: \"nan\" is not a number"},
        {"q,p\npi/2,pi\n1,2\n", "s.csv:2: q0: \"pi/2\" is not a number"},
        {"q,p\n1 m,2 s\n", "s.csv:2: q0: \"1 m\" is not a number"},
        {"q,p\n1,2\nm,s\n", "s.csv:3: q0: \"m\" is not a number"},
        {"q,p\n1,2\n--,--\n", "s.csv:3: q0: \"--\" is not a number"},
        {"n,q,p\na,1,2\nb,4,8\nc,2,1\nMedian,2,2\n",
         "s.csv:5: the row \"Median\" could be a state"},
        {"n,q,p\na,1,2\nmean motion,4,\n",
         "p0 is missing; if the row \"mean motion\" is a summary"},
        {"n,q,p\nTotal,1,2\n", "s.csv:1: no rows"},
    };
    hs_csv csv = {0};
    hamsim_error err;
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        if (parse(cases[i][0], &csv, &err))
            stop_test("accepted\n%s", cases[i][0]);
        assert_contains(err.message, cases[i][1]);
    }
    free(csv.states);
    free(csv.ignored);
}

#define STATES "a,1,2\nb,3,8\n"

static void test_rows_that_are_not_states(void **state)
{
    (void)state;
    static const struct {
        const char *table;
        size_t rows;
        int kind, line; /* of the note, or -1 */
    } cases[] = {
        {"n,q,p\n" STATES "Total,4,10\n", 2, HS_CSV_SUMMARY, 4},
        {"n,q,p\n" STATES "GRAND TOTAL:,\"1,004.5\",\n", 2, HS_CSV_SUMMARY, 4},
        {"n,q,p\n" STATES "Mean,2,5\nMin,1,2\nmax,3,8\nCount,2,\n", 2, HS_CSV_SUMMARY, 4},
        {"n,q,p\n" STATES "2024 Total,4,10\n" STATES "B Average,2,5\nSum,8,20\n", 4, HS_CSV_SUMMARY,
         4},
        {"n,q,p\nSubtotal,4,10\n" STATES, 2, HS_CSV_SUMMARY, 2},
        {"n;q;p\na;1;2\nb;3;8\nSumme;4,0;10.0\n", 2, HS_CSV_SUMMARY, 4},
        {"q,p\n1,2\n3,8\nTotal,10\n", 2, HS_CSV_SUMMARY, 4},
        {"q p\n1 2\n3 8\n**Average** 2 5\n", 2, HS_CSV_SUMMARY, 4},
        {"n,q,p\n,m,kg m/s\n" STATES, 2, HS_CSV_UNITS, 2},
        {"n,q,p\nunit,[-],(\xB5m/s)\n" STATES, 2, HS_CSV_UNITS, 2},
        {"```csv\nn,q,p\n" STATES "```\n", 2, HS_CSV_FENCE, 5},
        {"| q | p |\n|:-|-:|\n| 1 | 2 |\n| 3 | 8 |\n", 2, HS_CSV_RULE, 2},
        {"+---+---+\n| q | p |\n+===+===+\n| 1 | 2 |\n| 3 | 8 |\n+---+---+\n", 2, HS_CSV_RULE, 3},
        {"n,q,p\n" STATES "mean motion,5,5\n", 3, HS_CSV_DOUBT, 4},
        {"n,q,p\n" STATES "c,1,1\n,5,11\n", 4, HS_CSV_SUM, 5},
        {"n,q,p\nmin,1,2\nmax,3,8\nSumatra,4,10\n", 3, -1, 0},
    };
    hs_csv csv = {0};
    hamsim_error err;
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        assert_ok(parse(cases[i].table, &csv, &err), err);
        assert_memory_equal(csv.states, ((double[]){1, 2, 3, 8}), 4 * sizeof(double));
        for (int kind = 0; kind < HS_CSV_NOTES; kind++)
            if (csv.rows != cases[i].rows ||
                csv.notes[kind].line != (kind == cases[i].kind ? cases[i].line : 0))
                stop_test("%zu rows and \"%s\" from\n%s", csv.rows, csv.notes[kind].text,
                          cases[i].table);
    }
    free(csv.states);
    free(csv.ignored);
}

static void test_a_formulas_names(void **state)
{
    (void)state;
    static const struct {
        const char *q[2], *p[2], *header; /* which lists p1, q0, p0, q1 */
    } cases[] = {
        {{"θ", "Θ"}, {"p_θ", "p_Θ"}, "p_Θ,θ (rad),P_θ [J s],Θ"},
        {{"x[0]", "x[1]"}, {"v[0]", "v[1]"}, "v[1] [m/s],x0,V_0,$x_{1}$"},
        {{"x[1]", "x1"}, {"p[0]", "p[1]"}, "p1,x_1,p0,x1"},
        {{"x[0]", "q[0]"}, {"u[0]", "p[0]"}, "p0,x0,u0,q0"},
        {{"x[0]", "q[0]"}, {"u[0]", "p[0]"}, "p1,q0,p0,q1"},
    };
    hs_csv csv = {0};
    hamsim_error err;
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        HS_AUTO_FREE char *table = hs_format(&err, "%s\n4,1,3,2\n", cases[i].header);
        assert_ok(parse_with(table, (hs_csv_names){2, cases[i].q, cases[i].p}, &csv, &err), err);
        assert_memory_equal(csv.states, ((double[]){1, 2, 3, 4}), 4 * sizeof(double));
    }
    const hs_csv_names alike = {2, (const char *[]){"x[11]", "x1[1]"}, (const char *[]){"u", "v"}};
    assert_false(parse_with("x11,x1_1,u,v\n1,2,3,4\n", alike, &csv, &err));
    assert_contains(err.message, "the column x[11] is missing");
    free(csv.states);
    free(csv.ignored);
}

/* Comparing every heading with every name would take minutes. */
static void test_many_names(void **state)
{
    (void)state;
    enum { N = 20000 };
    static char spelled[2 * N][16];
    static const char *names[2 * N];
    hs_text text = {0};
    for (int i = 2 * N - 1; i >= 0; i--) {
        snprintf(spelled[i], sizeof spelled[i], "%s[%d]", i < N ? "θ" : "ω", i % N);
        names[i] = spelled[i];
        hs_text_printf(&text, "%s_%d%c", i < N ? "θ" : "ω", i % N, i ? ',' : '\n');
    }
    for (int i = 2 * N - 1; i >= 0; i--)
        hs_text_printf(&text, "%d%c", i, i ? ',' : '\n');
    hs_csv csv = {0};
    hamsim_error err;
    HS_AUTO_FREE char *table = hs_text_finish(&text, &err);
    assert_ok(parse_with(table, (hs_csv_names){N, names, names + N}, &csv, &err), err);
    for (int i = 0; i < 2 * N; i++)
        assert_true(csv.states[i] == i);
    free(csv.states);
    free(csv.ignored);
}

enum { MOST_DOF = 5, ROWS = 4 };

/* Columns in a rotated order, with a random separator, decimal mark, quoting and line end. */
static char *random_table(uint64_t *seed, int columns, const double *values)
{
    const char separator = ",;\t "[random_below(seed, 4)];
    const char *quote = random_below(seed, 2) ? "\"" : "";
    const bool commas = (separator != ',' || *quote) && random_below(seed, 2);
    const int shift = (int)random_below(seed, columns), n = columns / 2;
    hs_text text = {0};
    for (int i = -columns; i < ROWS * columns; i++) {
        const int position = (i + columns) % columns, column = (position + shift) % columns;
        char word[40];
        if (i < 0)
            snprintf(word, sizeof word, "%c%d", "qpQP"[column / n + 2 * random_below(seed, 2)],
                     column % n);
        else
            snprintf(word, sizeof word, "%.16e", values[i - position + column]);
        if (commas && i >= 0)
            *strchr(word, '.') = ',';
        hs_text_printf(&text, "%s%s%s%c", quote, word, quote,
                       position < columns - 1 ? separator : "\n\r"[random_below(seed, 2)]);
    }
    hamsim_error err;
    return hs_text_finish(&text, &err);
}

static void test_random_tables_read_back_exactly(void **state)
{
    (void)state;
    uint64_t seed = 2;
    hs_csv csv = {0};
    hamsim_error err;
    for (int trial = 0; trial < 1000; trial++) {
        const int columns = 2 + 2 * (int)random_below(&seed, MOST_DOF);
        double values[ROWS * 2 * MOST_DOF];
        for (size_t i = 0; i < HS_COUNT(values); i++)
            values[i] = random_double(&seed);
        HS_AUTO_FREE char *table = random_table(&seed, columns, values);
        assert_ok(parse(table, &csv, &err), err);
        assert_true(csv.rows == ROWS && 2 * csv.dof == columns);
        assert_memory_equal(csv.states, values, sizeof *values * ROWS * columns);
    }
    free(csv.states);
    free(csv.ignored);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_spellings_of_one_table),
        cmocka_unit_test(test_refusals_name_the_line),
        cmocka_unit_test(test_rows_that_are_not_states),
        cmocka_unit_test(test_a_formulas_names),
        cmocka_unit_test(test_many_names),
        cmocka_unit_test(test_random_tables_read_back_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
