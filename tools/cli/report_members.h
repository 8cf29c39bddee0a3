/* Reporting the verdicts on single members. */
#ifndef HS_CLI_REPORT_MEMBERS_H
#define HS_CLI_REPORT_MEMBERS_H

#include "engine/analysis/member_verdicts.h"

/* Prints nothing unless the file holds an ensemble. */
void print_worst_member(const hs_reader *file, const char *method, const hs_worst_member *worst,
                        int page_width);

#endif
