/* Copying from one result file into another in bounded memory: to compress, extend or merge. */
#ifndef HS_OUTPUT_COPY_H
#define HS_OUTPUT_COPY_H

#include "output/writer.h"

#include <signal.h>

typedef struct hs_copy {
    const hs_reader *from;
    hs_writer *to;
    size_t rows;                       /* from the first */
    hs_range members;                  /* counted from the first of `from` */
    size_t to_member;                  /* where they go, counted from the first of `to` */
    const volatile sig_atomic_t *stop; /* may be NULL; the copy fails soon after it is nonzero */
    bool merges; /* `to` holds other members already, whose totals are to include these */
} hs_copy;

/* Copies every column, as far as it belongs to these rows and members. The caller commits. */
bool hs_copy_result(const hs_copy *copy, hamsim_error *err);

#endif
