/* What the reading of a table's header and of its rows share. */
#ifndef HS_ENGINE_CONFIG_CSV_PARSER_H
#define HS_ENGINE_CONFIG_CSV_PARSER_H

#include "engine/config/csv_cells.h"
#include "engine/config/csv_columns.h"

/* How a file uses the point or the comma in its numbers. */
typedef struct hs_mark_use {
    int line;        /* where it first does, or 0 */
    bool is_decimal; /* somewhere it cannot be a thousands separator */
} hs_mark_use;

typedef struct hs_csv_parser {
    const char *path;
    const hs_csv_form *form; /* or NULL, for states */
    hs_csv_names names;
    hs_csv_index index;
    bool own_names; /* the header uses the formula's */
    hs_csv *csv;
    hamsim_error *err;
    hs_csv_cursor now;
    const char *header;
    size_t columns, capacity;
    int *slots; /* of each column */
    hs_mark_use points, commas;
    size_t group;  /* the rows before the last summary */
    int last_line; /* of the last row that was kept */
} hs_csv_parser;

#define hs_csv_refuse(p, line, ...)                                                                \
    (hs_error_set((p)->err, HAMSIM_ERROR_INPUT, __VA_ARGS__),                                      \
     hs_fail_within((p)->err, "%s:%d", (p)->path, line))

/* Finds the header, gives each column its slot, and leaves the cursor after it. */
bool hs_csv_read_header(hs_csv_parser *p);

/* The name of a slot, for messages. */
hs_csv_cell hs_csv_slot_name(const hs_csv_parser *p, int slot);

#endif
