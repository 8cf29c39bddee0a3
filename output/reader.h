/* Reading a result file, finished or still being written. docs/output.md has the format. */
#ifndef HS_OUTPUT_READER_H
#define HS_OUTPUT_READER_H

#include "models/description/description.h"
#include "models/description/variables.h"
#include "output/columns.h"
#include "support/error.h"

#include <stdint.h>

/* An open file, and what it held when it was opened. The fields are for reading only. */
typedef struct hs_reader {
    char *path;
    char *model;
    char *perturbation_warning; /* or NULL */
    bool complete;
    size_t rows;     /* written so far */
    size_t capacity; /* the length of the time axis */
    size_t methods, members;
    char **method_names;

    int event_count;
    const char *const *event_names;

    hs_description description;
    hs_variables variables;
    hs_columns columns;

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

/* The first column of a dataset, or NULL. */
static inline const hs_column *hs_reader_find(const hs_reader *reader, hs_dataset_id id)
{
    return hs_columns_find(&reader->columns, id);
}

static inline bool hs_reader_is_wide(const hs_reader *reader)
{
    return hs_reader_find(reader, HS_DATA_TIME_LOW) != NULL;
}

/* "Mars" or "body 2", a coordinate's name or "q[5]", or "the motion" for a `dof` of -1. */
hs_variable_name hs_body_name_of(const hs_reader *file, int dof);

/* The column that has the low parts of this one, or NULL. Sets the box's components to theirs. */
const hs_column *hs_reader_low_parts(const hs_reader *reader, const hs_column *column, hs_box *box);

/* Each fills values[row][method][member][component], for one of the reader's own columns. Any row
 * below `capacity` may be read. */
bool hs_reader_column(const hs_reader *reader, const hs_column *column, hs_box box, double *values,
                      hamsim_error *err);
bool hs_reader_values(const hs_reader *reader, const hs_column *column, hs_box box,
                      hs_value *values, hamsim_error *err);

/* A range of a dataset with one axis: time, member, step, energy_scale, a swept key and so on. */
bool hs_reader_doubles(const hs_reader *reader, const char *name, hs_range range, double *values,
                       hamsim_error *err);
bool hs_reader_integers(const hs_reader *reader, const char *name, hs_range range, int64_t *values,
                        hamsim_error *err);

/* A dataset by method and member, for some members of one method. One that the file lacks reads as
 * its fill. */
bool hs_reader_members(const hs_reader *reader, hs_dataset_id id, size_t method, hs_range members,
                       double *values, hamsim_error *err);

/* `status` and `failed_at` for some members of one method. Either array may be NULL. */
bool hs_reader_status(const hs_reader *reader, size_t method, hs_range members, int *status,
                      double *failed_at, hamsim_error *err);

#endif
