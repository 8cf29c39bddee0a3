#include "output/csv.h"

#include "output/events.h"
#include "output/scan.h"
#include "support/quad.h"
#include "support/text.h"

#include <math.h>
#include <string.h>

enum { TIME_COLUMN = 0 };

/* One tile of everything that goes into the lines. */
typedef struct table {
    const hs_reader *reader;
    FILE *stream;
    size_t cells; /* the most that a tile has */
    hs_box tile;
    double *members;
    double *values[HS_MAX_COLUMNS]; /* NULL for a column that is not exported */
    double *low[HS_MAX_COLUMNS];    /* their low parts, where they have any */
} table;

/* RFC 4180: a field with a comma, a quote or a line break is quoted, and its quotes doubled. */
static void put_text(FILE *stream, const char *text, const char *suffix)
{
    const char *quote = strpbrk(text, ",\"\r\n") ? "\"" : "";
    fprintf(stream, ",%s", quote);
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

/* A number with a low part gets the fewest digits that give both parts back, or else 34. */
static void put_value(const table *t, const char *before, size_t column, size_t at)
{
    const double lead = t->values[column][at];
    if (!t->low[column] || !isfinite(lead)) {
        put_number(t->stream, before, lead);
        return;
    }
    char text[64];
    locale_t previous = hs_locale_enter();
    const hs_quad exact = hs_joined(lead, t->low[column][at]);
    for (int digits = 31; digits <= 34; digits++) {
        hs_quad_print(text, sizeof text, digits, exact);
        if (hs_rest_of(strtoflt128(text, NULL), lead) == t->low[column][at])
            break;
    }
    hs_locale_leave(previous);
    fprintf(t->stream, "%s%s", before, text);
}

/* A swept initial value has the name of a state's column: q or p, and a number. */
static bool names_a_state(const char *name)
{
    return (name[0] == 'q' || name[0] == 'p') && name[1] &&
           name[1 + strspn(name + 1, "0123456789")] == '\0';
}

static bool is_exported(const hs_column *column)
{
    return (column->id == HS_DATA_SWEPT || hs_column_is_series(column)) &&
           !(column->dataset->needs & HS_WITH_LOW_PARTS);
}

/* A column is headed by its stem, or each of its components by the stem and a number. */
typedef struct heading {
    char *stem;   /* NULL until it is chosen */
    size_t count; /* of the numbers, or 0 */
} heading;

typedef struct header {
    heading of[HS_MAX_COLUMNS];
} header;

static void clear_header(header *h)
{
    for (size_t c = 0; c < HS_MAX_COLUMNS; c++)
        free(h->of[c].stem);
}

/* Whether the first name of a is one of b's. If they share any, it holds one way or the other. */
static bool begins_within(heading a, heading b)
{
    const size_t length = strlen(b.stem);
    if (strncmp(a.stem, b.stem, length) != 0)
        return false;
    const char *number = a.stem + length;
    if (!b.count || !*number)
        return !*number && !a.count == !b.count;
    if (number[strspn(number, "0123456789")] || (*number == '0' && (number[1] || a.count)))
        return false;
    return strtod(number, NULL) * (a.count ? 10 : 1) < (double)b.count;
}

static bool is_taken(const header *h, heading name)
{
    bool taken = !name.count && (!strcmp(name.stem, "time") || !strcmp(name.stem, "method") ||
                                 !strcmp(name.stem, "member"));
    for (const heading *other = h->of; other < h->of + HS_MAX_COLUMNS; other++)
        taken |= other->stem && (begins_within(name, *other) || begins_within(*other, name));
    return taken;
}

/* Who keeps a name that two columns want: hamsim's own datasets, then a user's that is headed by
 * its very name, then the rest. Those that lose choose last, and so displace no other. */
enum { OWN, PLAIN, DERIVED, LOST };

static bool is_initial(const hs_column *column)
{
    return column->id == HS_DATA_SWEPT && names_a_state(column->name);
}

static int claim_of(const hs_column *column)
{
    if (column->dataset->name)
        return OWN;
    return is_initial(column) || column->axis ? DERIVED : PLAIN;
}

static bool choose_heading(header *h, size_t c, const hs_column *column, bool lost,
                           hamsim_error *err)
{
    const bool invariant = column->id == HS_DATA_INVARIANT;
    heading name = {hs_format(err, "%s%s%s", is_initial(column) && !lost ? "initial_" : "",
                              column->name, invariant && column->axis ? "_" : ""),
                    column->axis ? column->width : 0};
    for (bool again = lost; name.stem && again; again = name.stem && is_taken(h, name)) {
        HS_AUTO_FREE char *taken = name.stem;
        name.stem = hs_format(err, "%s_%s", invariant ? "invariant" : "swept", taken);
    }
    if (!name.stem)
        return false;
    if (is_taken(h, name))
        free(name.stem);
    else
        h->of[c] = name;
    return true;
}

/* "Mars.vx" or "Mars.e". Returns false for a column that is not named after bodies. */
static bool put_body_heading(const hs_body_names *bodies, const hs_column *column, size_t i,
                             FILE *stream)
{
    const bool is_state =
        column->id == HS_DATA_Q || column->id == HS_DATA_P || column->id == HS_DATA_V;
    if (!bodies->any_own || !(is_state || hs_dataset_is_by_body(column->id)))
        return false;
    char suffix[32];
    if (is_state)
        snprintf(suffix, sizeof suffix, ".%s%c", column->id == HS_DATA_Q ? "" : column->name,
                 "xyz"[i % 3]);
    else
        snprintf(suffix, sizeof suffix, ".%s", strchr(column->name, '/') + 1);
    put_text(stream, bodies->names[is_state ? i / 3 % bodies->count : i], suffix);
    return true;
}

static bool put_header(const hs_reader *reader, FILE *stream, hamsim_error *err)
{
    const hs_columns *columns = &reader->columns;
    __attribute__((cleanup(clear_header))) header h = {0};
    for (int claim = OWN; claim <= LOST; claim++) {
        for (size_t c = 0; c < columns->count; c++) {
            const hs_column *column = &columns->items[c];
            if (is_exported(column) && !h.of[c].stem && claim_of(column) <= claim &&
                !choose_heading(&h, c, column, claim == LOST, err))
                return false;
        }
    }
    fputs("time,method,member", stream);
    for (size_t c = 0; c < columns->count; c++) {
        for (size_t i = 0; h.of[c].stem && i < columns->items[c].width; i++) {
            char number[32] = "";
            if (h.of[c].count)
                snprintf(number, sizeof number, "%zu", i);
            if (!put_body_heading(&reader->variables.bodies, &columns->items[c], i, stream))
                put_text(stream, h.of[c].stem, number);
        }
    }
    putc('\n', stream);
    return true;
}

static bool read_tile(table *t, hamsim_error *err)
{
    const hs_reader *reader = t->reader;
    bool ok = hs_reader_doubles(reader, "member", t->tile.members, t->members, err);
    for (size_t c = 0; ok && c < reader->columns.count; c++) {
        const hs_column *column = &reader->columns.items[c];
        hs_box low_tile = t->tile;
        const hs_column *low = hs_reader_low_parts(reader, column, &low_tile);
        ok = (!t->values[c] || hs_reader_column(reader, column, t->tile, t->values[c], err)) &&
             (!low || hs_reader_column(reader, low, low_tile, t->low[c], err));
    }
    return ok;
}

static void put_line(const table *t, size_t cell)
{
    const hs_reader *reader = t->reader;
    const size_t member = cell % t->tile.members.count, trajectory = cell / t->tile.members.count;
    const size_t method = t->tile.methods.first + trajectory % t->tile.methods.count;
    put_value(t, "", TIME_COLUMN, trajectory / t->tile.methods.count);
    put_text(t->stream, reader->method_names[method], "");
    put_number(t->stream, ",", t->members[member]);
    for (size_t c = TIME_COLUMN + 1; c < reader->columns.count; c++) {
        const hs_column *column = &reader->columns.items[c];
        const size_t first = (hs_column_is_series(column) ? cell : member) * column->width;
        for (size_t i = 0; t->values[c] && i < column->width; i++)
            put_value(t, ",", c, first + i);
    }
    putc('\n', t->stream);
}

bool hs_csv_export(const hs_reader *reader, FILE *stream, hamsim_error *err)
{
    const hs_columns *columns = &reader->columns;
    const size_t width =
        (1 + hs_reader_is_wide(reader)) *
        (2 + hs_columns_count(columns, HS_DATA_SWEPT) + hs_columns_series_width(columns));
    table t = {.reader = reader, .stream = stream, .cells = hs_tile_cells(width)};
    HS_AUTO_FREE double *memory = hs_alloc(t.cells, width * sizeof(double), err);
    if (!memory)
        return false;
    t.members = memory;
    for (size_t c = 0, used = 1; c < columns->count; c++) {
        const hs_column *column = &columns->items[c];
        if (c != TIME_COLUMN && !is_exported(column))
            continue;
        t.values[c] = memory + used * t.cells;
        used += column->width;
        if (hs_reader_low_parts(reader, column, &(hs_box){0})) {
            t.low[c] = memory + used * t.cells;
            used += column->width;
        }
    }
    if (!put_header(reader, stream, err))
        return false;
    while (!ferror(stream) && hs_box_next(hs_box_whole(reader), t.cells, &t.tile)) {
        if (!read_tile(&t, err))
            return false;
        const size_t cells = t.tile.rows.count * t.tile.methods.count * t.tile.members.count;
        for (size_t cell = 0; cell < cells; cell++)
            put_line(&t, cell);
    }
    return true;
}

typedef struct crossings {
    const hs_reader *reader;
    FILE *stream;
    size_t width;
} crossings;

static bool put_crossings(void *context, double *records, size_t count, hamsim_error *err)
{
    (void)err;
    const crossings *to = context;
    for (const double *it = records; !ferror(to->stream) && it < records + count * to->width;
         it += to->width) {
        put_number(to->stream, "", it[HS_EVENT_TIME]);
        put_text(to->stream, to->reader->method_names[(size_t)it[HS_EVENT_METHOD]], "");
        put_number(to->stream, ",", it[HS_EVENT_MEMBER]);
        if (hs_reader_find(to->reader, HS_DATA_BODY_STATUS))
            put_text(to->stream,
                     it[HS_EVENT_BODY] < 0
                         ? ""
                         : to->reader->variables.bodies.names[(size_t)it[HS_EVENT_BODY]],
                     "");
        for (size_t i = HS_EVENT_STATE; i < to->width; i++)
            put_number(to->stream, ",", it[i]);
        putc('\n', to->stream);
    }
    return true;
}

bool hs_csv_export_event(const hs_reader *reader, int event, FILE *stream, hamsim_error *err)
{
    const size_t dof = hs_events_dof(reader, err);
    if (!dof)
        return false;
    fputs(hs_reader_find(reader, HS_DATA_BODY_STATUS) ? "time,method,member,body"
                                                      : "time,method,member",
          stream);
    for (size_t i = 0; i < 2 * dof; i++) {
        if (reader->variables.bodies.any_own && !hs_reader_find(reader, HS_DATA_BODY_STATUS) &&
            dof == 3 * reader->variables.bodies.count)
            put_text(stream, hs_variables_label(&reader->variables, i >= dof, (int)(i % dof)).text,
                     "");
        else
            fprintf(stream, ",%c%zu", "qp"[i / dof], i % dof);
    }
    putc('\n', stream);
    return hs_events_scan(
        reader, event,
        (hs_event_visitor){put_crossings, &(crossings){reader, stream, hs_event_width(dof)}}, err);
}
