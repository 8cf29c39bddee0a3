/* Creating the datasets and attributes of a result file. For use inside output/ only. */
#ifndef HS_OUTPUT_SKELETON_H
#define HS_OUTPUT_SKELETON_H

#include "output/h5.h"
#include "output/schema.h"

bool hs_skeleton_build(hid_t file, const hs_schema *schema);

/* Shrinks a column's shape, first axes first, to a box of at most `values`. An axis that is cut
 * becomes a power of two, so that a larger box is made of whole smaller ones. */
void hs_skeleton_tile(hsize_t shape[HS_MAX_RANK], hsize_t values);

#endif
