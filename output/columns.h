/* The datasets that one result has, out of those in support/datasets.h, and parts of them. */
#ifndef HS_OUTPUT_COLUMNS_H
#define HS_OUTPUT_COLUMNS_H

#include "support/datasets.h"
#include "support/limits.h"

#include <hamsim/model.h>

#include <stdint.h>

enum {
    HS_MAX_COLUMNS =
        HS_DATASET_COUNT + HAMSIM_MAX_INVARIANTS + HS_MAX_SWEEPS + HS_MAX_EXTRA_DATASETS
};

typedef struct hs_column {
    const hs_dataset *dataset;
    hs_dataset_id id;
    int number; /* among the swept keys, or the invariants */
    const char *name;
    const char *axis; /* the dataset's last axis, if this column has it */
    size_t width;     /* the length of that axis, or 1 */
} hs_column;

/* In the order of the table, but that those added later may come last. */
typedef struct hs_columns {
    size_t count;
    hs_column items[HS_MAX_COLUMNS];
} hs_columns;

/* `name` is for a dataset that has none of its own. A width of 0 means no last axis. */
void hs_columns_add(hs_columns *columns, hs_dataset_id id, const char *name, size_t width);

/* One of HS_DATA_EXTRA, which is real, and is a series or has one value for each method and member.
 */
void hs_columns_add_extra(hs_columns *columns, const hs_dataset *dataset);

/* The first column of a dataset, or NULL; and how many it has, which follow each other. */
const hs_column *hs_columns_find(const hs_columns *columns, hs_dataset_id id);
int hs_columns_count(const hs_columns *columns, hs_dataset_id id);

/* The place of each dataset's first column, or -1. */
void hs_columns_index(const hs_columns *columns, int places[HS_DATASET_COUNT]);

/* Adds the datasets that release 1.0 did not write, where they are missing. */
void hs_columns_add_later_ones(hs_columns *columns);

/* Those do not count here. */
bool hs_columns_equal(const hs_columns *a, const hs_columns *b);

size_t hs_columns_widest(const hs_columns *columns);

/* The values that all the series have for one time, method and member. */
size_t hs_columns_series_width(const hs_columns *columns);

static inline bool hs_column_is_series(const hs_column *column)
{
    return column->dataset->axes == HS_SERIES;
}

/* Where an invariant begins among the components of them all. */
static inline size_t hs_invariant_offset(const hs_column *invariant)
{
    size_t offset = 0;
    for (int before = 1; before <= invariant->number; before++)
        offset += invariant[-before].width;
    return offset;
}

/* A value of a column, in the member that suits its type. */
typedef union hs_value {
    double real;
    int64_t integer;
} hs_value;

/* Consecutive rows on their way to a file. Column c, if it is a series, is data[c], as
 * [row][method][member][width]. */
typedef struct hs_block {
    size_t rows;
    double *time, *time_low; /* the second in double-double */
    double *data[HS_MAX_COLUMNS];
} hs_block;

typedef struct hs_range {
    size_t first, count;
} hs_range;

/* A part of a column. Members are counted from the file's first. The range of an axis that the
 * column lacks is ignored. */
typedef struct hs_box {
    hs_range rows, methods, members;
    hs_range components; /* of the last axis; a count of 0 means all of them */
} hs_box;

/* The part of [0, total) that begins at `first` and is at most `most` long. */
static inline hs_range hs_range_from(size_t first, size_t most, size_t total)
{
    return (hs_range){first, total - first < most ? total - first : most};
}

/* The same box, with one place on each axis that the column lacks, and its components spelled out.
 */
hs_box hs_box_for(const hs_column *column, hs_box box);

#endif
