/* Initial states from a table with the columns q0.. and p0.., as spreadsheets and scripts save it.
 */
#ifndef HS_ENGINE_CONFIG_CSV_H
#define HS_ENGINE_CONFIG_CSV_H

#include "support/error.h"

/* A formula's own names for its coordinates and momenta, which may head the columns too. */
typedef struct hs_csv_names {
    size_t count;
    const char *const *q, *const *p;
} hs_csv_names;

/* Both pointers are for free(), also after a failure. */
typedef struct hs_csv {
    int dof;
    size_t rows;
    double *states; /* each row is q and then p */
    int header_line;
    char *ignored; /* the names of the other columns, one string after another, and then "" */
} hs_csv;

/* Parses decoded text, and changes it. `path` is for messages. */
bool hs_csv_parse(const char *path, char *text, hs_csv_names names, hs_csv *csv, hamsim_error *err);

#endif
