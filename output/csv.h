/* A result as tidy CSV: a line for each time, method and member, and a column for each value. */
#ifndef HS_OUTPUT_CSV_H
#define HS_OUTPUT_CSV_H

#include "output/reader.h"

#include <stdio.h>

/* Streams the rows written so far. Every number reads back as the same double. Stops at the first
 * write that fails, which it leaves for the caller to find with ferror. */
bool hs_csv_export(const hs_reader *reader, FILE *stream, hamsim_error *err);

/* The same for one event: a line for each crossing. */
bool hs_csv_export_event(const hs_reader *reader, int event, FILE *stream, hamsim_error *err);

#endif
