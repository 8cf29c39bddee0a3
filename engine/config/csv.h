/* Initial states from a table with the columns q0.. and p0.., as spreadsheets and scripts save it.
 */
#ifndef HS_ENGINE_CONFIG_CSV_H
#define HS_ENGINE_CONFIG_CSV_H

#include "engine/config/csv_cells.h"
#include "support/text.h"

/* A formula's own names for its coordinates and momenta, which may head the columns too. An
 * element of an array is named as "x[3]". */
typedef struct hs_csv_names {
    size_t count;
    const char *const *q, *const *p;
} hs_csv_names;

/* A table of something other than states. Any of its columns and cells may be missing. */
enum { HS_CSV_MOST_FIELDS = 32 };
typedef struct hs_csv_form {
    int fields;
    int first_text;                       /* the fields from here on are not numbers */
    int (*field_of)(const char *heading); /* or -1 */
    const char *example;                  /* of a header */
} hs_csv_form;

/* The rows of one kind that the user should hear of: skipped, or kept though they look odd. */
typedef struct hs_csv_note {
    int count, line; /* the line and the text are those of the first */
    char text[160];
} hs_csv_note;

enum {
    HS_CSV_RULE,
    HS_CSV_UNITS,
    HS_CSV_SUMMARY,
    HS_CSV_DOUBT,
    HS_CSV_SUM,
    HS_CSV_FENCE,
    HS_CSV_NOTES
};

/* Start from {0}. The pointers are for free(), also after a failure. */
typedef struct hs_csv {
    int dof;
    size_t rows;
    double *states; /* each row is q and then p */
    bool wants_low; /* set beforehand, for: */
    double *low;    /* what each number in `states` lacks of its text */
    int header_line;
    char *ignored; /* the names of the other columns, one string after another, and then "" */
    hs_csv_note notes[HS_CSV_NOTES];

    /* Under a form, a row is its fields and then its line. A missing field is NaN, and text is
     * where it begins in `words`. */
    hs_text words;
    hs_csv_cell headings[HS_CSV_MOST_FIELDS], units[HS_CSV_MOST_FIELDS]; /* the second from a row */
} hs_csv;

/* Parses decoded text, and changes it. `path` is for messages. */
bool hs_csv_parse(const char *path, char *text, hs_csv_names names, hs_csv *csv, hamsim_error *err);

bool hs_csv_parse_form(const char *path, char *text, const hs_csv_form *form, hs_csv *csv,
                       hamsim_error *err);

#endif
