/* time.equal_cost: steps that give every method about as many gradient evaluations. */
#ifndef HS_ENGINE_SIMULATION_EQUAL_COST_H
#define HS_ENGINE_SIMULATION_EQUAL_COST_H

#include "engine/plan/plan.h"
#include "support/notes.h"

/* Does nothing unless plan->equal_cost is set. The first method keeps its step and sets the budget.
 * An implicit method's cost is measured on the first steps of member 0, so the steps come out the
 * same in every shard, on every resume, and whatever the end. */
bool hs_cost_equalize(hs_plan *plan, hs_notes notes, hamsim_error *err);

#endif
