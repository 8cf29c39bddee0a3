/* Which scales the members of a result have. */
#ifndef HS_OUTPUT_SCALE_CENSUS_H
#define HS_OUTPUT_SCALE_CENSUS_H

#include "output/reader.h"
#include "output/scale.h"

typedef struct hs_scale_census {
    size_t members[HS_SCALE_KINDS]; /* none are HS_SCALE_UNRECORDED */
    double least[HS_SCALE_KINDS], largest[HS_SCALE_KINDS];
} hs_scale_census;

/* `column` is an invariant, or else the energy's scales are counted. A file without rows has none,
 * and nor has a forbidden member. */
bool hs_scale_census_take(const hs_reader *reader, const hs_column *column, hs_range members,
                          hs_scale_census *census, hamsim_error *err);

#endif
