/* Finding where the expressions of events cross zero within a step. The method itself goes from the
 * start of the step to each point that is tried, so a crossing is as accurate as the orbit. Those
 * points lie on one unbroken curve from end to end, however poor the method is. */
#ifndef HS_INTEGRATORS_STEPPING_CROSSINGS_H
#define HS_INTEGRATORS_STEPPING_CROSSINGS_H

#include "integrators/stepping/batch.h"

/* For one thread. */
typedef struct hs_finder hs_finder;

/* The system's evaluator must have the events. `directions` are as in hs_formula_event, and must
 * stay where they are. The scheme and the kernel take fixed steps of one member.
 * `repeats_step` says whether one of those is the very step that is searched. */
hs_finder *hs_finder_new(const hs_system *system, const hs_scheme *scheme, const hs_kernel *kernel,
                         bool repeats_step, int events, const int *directions, hamsim_error *err);
void hs_finder_free(hs_finder *finder);

/* Fails if memory has run out in some search. */
bool hs_finder_check(const hs_finder *finder, hamsim_error *err);

typedef struct hs_crossing {
    double event;
    double part; /* of the step that comes before it */
    double time;
    double state[]; /* q and p */
} hs_crossing;

/* Counts the crossings after the step's start and up to its end. Those beyond `last_part` of it may
 * be left out. */
size_t hs_finder_search(hs_finder *finder, const hs_past_step *step, const double *k,
                        double last_part);

/* Those of the last search, in the order of the run. */
const hs_crossing *hs_finder_crossing(const hs_finder *finder, size_t index);

#endif
