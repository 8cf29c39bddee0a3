#include "output/invariant.h"

#include <math.h>
#include <string.h>

enum { EARLY_ROWS = 16 };

/* A value that is only round-off changes by about its own size as soon as it changes at all. */
static const double NOISE = 0.05;

double hs_invariant_distance(const double *a, const double *b, size_t width)
{
    if (width == 1)
        return fabs(b ? *a - *b : *a);
    long double squares = 0; /* which do not overflow */
    for (size_t i = 0; i < width; i++) {
        const long double difference = b ? a[i] - b[i] : a[i];
        squares += difference * difference;
    }
    return sqrtl(squares);
}

static size_t cells_of(hs_box tile)
{
    return tile.methods.count * tile.members.count;
}

/* Multiplies each size by the length of a column's first row. */
static bool multiply_by(const hs_reader *reader, const hs_column *column, hs_box tile,
                        double *sizes, hamsim_error *err)
{
    const size_t width = column->width;
    HS_AUTO_FREE double *values = hs_alloc(cells_of(tile), width * sizeof *values, err);
    if (!values || !hs_reader_column(reader, column, tile, values, err))
        return false;
    for (size_t i = 0; i < cells_of(tile); i++)
        sizes[i] *= hs_invariant_distance(values + i * width, NULL, width);
    return true;
}

/* The columns of an invariant's factors, if the model names them and the file has the states. */
static size_t find_factors(const hs_reader *reader, const hs_column *column,
                           const hs_column *factors[2])
{
    const unsigned named = reader->description.factors[column->number];
    const hs_column *q = hs_reader_find(reader, HS_DATA_Q), *p = hs_reader_find(reader, HS_DATA_P);
    size_t count = 0;
    if (q && (named & HS_FACTOR_Q))
        factors[count++] = q;
    if (p && (named & HS_FACTOR_P))
        factors[count++] = p;
    return count;
}

/* The first change of each value that is not zero, or 0 if the early rows show none. */
static bool first_changes(const hs_reader *reader, const hs_column *column, hs_box tile,
                          const double *initial, double *changes, hamsim_error *err)
{
    const size_t width = column->width, cells = cells_of(tile);
    HS_AUTO_FREE double *values = hs_alloc(cells, width * sizeof *values, err);
    if (!values)
        return false;
    memset(changes, 0, cells * sizeof *changes);
    for (size_t row = 1; row < reader->rows && row <= EARLY_ROWS; row++) {
        tile.rows.first = row;
        if (!hs_reader_column(reader, column, tile, values, err))
            return false;
        for (size_t i = 0; i < cells; i++)
            if (changes[i] == 0)
                changes[i] = hs_invariant_distance(values + i * width, initial + i * width, width);
    }
    return true;
}

static const hs_scale NO_SCALE = {1, HS_SCALE_ABSOLUTE};

static hs_scale scale_by_terms(double size, double terms)
{
    if (size > HS_CANCELLED * terms)
        return (hs_scale){size, HS_SCALE_INITIAL};
    return terms > 0 ? (hs_scale){terms, HS_SCALE_TERMS} : NO_SCALE;
}

static hs_scale scale_by_change(double size, double first_change)
{
    return size > 0 && !(first_change > NOISE * size) ? (hs_scale){size, HS_SCALE_INITIAL}
                                                      : NO_SCALE;
}

/* Scales the members whose terms the file holds, and counts them. The others are left unrecorded.
 */
static bool use_recorded_terms(const hs_reader *reader, const hs_column *column, hs_box tile,
                               const double *initial, hs_scale *scales, size_t *found,
                               hamsim_error *err)
{
    const hs_column *kind = hs_reader_find(reader, HS_DATA_SCALE_KIND),
                    *recorded = hs_reader_find(reader, HS_DATA_INVARIANT_TERMS);
    const size_t members = tile.members.count, width = column->width;
    memset(scales, 0, cells_of(tile) * sizeof *scales);
    if (!kind || !recorded)
        return true;
    HS_AUTO_FREE double *kinds = hs_alloc(members, sizeof *kinds, err);
    HS_AUTO_FREE double *terms = hs_alloc(members * recorded->width, sizeof *terms, err);
    if (!kinds || !terms || !hs_reader_column(reader, kind, tile, kinds, err) ||
        !hs_reader_column(reader, recorded, tile, terms, err))
        return false;
    for (size_t first = 0; first < cells_of(tile); first += members) {
        for (size_t i = 0; i < members; i++) {
            if (kinds[i] == HS_SCALE_UNRECORDED)
                continue;
            scales[first + i] =
                scale_by_terms(hs_invariant_distance(initial + (first + i) * width, NULL, width),
                               terms[i * recorded->width + column->number]);
            ++*found;
        }
    }
    return true;
}

/* Release 1.0 recorded no terms. The states may give them, or else the rows show whether I0 is
 * noise. */
static bool infer_the_rest(const hs_reader *reader, const hs_column *column, hs_box tile,
                           const double *initial, hs_scale *scales, hamsim_error *err)
{
    const size_t width = column->width, cells = cells_of(tile);
    HS_AUTO_FREE double *clues = hs_alloc(cells, sizeof *clues, err);
    if (!clues)
        return false;
    const hs_column *factors[2];
    const size_t factor_count = find_factors(reader, column, factors);
    for (size_t i = 0; i < cells; i++)
        clues[i] = 1;
    for (size_t i = 0; i < factor_count; i++)
        if (!multiply_by(reader, factors[i], tile, clues, err))
            return false;
    if (!factor_count && !first_changes(reader, column, tile, initial, clues, err))
        return false;
    for (size_t i = 0; i < cells; i++) {
        const double size = hs_invariant_distance(initial + i * width, NULL, width);
        if (scales[i].kind == HS_SCALE_UNRECORDED)
            scales[i] = (factor_count ? scale_by_terms : scale_by_change)(size, clues[i]);
    }
    return true;
}

bool hs_invariant_scales(const hs_reader *reader, const hs_column *column, hs_box tile,
                         hs_scale *scales, hamsim_error *err)
{
    HS_AUTO_FREE double *initial = hs_alloc(cells_of(tile), column->width * sizeof *initial, err);
    tile.rows = (hs_range){0, 1};
    size_t found = 0;
    return initial && hs_reader_column(reader, column, tile, initial, err) &&
           use_recorded_terms(reader, column, tile, initial, scales, &found, err) &&
           (found == cells_of(tile) || infer_the_rest(reader, column, tile, initial, scales, err));
}
