/* Reading a result file, finished or still being written. docs/output.md has the format. */
#ifndef HS_OUTPUT_READER_H
#define HS_OUTPUT_READER_H

#include "output/block.h"
#include "support/error.h"

#include <stdint.h>

/* An open file, and what it held when it was opened. The fields are for reading only. */
typedef struct hs_reader {
    char *path;
    char *model;
    bool complete;
    size_t rows;     /* written so far */
    size_t capacity; /* the length of the time axis */
    size_t methods, members;
    char **method_names;

    /* Those of q, p, energy, energy_error, energy_error_max and global_error that the file has,
     * and from `first_invariant` on, the model's invariants. */
    size_t column_count, first_invariant;
    hs_column columns[HS_MAX_COLUMNS];

    size_t swept_count;
    char **swept_names;

    struct hs_reader_handles *handles;
} hs_reader;

/* Checks the version and the shapes. A foreign or damaged file is refused in one line. */
hs_reader *hs_reader_open(const char *path, hamsim_error *err);
void hs_reader_close(hs_reader *reader);

/* `HS_AUTO_READER hs_reader *reader = ...;` is closed when it goes out of scope. */
#define HS_AUTO_READER __attribute__((cleanup(hs_reader_close_indirect)))
void hs_reader_close_indirect(hs_reader **reader);

/* Root attributes. The first is false if there is none; the second's text is for free(). */
bool hs_reader_integer(const hs_reader *reader, const char *name, int64_t *value);
char *hs_reader_text(const hs_reader *reader, const char *name, hamsim_error *err);

/* The index of a column, or -1. */
int hs_reader_find(const hs_reader *reader, const char *name);

typedef struct hs_range {
    size_t first, count;
} hs_range;

/* A part of a column. Members are counted from the file's first. */
typedef struct hs_box {
    hs_range rows, methods, members;
    hs_range components; /* of the fourth axis; a count of 0 means all of them */
} hs_box;

/* Fills values[row][method][member][component]. Any row below `capacity` may be read. */
bool hs_reader_column(const hs_reader *reader, size_t column, hs_box box, double *values,
                      hamsim_error *err);

/* A range of a dataset with one axis: time, member, step, energy_scale, a swept key and so on. */
bool hs_reader_doubles(const hs_reader *reader, const char *name, hs_range range, double *values,
                       hamsim_error *err);
bool hs_reader_integers(const hs_reader *reader, const char *name, hs_range range, int64_t *values,
                        hamsim_error *err);

/* `status` and `failed_at` for some members of one method. Either array may be NULL. */
bool hs_reader_status(const hs_reader *reader, size_t method, hs_range members, int *status,
                      double *failed_at, hamsim_error *err);

/* The part of [0, total) that begins at `first` and is at most `most` long. */
static inline hs_range hs_range_from(size_t first, size_t most, size_t total)
{
    return (hs_range){first, total - first < most ? total - first : most};
}

#endif
