#include "output/copy.h"

#include "output/skeleton.h"

enum { TILE_VALUES = 1 << 18 };

static bool may_go_on(const hs_copy *copy, hamsim_error *err)
{
    return !copy->stop || !*copy->stop ||
           hs_fail(err, HAMSIM_ERROR_SYSTEM, "interrupted while copying %s", copy->from->path);
}

/* Moves `at` to the next tile, the last axis fastest. False after the last. */
static bool next_tile(hsize_t *at, const hsize_t *tile, const hsize_t *shape)
{
    for (int i = HS_MAX_RANK - 1; i >= 0; i--) {
        at[i] += tile[i];
        if (at[i] < shape[i])
            return true;
        at[i] = 0;
    }
    return false;
}

/* Takes into `values` what the target holds for other members. Such a column is by method alone. */
static bool merge_totals(const hs_copy *copy, const hs_column *column, hs_box box, hs_value *values,
                         hamsim_error *err)
{
    const hs_dataset *row = column->dataset;
    hs_value others[HS_MAX_METHODS];
    if (!copy->merges || row->merging == HS_MERGE_SAME)
        return true;
    if (!hs_writer_read(copy->to, column, box, others, err))
        return false;
    for (size_t m = 0; m < box.methods.count; m++) {
        const bool real = row->type == HS_REAL;
        if (row->merging == HS_MERGE_SUM && real)
            values[m].real += others[m].real;
        else if (row->merging == HS_MERGE_SUM)
            values[m].integer += others[m].integer;
        else if (real ? others[m].real > values[m].real : others[m].integer > values[m].integer)
            values[m] = others[m];
    }
    return true;
}

static bool copy_column(const hs_copy *copy, const hs_column *column, hs_value *buffer,
                        hamsim_error *err)
{
    const hs_box all = hs_box_for(
        column, (hs_box){{0, copy->rows}, {0, copy->from->methods}, copy->members, {0, 0}});
    const hsize_t shape[] = {all.rows.count, all.methods.count, all.members.count, column->width};
    hsize_t tile[] = {shape[0], shape[1], shape[2], shape[3]}, at[HS_MAX_RANK] = {0};
    if (!all.rows.count || !all.members.count)
        return true;
    hs_skeleton_tile(tile, TILE_VALUES);
    do {
        hs_box source = {
            hs_range_from(at[0], tile[0], shape[0]), hs_range_from(at[1], tile[1], shape[1]),
            hs_range_from(at[2], tile[2], shape[2]), hs_range_from(at[3], tile[3], shape[3])};
        hs_box target = source;
        source.members.first += copy->members.first;
        target.members.first += copy->to_member;
        if (!may_go_on(copy, err) || !hs_reader_values(copy->from, column, source, buffer, err) ||
            !merge_totals(copy, column, target, buffer, err) ||
            !hs_writer_column(copy->to, column, target, buffer, err))
            return false;
    } while (next_tile(at, tile, shape));
    return true;
}

bool hs_copy_result(const hs_copy *copy, hamsim_error *err)
{
    const hs_columns *columns = &copy->from->columns;
    HS_AUTO_FREE hs_value *buffer = hs_alloc(TILE_VALUES, sizeof *buffer, err);
    bool ok = buffer != NULL;
    for (size_t c = 0; ok && c < columns->count; c++)
        ok = copy_column(copy, &columns->items[c], buffer, err);
    return ok;
}
