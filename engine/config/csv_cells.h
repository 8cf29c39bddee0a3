/* Dividing the text of a table into cells. */
#ifndef HS_ENGINE_CONFIG_CSV_CELLS_H
#define HS_ENGINE_CONFIG_CSV_CELLS_H

#include <stdbool.h>

enum { HS_LONGEST_CELL = 127 };

/* A place in the text. The separator ' ' stands for any run of blanks. */
typedef struct hs_csv_cursor {
    const char *at;
    int line;
    char separator;
    bool row_ended, unclosed;
} hs_csv_cursor;

typedef struct hs_csv_cell {
    char text[HS_LONGEST_CELL + 1];
    bool cut;
} hs_csv_cell;

/* The next cell, without its quotes (RFC 4180) and surrounding blanks. */
void hs_csv_next_cell(hs_csv_cursor *c, hs_csv_cell *out);

void hs_csv_skip_blanks(hs_csv_cursor *c);
void hs_csv_skip_line(hs_csv_cursor *c);

#endif
