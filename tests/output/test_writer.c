#include "output/copy.h"
#include "support/files.h"

#include "tests/check.h"

#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* Every dataset of the table, two invariants of different lengths, and these swept keys. */
static hs_columns columns_with(const char *const *swept, size_t count)
{
    hs_columns columns = {0};
    for (hs_dataset_id id = 0; id < HS_DATASET_COUNT; id++) {
        if (hs_datasets[id].name && !hs_datasets[id].added_later)
            hs_columns_add(&columns, id, NULL, hs_datasets[id].last_axis ? 3 : 0);
        for (size_t i = 0; id == HS_DATA_SWEPT && i < count; i++)
            hs_columns_add(&columns, id, swept[i], 0);
        for (size_t i = 0; id == HS_DATA_INVARIANT && i < 2; i++)
            hs_columns_add(&columns, id, i ? "triple" : "pair", 2 + i);
    }
    hs_columns_add_later_ones(&columns);
    return columns;
}

static const char *const methods[] = {"rk4", "verlet"};

static hs_schema schema_of(size_t rows, size_t members)
{
    static char *bodies[] = {"0", "1", "2"};
    return (hs_schema){.isa = "baseline",
                       .variables.bodies = {.count = 3, .names = bodies},
                       .model = "m",
                       .config = "",
                       .fingerprint = "{}",
                       .event_names = "a,b,c",
                       .total_members = members,
                       .capacity = rows,
                       .methods = HS_COUNT(methods),
                       .method_names = methods,
                       .description.body_dof = 1,
                       .columns = columns_with(NULL, 0)};
}

static hs_path scratch(const char *name)
{
    char prefix[64];
    snprintf(prefix, sizeof prefix, "/tmp/hamsim-writer-%d-", (int)getpid());
    return hs_path_with(prefix, name);
}

static void shards_tile_the_members(void **state)
{
    (void)state;
    for (size_t total = 0; total < 12; total++) {
        for (size_t count = 1; count < 15; count++) {
            size_t next = 0;
            for (size_t index = 0; index < count; index++) {
                const hs_range members = hs_shard_members((hs_shard){index, count}, total);
                assert_int_equal(members.first, next);
                assert_in_range(members.count, total / count, (total + count - 1) / count);
                next += members.count;
            }
            assert_int_equal(next, total);
        }
    }
}

/* The file-size limit is met by way of this bound, so it must hold for odd files too. */
static void the_size_is_bounded_and_all_reserved(void **state)
{
    (void)state;
    static char config[70000], swept[HS_MAX_SWEEPS][40];
    const char *names[HS_MAX_SWEEPS], *many_methods[HS_MAX_METHODS];
    for (size_t i = 0; i < HS_COUNT(names); i++) {
        snprintf(swept[i], sizeof swept[i], "a_rather_long_parameter_name_%zu", i);
        names[i] = swept[i];
    }
    for (size_t m = 0; m < HS_MAX_METHODS; m++)
        many_methods[m] = "symmetrize(pair(rk5(c2=0.25, alpha=0.5)))";
    const hs_path path = scratch("size.h5");
    for (size_t odd = 0; odd < 8; odd++) {
        hs_schema schema = schema_of(3, 2);
        memset(config, odd & 1 ? 'x' : 0, sizeof config - 1);
        schema.config = config;
        schema.columns = columns_with(names, odd & 2 ? HS_COUNT(names) : 0);
        schema.method_names = many_methods;
        schema.methods = odd & 4 ? HS_MAX_METHODS : 1;
        hamsim_error err;
        HS_AUTO_WRITER hs_writer *writer = hs_writer_create(path.text, "size", &schema, &err);
        assert_ok(writer, err);
        struct stat about;
        assert_int_equal(stat(path.text, &about) | remove(path.text), 0);
        assert_in_range(about.st_size, 1, (size_t)hs_schema_bytes(&schema));
        assert_true(about.st_blocks * 512 >= about.st_size);
    }
}

/* Value number i of a column is i, so a copy can be checked against its place alone. */
static void write_counting(const char *path, const hs_schema *schema, double *values, size_t count)
{
    hs_block block = {.rows = schema->capacity, .time = values, .time_low = values};
    for (size_t i = 0; i < count; i++)
        values[i] = (double)i;
    for (size_t c = 0; c < schema->columns.count; c++)
        block.data[c] = values;
    hamsim_error err;
    HS_AUTO_WRITER hs_writer *writer = hs_writer_create(path, path, schema, &err);
    assert_ok(writer && hs_writer_block(writer, 0, &block, &err) &&
                  hs_writer_commit(writer, block.rows, true, &err),
              err);
}

static void a_copy_of_many_tiles_puts_members_in_their_place(void **state)
{
    (void)state;
    enum { ROWS = 2, MEMBERS = 90000, FROM = 7, TO = 3, COPIED = MEMBERS - FROM };
    static double values[ROWS * 2 * MEMBERS * 3];
    const hs_path source = scratch("from.h5"), target = scratch("to.h5");
    const hs_schema schema = schema_of(ROWS, MEMBERS);
    write_counting(source.text, &schema, values, HS_COUNT(values));

    hamsim_error err;
    HS_AUTO_READER hs_reader *from = hs_reader_open(source.text, &err);
    hs_writer *to = hs_writer_create(target.text, "to", &schema, &err);
    const hs_copy copy = {from, to, ROWS, {FROM, COPIED}, TO, NULL, false};
    assert_ok(from && to && hs_copy_result(&copy, &err) && hs_writer_commit(to, ROWS, true, &err),
              err);
    hs_writer_close(&to);

    HS_AUTO_READER hs_reader *result = hs_reader_open(target.text, &err);
    assert_ok(result, err);
    assert_int_equal(remove(source.text) | remove(target.text), 0);
    assert_true(hs_columns_equal(&result->columns, &schema.columns));
    for (size_t c = 0; c < result->columns.count; c++) {
        const hs_column *column = &result->columns.items[c];
        if (!hs_column_is_series(column))
            continue;
        const hs_box box = {.rows = {0, ROWS}, .methods = {0, 2}, .members = {TO, COPIED}};
        const size_t width = column->width, line = COPIED * width;

        assert_ok(hs_reader_column(result, column, box, values, &err), err);
        for (size_t i = 0; i < line * ROWS * 2; i++) {
            const size_t place = (i / line * MEMBERS + FROM) * width + i % line;
            assert_near(values[i], place, 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shards_tile_the_members),
        cmocka_unit_test(the_size_is_bounded_and_all_reserved),
        cmocka_unit_test(a_copy_of_many_tiles_puts_members_in_their_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
