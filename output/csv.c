#include "output/csv.h"

#include "output/scan.h"
#include "support/text.h"

#include <math.h>
#include <string.h>

/* One tile of everything that goes into the lines. */
typedef struct table {
    const hs_reader *reader;
    FILE *stream;
    size_t cells; /* the most that a tile has */
    hs_box tile;
    double *times, *members;
    double *values[HS_MAX_COLUMNS]; /* NULL for a column that is not exported */
} table;

/* RFC 4180: a field with a comma, a quote or a line break is quoted, and its quotes doubled. */
static void put_text(FILE *stream, const char *prefix, const char *text, const char *suffix)
{
    const char *quote = strpbrk(text, ",\"\r\n") ? "\"" : "";
    fprintf(stream, ",%s%s", quote, prefix);
    for (; *text; text++) {
        if (*text == '"')
            putc('"', stream);
        putc(*text, stream);
    }
    fprintf(stream, "%s%s", suffix, quote);
}

static void put_number(FILE *stream, const char *before, double x)
{
    fputs(before, stream);
    fputs(isnan(x) ? "NaN" : hs_number_text(x).text, stream);
}

/* A swept initial value has the name of a state's column: q or p, and a number. */
static bool names_a_state(const char *name)
{
    return (name[0] == 'q' || name[0] == 'p') && name[1] &&
           name[1 + strspn(name + 1, "0123456789")] == '\0';
}

static bool is_exported(const hs_column *column)
{
    return column->id == HS_DATA_SWEPT || hs_column_is_series(column);
}

static void put_header(const hs_reader *reader, FILE *stream)
{
    fputs("time,method,member", stream);
    for (size_t c = 0; c < reader->columns.count; c++) {
        const hs_column *column = &reader->columns.items[c];
        const bool initial = column->id == HS_DATA_SWEPT && names_a_state(column->name);
        for (size_t i = 0; is_exported(column) && i < column->width; i++) {
            char suffix[32] = "";
            if (column->axis)
                snprintf(suffix, sizeof suffix, column->id == HS_DATA_INVARIANT ? "_%zu" : "%zu",
                         i);
            put_text(stream, initial ? "initial_" : "", column->name, suffix);
        }
    }
    putc('\n', stream);
}

static bool read_tile(table *t, hamsim_error *err)
{
    const hs_reader *reader = t->reader;
    bool ok = hs_reader_doubles(reader, "time", t->tile.rows, t->times, err) &&
              hs_reader_doubles(reader, "member", t->tile.members, t->members, err);
    for (size_t c = 0; ok && c < reader->columns.count; c++)
        ok = !t->values[c] ||
             hs_reader_column(reader, &reader->columns.items[c], t->tile, t->values[c], err);
    return ok;
}

static void put_line(const table *t, size_t cell)
{
    const hs_reader *reader = t->reader;
    const size_t member = cell % t->tile.members.count, trajectory = cell / t->tile.members.count;
    const size_t method = t->tile.methods.first + trajectory % t->tile.methods.count;
    put_number(t->stream, "", t->times[trajectory / t->tile.methods.count]);
    put_text(t->stream, "", reader->method_names[method], "");
    put_number(t->stream, ",", t->members[member]);
    for (size_t c = 0; c < reader->columns.count; c++) {
        const hs_column *column = &reader->columns.items[c];
        const size_t first = (hs_column_is_series(column) ? cell : member) * column->width;
        for (size_t i = 0; t->values[c] && i < column->width; i++)
            put_number(t->stream, ",", t->values[c][first + i]);
    }
    putc('\n', t->stream);
}

bool hs_csv_export(const hs_reader *reader, FILE *stream, hamsim_error *err)
{
    const hs_columns *columns = &reader->columns;
    const size_t width =
        2 + hs_columns_count(columns, HS_DATA_SWEPT) + hs_columns_series_width(columns);
    table t = {.reader = reader, .stream = stream, .cells = hs_tile_cells(width)};
    HS_AUTO_FREE double *memory = hs_alloc(t.cells, width * sizeof(double), err);
    if (!memory)
        return false;
    t.times = memory;
    t.members = t.times + t.cells;
    for (size_t c = 0, used = 2; c < columns->count; c++) {
        if (is_exported(&columns->items[c])) {
            t.values[c] = memory + used * t.cells;
            used += columns->items[c].width;
        }
    }

    put_header(reader, stream);
    while (!ferror(stream) && hs_box_next(hs_box_whole(reader), t.cells, &t.tile)) {
        if (!read_tile(&t, err))
            return false;
        const size_t cells = t.tile.rows.count * t.tile.methods.count * t.tile.members.count;
        for (size_t cell = 0; cell < cells; cell++)
            put_line(&t, cell);
    }
    return true;
}
