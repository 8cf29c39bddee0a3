#include "output/scan.h"

#include "output/invariant.h"

#include <math.h>

hs_box hs_box_whole(const hs_reader *reader)
{
    return (hs_box){.rows = {0, reader->rows},
                    .methods = {0, reader->methods},
                    .members = {0, reader->members}};
}

static size_t end_of(hs_range range)
{
    return range.first + range.count;
}

static size_t at_least_one(size_t count)
{
    return count ? count : 1;
}

size_t hs_tile_cells(size_t width)
{
    return at_least_one(HS_TILE_VALUES / width);
}

/* Moves `part` on within `whole`. False if it had to start again. */
static bool advance(hs_range whole, size_t most, hs_range *part)
{
    const bool more = part->count && end_of(*part) < end_of(whole);
    *part = hs_range_from(more ? end_of(*part) : whole.first, at_least_one(most), end_of(whole));
    return more;
}

bool hs_box_next(hs_box whole, size_t cells, hs_box *tile)
{
    if (!whole.rows.count || !whole.methods.count || !whole.members.count)
        return false;
    const bool starting = tile->rows.count == 0;
    const size_t methods = cells / whole.members.count;
    tile->components = whole.components;
    return advance(whole.members, cells, &tile->members) ||
           advance(whole.methods, methods, &tile->methods) ||
           advance(whole.rows, methods / whole.methods.count, &tile->rows) || starting;
}

bool hs_scan_span(const hs_reader *reader, double *start, double *end, hamsim_error *err)
{
    *start = *end = NAN;
    return reader->rows == 0 ||
           (hs_reader_doubles(reader, "time", (hs_range){0, 1}, start, err) &&
            hs_reader_doubles(reader, "time", (hs_range){reader->rows - 1, 1}, end, err));
}

static size_t offset_in(hs_box whole, hs_box tile)
{
    return (tile.methods.first - whole.methods.first) * whole.members.count + tile.members.first -
           whole.members.first;
}

/* An invariant's scales[method][member] over a box, for free(). */
static double *read_scales(const hs_reader *reader, const hs_column *column, hs_box box,
                           hamsim_error *err)
{
    const size_t cells = hs_tile_cells(hs_columns_widest(&reader->columns));
    HS_AUTO_FREE hs_scale *found = hs_alloc(cells, sizeof *found, err);
    double *scales =
        found ? hs_alloc(box.methods.count, box.members.count * sizeof *scales, err) : NULL;
    box.rows = hs_range_from(0, 1, reader->rows);
    for (hs_box tile = {0}; scales && hs_box_next(box, cells, &tile);) {
        if (!hs_invariant_scales(reader, column, tile, found, err)) {
            free(scales);
            return NULL;
        }
        for (size_t i = 0; i < tile.methods.count * tile.members.count; i++)
            scales[offset_in(box, tile) + i] = found[i].size;
    }
    return scales;
}

/* Reads a tile of a column, less its first row. `initial` is room for that. */
static bool read_changes(const hs_reader *reader, const hs_column *column, hs_box tile,
                         double *changes, double *initial, hamsim_error *err)
{
    const size_t row_length =
        tile.methods.count * tile.members.count * hs_box_for(column, tile).components.count;
    hs_box first = tile;
    first.rows = (hs_range){0, 1};
    if (!hs_reader_column(reader, column, tile, changes, err) ||
        !hs_reader_column(reader, column, first, initial, err))
        return false;
    for (size_t row = 0; row < tile.rows.count; row++)
        for (size_t i = 0; i < row_length; i++)
            changes[row * row_length + i] -= initial[i];
    return true;
}

/* Reads a tile of an invariant's errors. `values` has room for the tile, and `room` for two more.
 */
static bool read_invariant(const hs_reader *reader, const hs_column *column, hs_box tile,
                           double *values, double *room, const double *scales, hamsim_error *err)
{
    const size_t cells = tile.methods.count * tile.members.count, width = column->width;
    const size_t length = tile.rows.count * cells * width;
    hs_box low_tile = tile;
    const hs_column *low = hs_reader_low_parts(reader, column, &low_tile);
    if (!read_changes(reader, column, tile, values, room, err) ||
        (low && !read_changes(reader, low, low_tile, room, room + length, err)))
        return false;
    for (size_t i = 0; low && i < length; i++)
        values[i] += room[i];
    for (size_t i = 0; i < tile.rows.count * cells; i++)
        values[i] = hs_invariant_distance(values + i * width, NULL, width) / scales[i % cells];
    return true;
}

static void visit_tile(const hs_scan *scan, hs_box tile, double start, const double *times,
                       const double *values, const double *companions)
{
    hs_slice slice = {.members = tile.members,
                      .last = end_of(tile.members) == end_of(scan->box.members),
                      .values = values,
                      .companions = companions};
    for (slice.row = tile.rows.first; slice.row < end_of(tile.rows); slice.row++) {
        slice.time = *times++;
        slice.elapsed = fabs(slice.time - start);
        for (size_t i = 0; i < tile.methods.count; i++) {
            slice.method = tile.methods.first + i;
            scan->visit(scan->context, &slice);
            slice.values += tile.members.count;
            slice.companions += tile.members.count;
        }
    }
}

bool hs_scan_run(const hs_reader *reader, const hs_scan *scan, hamsim_error *err)
{
    const bool invariant = scan->column->id == HS_DATA_INVARIANT;
    const size_t width = invariant ? scan->column->width : 1;
    const size_t cells = hs_tile_cells(width);
    double start, end;
    HS_AUTO_FREE double *times = hs_alloc(cells * (1 + 3 * width), sizeof(double), err);
    if (!times || !hs_scan_span(reader, &start, &end, err))
        return false;
    HS_AUTO_FREE double *scales =
        invariant ? read_scales(reader, scan->column, scan->box, err) : NULL;
    if (invariant && !scales)
        return false;
    double *values = times + cells, *room = values + cells * width;
    double *companions = scan->companion ? room : values;
    for (hs_box tile = {0}; hs_box_next(scan->box, cells, &tile);) {
        if (!hs_reader_doubles(reader, "time", tile.rows, times, err) ||
            !(invariant ? read_invariant(reader, scan->column, tile, values, room,
                                         scales + offset_in(scan->box, tile), err)
                        : hs_reader_column(reader, scan->column, tile, values, err)) ||
            (scan->companion && !hs_reader_column(reader, scan->companion, tile, companions, err)))
            return false;
        visit_tile(scan, tile, start, times, values, companions);
    }
    return true;
}
