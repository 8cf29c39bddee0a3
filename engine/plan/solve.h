/* Solving for one initial value, so that a member starts with a given energy. */
#ifndef HS_ENGINE_PLAN_SOLVE_H
#define HS_ENGINE_PLAN_SOLVE_H

#include "engine/plan/plan.h"

/* Whether that takes a search, of a hundred evaluations or more, rather than a single one. */
bool hs_solve_searches(const hs_plan *plan);

/* Sets the value that the plan solves for. Returns false if none gives this energy. */
bool hs_solve(const hs_plan *plan, hs_solver *solver, double energy, const double *k, double *q,
              double *p);

#endif
