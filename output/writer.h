/* Writing a result file.
 *
 * Every dataset is created at its full size, contiguous, with its disk space reserved. From then
 * on HDF5's structures stay as they are: only values change, in place. So neither a kill nor a full
 * disk can damage the file, and others can read it meanwhile. A compressed file does not have this
 * property, and is only ever made as a copy of a finished one. */
#ifndef HS_OUTPUT_WRITER_H
#define HS_OUTPUT_WRITER_H

#include "output/schema.h"

typedef struct hs_writer hs_writer;

/* `name` is what messages call the file at `path`, which must not exist yet or must have this
 * schema. It and the schema must outlive the writer. */
hs_writer *hs_writer_create(const char *path, const char *name, const hs_schema *schema,
                            hamsim_error *err);
hs_writer *hs_writer_open(const char *path, const char *name, const hs_schema *schema,
                          hamsim_error *err);

/* `HS_AUTO_WRITER hs_writer *writer = ...;` is closed when it goes out of scope. What was not
 * committed may be lost. */
#define HS_AUTO_WRITER __attribute__((cleanup(hs_writer_close)))
void hs_writer_close(hs_writer **writer);

bool hs_writer_block(hs_writer *writer, size_t first_row, const hs_block *block, hamsim_error *err);

/* Writes a box of a column, from doubles or 64-bit integers as its type demands. */
bool hs_writer_column(hs_writer *writer, const hs_column *column, hs_box box, const void *values,
                      hamsim_error *err);

/* Reads back what it holds. */
bool hs_writer_read(hs_writer *writer, const hs_column *column, hs_box box, hs_value *values,
                    hamsim_error *err);

/* Shows readers all that was written, and then `rows` and `complete`. It survives a kill. */
bool hs_writer_commit(hs_writer *writer, size_t rows, bool complete, hamsim_error *err);

/* Makes what was committed survive a power cut too. */
bool hs_writer_sync(hs_writer *writer, hamsim_error *err);

#endif
