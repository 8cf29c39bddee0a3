/* The error of an invariant I is |I - I0| / scale, whatever the units. The scale is |I0|, unless I0
 * is zero for all practical purposes. docs/output.md has the rule. */
#ifndef HS_OUTPUT_INVARIANT_H
#define HS_OUTPUT_INVARIANT_H

#include "output/reader.h"
#include "output/scale.h"

/* Fills scales[method][member] for a tile's methods and members. */
bool hs_invariant_scales(const hs_reader *reader, const hs_column *column, hs_box tile,
                         hs_scale *scales, hamsim_error *err);

/* |a - b|, or |a| if b is NULL. */
double hs_invariant_distance(const double *a, const double *b, size_t width);

#endif
