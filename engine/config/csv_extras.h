/* Recognising the rows of a table that are not states: rules, units, totals and the like. */
#ifndef HS_ENGINE_CONFIG_CSV_EXTRAS_H
#define HS_ENGINE_CONFIG_CSV_EXTRAS_H

#include "support/error.h"

/* Of the line that starts here: ``` or ~~~, and |---|:-:| or =====. */
bool hs_csv_is_fence(const char *line);
bool hs_csv_is_rule(const char *line, bool under_header);

/* Whether a cell could be a unit, such as "m/s", "[au]" or "-", rather than a bad number. */
bool hs_csv_is_unit(const char *cell);

/* What a cell says of its row, from the least sure sign to the surest. */
typedef enum hs_csv_label {
    HS_LABEL_NONE,
    HS_LABEL_PHRASE,    /* "East total", but also "mean motion" */
    HS_LABEL_STATISTIC, /* "Mean" or "Max", which might name a state */
    HS_LABEL_TOTAL,
} hs_csv_label;

hs_csv_label hs_csv_label_of(const char *cell);

/* Of the row that follows `count` rows of `width` numbers: whether it is their sum, mean, least or
 * largest; and whether it is their sum so plainly that it needs no label. */
bool hs_csv_summarises(const double *rows, size_t count, size_t width);
bool hs_csv_is_plain_sum(const double *rows, size_t count, size_t width);

#endif
