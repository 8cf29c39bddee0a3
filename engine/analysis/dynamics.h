/* What a result's events and indicators come to, for one method. */
#ifndef HS_ENGINE_ANALYSIS_DYNAMICS_H
#define HS_ENGINE_ANALYSIS_DYNAMICS_H

#include "output/reader.h"

enum { HS_SUMMED_INDICATORS = 4 };

/* All but the spectrum. */
extern const hs_dataset_id hs_summed_indicators[HS_SUMMED_INDICATORS];

typedef struct hs_dynamics {
    size_t stopped;
    double mean_stop; /* the time; NaN if no member has stopped */
    int64_t crossings[HS_MAX_EVENTS];
    double indicators[HS_SUMMED_INDICATORS]; /* the mean of the members in the last row, or NaN */
} hs_dynamics;

bool hs_dynamics_read(const hs_reader *file, size_t method, hs_dynamics *dynamics,
                      hamsim_error *err);

#endif
