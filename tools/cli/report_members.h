/* Reporting the verdicts on single members. */
#ifndef HS_CLI_REPORT_MEMBERS_H
#define HS_CLI_REPORT_MEMBERS_H

#include "engine/analysis/member_verdicts.h"

#include <jansson.h>

/* The order in which they are shown. */
extern const hs_verdict_kind shown_verdicts[HS_DRIFT_SECULAR + 1];

/* Prints nothing unless the file holds an ensemble. */
void print_worst_member(const hs_reader *file, const char *method, const hs_worst_member *worst,
                        int page_width);

json_t *verdicts_json(const hs_member_verdicts *verdicts);
json_t *worst_member_json(const hs_reader *file, const hs_worst_member *worst);

#endif
