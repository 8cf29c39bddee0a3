/* A table with a row for each body. */
#ifndef HS_ENGINE_CONFIG_BODY_TABLE_H
#define HS_ENGINE_CONFIG_BODY_TABLE_H

#include "engine/config/csv.h"
#include "models/planets/orbit.h"

/* After a body's fields, a row has these. */
enum { HS_TABLE_NAME = HS_FIELDS, HS_TABLE_PRIMARY, HS_TABLE_LINE, HS_TABLE_WIDTH };

/* Parses decoded text, and converts it to the run's units. `doubtful` gets the heading of a column
 * that was taken as radians although it may be degrees, or NULL. */
bool hs_body_table_parse(const char *path, char *text, const hs_units *units, hs_csv *csv,
                         const char **doubtful, hamsim_error *err);

#endif
