/* What the reader and the writer of result files share. For use inside output/ only. */
#ifndef HS_OUTPUT_H5_H
#define HS_OUTPUT_H5_H

#include "output/columns.h"
#include "support/error.h"

#include <hdf5.h>
#include <stdint.h>

enum { HS_FORMAT_VERSION = 1 };

/* `HS_AUTO_H5 hid_t space = ...;` is closed when it goes out of scope, unless it is negative. */
#define HS_AUTO_H5 __attribute__((cleanup(hs_h5_release)))
void hs_h5_release(const hid_t *id);

/* A file access list for the 1.8 format without locking, so that a run can be read as it goes. */
hid_t hs_h5_access(void);

/* The descriptor of a file that was opened with that list, or -1. Unlocks it, and keeps it from the
 * programs that we start. */
int hs_h5_descriptor(hid_t file);

/* Opens an existing file. Negative on failure, with the cause in one line. */
hid_t hs_h5_open(const char *path, bool writable, hamsim_error *err);

/* The type of variable-length UTF-8 strings, to be closed. */
hid_t hs_h5_text_type(void);

/* Scalar attributes. Setting one that exists overwrites its value in place. */
bool hs_h5_set_integer(hid_t object, const char *name, int64_t value);
bool hs_h5_set_text(hid_t object, const char *name, const char *text);

/* False or NULL if there is no such attribute, or it is of another kind. The text is for free(). */
bool hs_h5_get_integer(hid_t object, const char *name, int64_t *value);
char *hs_h5_get_text(hid_t object, const char *name);

/* Read and write a box of a dataset, packed in memory as `type`. An empty box succeeds. */
bool hs_h5_read_box(hid_t dataset, hid_t type, const hsize_t *first, const hsize_t *count,
                    void *values);
bool hs_h5_write_box(hid_t dataset, hid_t type, const hsize_t *first, const hsize_t *count,
                     const void *values);

enum { HS_MAX_RANK = 4 };

/* A box of a column, on the axes that its dataset has in the file. */
typedef struct hs_h5_slab {
    int rank;
    hsize_t first[HS_MAX_RANK], count[HS_MAX_RANK];
} hs_h5_slab;

hs_h5_slab hs_h5_slab_of(const hs_column *column, hs_box box);

/* The type in memory of a column's hs_value. */
hid_t hs_h5_value_type(const hs_column *column);

/* Fills a dataset of one axis with the numbers of a range. */
bool hs_h5_write_counting(hid_t dataset, hs_range range);

/* The open files of a reader and a writer; and a write's failure, with errno as its cause. */
struct hs_reader;
struct hs_writer;
hid_t hs_reader_file(const struct hs_reader *reader);
hid_t hs_writer_file(const struct hs_writer *writer);
bool hs_writer_failed(const struct hs_writer *writer, hamsim_error *err);

#endif
