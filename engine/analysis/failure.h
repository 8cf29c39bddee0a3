/* One trajectory's failure, and its likeliest cause. */
#ifndef HS_ENGINE_ANALYSIS_FAILURE_H
#define HS_ENGINE_ANALYSIS_FAILURE_H

#include "output/reader.h"

typedef enum hs_cause {
    HS_CAUSE_UNKNOWN,    /* the file is from release 1.0 */
    HS_CAUSE_DERIVATIVE, /* it is not finite, at an ordinary point where H is */
    HS_CAUSE_DOMAIN,     /* H is not finite at an ordinary point */
    HS_CAUSE_SUDDEN,     /* a fixed step did well until shortly before */
    HS_CAUSE_STEP,       /* it never did, or the error grew without bound */
    HS_CAUSE_COLLAPSE,
    HS_CAUSES
} hs_cause;

typedef struct hs_failure {
    size_t method;
    int64_t member; /* its number in the whole ensemble */
    int status;
    double time;
    int dof; /* of the body that went wrong, or -1 */
    hs_cause cause;
} hs_failure;

bool hs_failure_read(const hs_reader *file, size_t method, size_t member, hs_failure *failure,
                     hamsim_error *err);

#endif
