/* Finding where the expressions of events cross zero within a step, along its dense output. */
#ifndef HS_INTEGRATORS_STEPPING_CROSSINGS_H
#define HS_INTEGRATORS_STEPPING_CROSSINGS_H

#include "integrators/stepping/dense.h"

/* For one thread. */
typedef struct hs_finder hs_finder;

/* `directions` are as in hs_formula_event, and must stay where they are. */
hs_finder *hs_finder_new(int events, const int *directions, hamsim_error *err);
void hs_finder_free(hs_finder *finder);

/* Fails if memory has run out in some search. */
bool hs_finder_check(const hs_finder *finder, hamsim_error *err);

typedef struct hs_crossing {
    double event;
    double part; /* of the step that comes before it */
    double time;
    double state[]; /* q and p */
} hs_crossing;

/* Counts the crossings after the start of the step that `curve` follows, and up to its end. Those
 * beyond `last_part` of it may be left out. The curve's system must have the events. */
size_t hs_finder_search(hs_finder *finder, hs_dense *curve, double last_part);

/* Those of the last search, in the order of the run. */
const hs_crossing *hs_finder_crossing(const hs_finder *finder, size_t index);

#endif
