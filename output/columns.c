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

bool hs_columns_equal(const hs_columns *a, const hs_columns *b)
{
    bool same = a->count == b->count;
    for (size_t c = 0; same && c < a->count; c++)
        same =
            a->items[c].width == b->items[c].width && !strcmp(a->items[c].name, b->items[c].name);
    return same;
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
