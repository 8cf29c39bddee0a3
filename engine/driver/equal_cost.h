/* time.equal_cost: steps that give every method about as many gradient evaluations. */
#ifndef HS_ENGINE_DRIVER_EQUAL_COST_H
#define HS_ENGINE_DRIVER_EQUAL_COST_H

#include "engine/plan/plan.h"
#include "support/notes.h"

/* The plan with those steps, for hs_plan_free. The first method keeps its step and sets the budget.
 * An implicit method's cost is measured on the first steps of one member, so the steps come out the
 * same in every shard, and whatever the end. Without plan->equal_cost, none changes. */
hs_plan *hs_cost_equalize(const hs_plan *plan, hs_notes notes, hamsim_error *err);

#endif
