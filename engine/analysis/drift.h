/* Whether an energy error is bounded, walks at random or drifts. docs/studies.md gives the rules.
 */
#ifndef HS_ENGINE_DRIFT_H
#define HS_ENGINE_DRIFT_H

#include "engine/analysis/trace.h"

/* With fewer, not counting the start, the verdict is undetermined. */
enum { HS_FEWEST_SAMPLES = 8 };

typedef enum hs_verdict_kind {
    HS_DRIFT_UNDETERMINED,
    HS_DRIFT_BOUNDED,
    HS_DRIFT_RANDOM_WALK,
    HS_DRIFT_SECULAR,
} hs_verdict_kind;

typedef struct hs_verdict {
    hs_verdict_kind kind;
    const char *doubt; /* why it is undetermined, or NULL */
    double exponent;   /* the largest error so far grows as t to this power; or NaN */
    double rate;       /* the mean change of the signed error per unit of elapsed time; or NaN */
} hs_verdict;

/* What is known of a run besides its errors. */
typedef struct hs_verdict_context {
    double steps, order;
    bool few_turns; /* the sampled states go round only a few times */
    bool all_failed;
    bool wide; /* it is in double-double, where round-off is that much smaller */
} hs_verdict_context;

hs_verdict hs_verdict_reach(const hs_trace *trace, hs_verdict_context context);

/* The kind alone, for a run of many turns. With few, it is undetermined if *turns_matter. */
hs_verdict_kind hs_verdict_kind_of(const hs_trace *trace, hs_verdict_context context,
                                   bool *turns_matter);

/* Whether the samples follow the error closely, so that `few_turns` can matter. */
bool hs_drift_is_resolved(const hs_trace *trace);

/* The growth exponent of an error that may saturate, such as the global error, while it is small.
 */
double hs_drift_early_exponent(const hs_trace *trace);

const char *hs_verdict_name(hs_verdict_kind kind);

#endif
