/* The closing report of `run` and `merge`, which is also what `summary` prints. */
#ifndef HS_CLI_REPORT_H
#define HS_CLI_REPORT_H

#include "output/reader.h"
#include "support/text.h"

typedef struct report_options {
    bool json, quiet, strict;
} report_options;

/* Prints the table or JSON for a result file on stdout (no table if `quiet`), and on stderr the
 * failed trajectories with their times and a hint. Returns an exit status: 3 if some failed, or if
 * there is a warning and the report is `strict`. */
int report_result(const char *path, report_options options);

/* Prints only the warnings, on stderr. */
void report_warnings(const char *path);

/* Says on stderr how far an unfinished file is. */
void report_if_incomplete(const hs_reader *file);

/* What a table shows in place of a step that varies. The tolerance is NaN under a step scale. */
hs_number varying_step_text(double tolerance);

#endif
