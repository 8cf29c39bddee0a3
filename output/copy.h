/* Copying from one result file into another in bounded memory: to compress, extend or merge. */
#ifndef HS_OUTPUT_COPY_H
#define HS_OUTPUT_COPY_H

#include "output/writer.h"
#include "support/limits.h"

#include <signal.h>

/* The datasets over `method`. */
typedef struct hs_method_table {
    double step[HS_MAX_METHODS], seconds[HS_MAX_METHODS];
    int64_t order[HS_MAX_METHODS], symplectic[HS_MAX_METHODS];
    int64_t steps[HS_MAX_METHODS], evaluations[HS_MAX_METHODS], iterations[HS_MAX_METHODS];
} hs_method_table;

bool hs_method_table_read(const hs_reader *reader, hs_method_table *table, hamsim_error *err);
bool hs_method_table_write(hs_writer *writer, size_t methods, const hs_method_table *table,
                           hamsim_error *err);

typedef struct hs_copy {
    const hs_reader *from;
    hs_writer *to;
    size_t rows;                       /* from the first */
    hs_range members;                  /* counted from the first of `from` */
    size_t to_member;                  /* where they go, counted from the first of `to` */
    const volatile sig_atomic_t *stop; /* may be NULL; the copy fails soon after it is nonzero */
} hs_copy;

/* Copies the times, the method table and all that belongs to the members. The caller commits. */
bool hs_copy_result(const hs_copy *copy, hamsim_error *err);

#endif
