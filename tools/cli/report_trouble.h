/* The part of the report that says what went wrong: warnings and failures. */
#ifndef HS_CLI_REPORT_TROUBLE_H
#define HS_CLI_REPORT_TROUBLE_H

#include "engine/analysis/summary.h"

/* On stdout, to stand under the verdicts and within the page; and on stderr, a line each. */
void print_warnings(const hs_summary *summary, int page_width);
void note_warnings(const hs_summary *summary);

/* The first few failures and a hint for each cause, on stderr. */
void note_failures(const hs_summary *summary);

#endif
