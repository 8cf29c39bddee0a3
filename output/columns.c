#include "output/columns.h"

#include <assert.h>
#include <string.h>

void hs_columns_add(hs_columns *columns, hs_dataset_id id, const char *name, size_t width)
{
    assert(columns->count < HS_MAX_COLUMNS);
    const hs_dataset *dataset = &hs_datasets[id];
    const hs_column column = {.dataset = dataset,
                              .id = id,
                              .number = hs_columns_count(columns, id),
                              .name = dataset->name ? dataset->name : name,
                              .axis = width ? dataset->last_axis : NULL,
                              .width = width ? width : 1};
    columns->items[columns->count++] = column;
}

void hs_columns_add_extra(hs_columns *columns, const hs_dataset *dataset)
{
    hs_columns_add(columns, HS_DATA_EXTRA, dataset->name, 0);
    columns->items[columns->count - 1].dataset = dataset;
}

const hs_column *hs_columns_find(const hs_columns *columns, hs_dataset_id id)
{
    for (size_t c = 0; c < columns->count; c++)
        if (columns->items[c].id == id)
            return &columns->items[c];
    return NULL;
}

int hs_columns_count(const hs_columns *columns, hs_dataset_id id)
{
    int count = 0;
    for (size_t c = 0; c < columns->count; c++)
        count += columns->items[c].id == id;
    return count;
}

void hs_columns_index(const hs_columns *columns, int places[HS_DATASET_COUNT])
{
    for (hs_dataset_id id = 0; id < HS_DATASET_COUNT; id++) {
        const hs_column *column = hs_columns_find(columns, id);
        places[id] = column ? (int)(column - columns->items) : -1;
    }
}

void hs_columns_add_later_ones(hs_columns *columns)
{
    const int invariants = hs_columns_count(columns, HS_DATA_INVARIANT);
    for (hs_dataset_id id = 0; id < HS_DATASET_COUNT; id++) {
        const int width = id == HS_DATA_INVARIANT_TERMS ? invariants : 1;
        if (hs_datasets[id].added_later && width && !hs_columns_find(columns, id))
            hs_columns_add(columns, id, NULL, width > 1 ? width : 0);
    }
}

static size_t skip_later_ones(const hs_columns *columns, size_t c)
{
    while (c < columns->count && columns->items[c].dataset->added_later)
        c++;
    return c;
}

bool hs_columns_equal(const hs_columns *a, const hs_columns *b)
{
    for (size_t i = 0, j = 0;; i++, j++) {
        i = skip_later_ones(a, i);
        j = skip_later_ones(b, j);
        if (i == a->count || j == b->count)
            return i == a->count && j == b->count;
        if (a->items[i].width != b->items[j].width ||
            strcmp(a->items[i].name, b->items[j].name) != 0)
            return false;
    }
}

size_t hs_columns_widest(const hs_columns *columns)
{
    size_t width = 1;
    for (size_t c = 0; c < columns->count; c++)
        width = columns->items[c].width > width ? columns->items[c].width : width;
    return width;
}

size_t hs_columns_series_width(const hs_columns *columns)
{
    size_t width = 0;
    for (size_t c = 0; c < columns->count; c++)
        width += hs_column_is_series(&columns->items[c]) ? columns->items[c].width : 0;
    return width;
}

hs_box hs_box_for(const hs_column *column, hs_box box)
{
    const hs_range one = {0, 1};
    const unsigned axes = column->dataset->axes;
    return (hs_box){axes & HS_BY_TIME ? box.rows : one, axes & HS_BY_METHOD ? box.methods : one,
                    axes & HS_BY_MEMBER ? box.members : one,
                    box.components.count ? box.components : (hs_range){0, column->width}};
}
