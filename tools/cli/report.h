/* The closing report of `run` and `merge`, which is also what `summary` prints. */
#ifndef HS_CLI_REPORT_H
#define HS_CLI_REPORT_H

#include "output/reader.h"
#include "support/text.h"

/* Prints the table or JSON for a result file on stdout (no table if `quiet`), and on stderr the
 * failed trajectories with their times and a hint. Returns an exit status: 3 if some failed. */
int report_result(const char *path, bool json, bool quiet);

/* Says on stderr how far an unfinished file is. */
void report_if_incomplete(const hs_reader *file);

/* What a table shows in place of a step that varies. The tolerance is NaN under a step scale. */
hs_number varying_step_text(double tolerance);

#endif
