/* Judging each member of an ensemble as if it had run alone. */
#ifndef HS_ENGINE_ANALYSIS_MEMBER_VERDICTS_H
#define HS_ENGINE_ANALYSIS_MEMBER_VERDICTS_H

#include "engine/analysis/drift.h"
#include "output/reader.h"

typedef struct hs_worst_member {
    size_t index;   /* from the file's first */
    int64_t number; /* in the whole ensemble */
    bool failed;
    double error; /* its largest energy error, or NaN */
    hs_verdict_kind verdict;
    double swept[HS_MAX_SWEEPS];
} hs_worst_member;

typedef struct hs_member_verdicts {
    size_t judged; /* all but the forbidden members */
    size_t counts[HS_DRIFT_SECULAR + 1];
    /* The one with the largest energy error; among those that failed, if any did. Ensembles only.
     */
    hs_worst_member worst;
} hs_member_verdicts;

/* For one method, in fixed memory. A lone member has the verdict `of_all`. Not all the members may
 * be forbidden. */
bool hs_member_verdicts_count(const hs_reader *file, size_t method, hs_verdict_kind of_all,
                              hs_member_verdicts *verdicts, hamsim_error *err);

#endif
