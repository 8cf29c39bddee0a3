#include "output/copy.h"

#include "output/skeleton.h"

#include <stddef.h>

enum { TILE_VALUES = 1 << 18 };

static const struct {
    const char *name;
    size_t offset;
    bool real;
} method_datasets[] = {
    {"step", offsetof(hs_method_table, step), true},
    {"seconds", offsetof(hs_method_table, seconds), true},
    {"order", offsetof(hs_method_table, order), false},
    {"symplectic", offsetof(hs_method_table, symplectic), false},
    {"steps", offsetof(hs_method_table, steps), false},
    {"evaluations", offsetof(hs_method_table, evaluations), false},
    {"iterations", offsetof(hs_method_table, iterations), false},
};

bool hs_method_table_read(const hs_reader *reader, hs_method_table *table, hamsim_error *err)
{
    const hs_range all = {0, reader->methods};
    bool ok = true;
    for (size_t i = 0; ok && i < HS_COUNT(method_datasets); i++) {
        const char *name = method_datasets[i].name;
        void *values = (char *)table + method_datasets[i].offset;
        ok = method_datasets[i].real ? hs_reader_doubles(reader, name, all, values, err)
                                     : hs_reader_integers(reader, name, all, values, err);
    }
    return ok;
}

bool hs_method_table_write(hs_writer *writer, size_t methods, const hs_method_table *table,
                           hamsim_error *err)
{
    const hs_range all = {0, methods};
    bool ok = true;
    for (size_t i = 0; ok && i < HS_COUNT(method_datasets); i++) {
        const char *name = method_datasets[i].name;
        const void *values = (const char *)table + method_datasets[i].offset;
        ok = method_datasets[i].real ? hs_writer_doubles(writer, name, all, values, err)
                                     : hs_writer_integers(writer, name, all, values, err);
    }
    return ok;
}

static bool may_go_on(const hs_copy *copy, hamsim_error *err)
{
    return !copy->stop || !*copy->stop ||
           hs_fail(err, HAMSIM_ERROR_SYSTEM, "interrupted while copying %s", copy->from->path);
}

/* Moves `at` to the next tile, the last axis fastest. False after the last. */
static bool next_tile(hsize_t *at, const hsize_t *tile, const hsize_t *shape)
{
    for (int i = HS_COLUMN_RANK - 1; i >= 0; i--) {
        at[i] += tile[i];
        if (at[i] < shape[i])
            return true;
        at[i] = 0;
    }
    return false;
}

static bool copy_column(const hs_copy *copy, size_t c, double *buffer, hamsim_error *err)
{
    const hs_column *column = &copy->from->columns[c];
    const hsize_t shape[] = {copy->rows, copy->from->methods, copy->members.count, column->width};
    hsize_t tile[] = {shape[0], shape[1], shape[2], shape[3]}, at[HS_COLUMN_RANK] = {0};
    hs_skeleton_tile(tile, TILE_VALUES);
    do {
        hs_box source = {
            hs_range_from(at[0], tile[0], shape[0]), hs_range_from(at[1], tile[1], shape[1]),
            hs_range_from(at[2], tile[2], shape[2]), hs_range_from(at[3], tile[3], shape[3])};
        hs_box target = source;
        source.members.first += copy->members.first;
        target.members.first += copy->to_member;
        if (!may_go_on(copy, err) || !hs_reader_column(copy->from, c, source, buffer, err) ||
            !hs_writer_column(copy->to, column->name, target, buffer, err))
            return false;
    } while (next_tile(at, tile, shape));
    return true;
}

static bool copy_line(const hs_copy *copy, const char *name, hs_range from, size_t to,
                      double *buffer, hamsim_error *err)
{
    for (size_t done = 0; done < from.count; done += TILE_VALUES) {
        const size_t count = hs_range_from(done, TILE_VALUES, from.count).count;
        if (!may_go_on(copy, err) ||
            !hs_reader_doubles(copy->from, name, (hs_range){from.first + done, count}, buffer,
                               err) ||
            !hs_writer_doubles(copy->to, name, (hs_range){to + done, count}, buffer, err))
            return false;
    }
    return true;
}

static bool copy_status(const hs_copy *copy, size_t method, double *buffer, hamsim_error *err)
{
    int status[8192];
    for (size_t done = 0; done < copy->members.count; done += HS_COUNT(status)) {
        const size_t count = hs_range_from(done, HS_COUNT(status), copy->members.count).count;
        const hs_range from = {copy->members.first + done, count};
        const hs_range to = {copy->to_member + done, count};
        if (!hs_reader_status(copy->from, method, from, status, buffer, err) ||
            !hs_writer_status(copy->to, method, to, status, buffer, err))
            return false;
    }
    return true;
}

bool hs_copy_result(const hs_copy *copy, hamsim_error *err)
{
    const hs_reader *from = copy->from;
    hs_method_table table;
    HS_AUTO_FREE double *buffer = hs_alloc(TILE_VALUES, sizeof *buffer, err);
    bool ok = buffer && hs_method_table_read(from, &table, err) &&
              hs_method_table_write(copy->to, from->methods, &table, err) &&
              copy_line(copy, "time", (hs_range){0, copy->rows}, 0, buffer, err) &&
              copy_line(copy, "energy_scale", copy->members, copy->to_member, buffer, err);
    for (size_t i = 0; ok && i < from->swept_count; i++)
        ok = copy_line(copy, from->swept_names[i], copy->members, copy->to_member, buffer, err);
    for (size_t m = 0; ok && m < from->methods; m++)
        ok = copy_status(copy, m, buffer, err);
    for (size_t c = 0; ok && copy->rows && copy->members.count && c < from->column_count; c++)
        ok = copy_column(copy, c, buffer, err);
    return ok;
}
