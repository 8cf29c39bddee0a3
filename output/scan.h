/* Going through a column of a result file in bounded memory, in the order in which it is stored. */
#ifndef HS_OUTPUT_SCAN_H
#define HS_OUTPUT_SCAN_H

#include "output/reader.h"

/* How many values are read at once, unless one trajectory's row is longer. */
enum { HS_TILE_VALUES = 1 << 17 };

/* All the rows written so far. */
hs_box hs_box_whole(const hs_reader *reader);

/* Steps through tiles of at most `cells` (row, method, member) that cover `whole`. Start from
 * a tile of {0}. False after the last. */
bool hs_box_next(hs_box whole, size_t cells, hs_box *tile);

/* How many cells of this width make a tile. */
size_t hs_tile_cells(size_t width);

/* One number for each of some members, at one row and method. */
typedef struct hs_slice {
    size_t row, method;
    double time;
    double elapsed; /* since row 0; positive in a backward run too */
    hs_range members;
    bool last; /* these are the last members of this row and method */
    const double *values;
    const double *companions; /* the same from a second column, or `values` again */
} hs_slice;

typedef struct hs_scan {
    hs_box box; /* with one component, unless the column is an invariant */
    const hs_column *column;
    const hs_column *companion; /* a series without a last axis, or NULL */
    void (*visit)(void *context, const hs_slice *slice);
    void *context;
} hs_scan;

/* An invariant is given as its error: see invariant.h. */
bool hs_scan_run(const hs_reader *reader, const hs_scan *scan, hamsim_error *err);

/* The times of the first and the last row written; NaN if there is none. */
bool hs_scan_span(const hs_reader *reader, double *start, double *end, hamsim_error *err);

#endif
