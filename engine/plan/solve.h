/* Solving for one initial value, so that a member starts with a given energy. */
#ifndef HS_ENGINE_PLAN_SOLVE_H
#define HS_ENGINE_PLAN_SOLVE_H

#include "engine/plan/plan.h"

/* Whether that takes a search, of a hundred evaluations or more, rather than a single one. */
bool hs_solve_searches(const hs_plan *plan);

/* Sets the value that the plan solves for. Returns false if none gives this energy. */
bool hs_solve(const hs_plan *plan, hs_solver *solver, double energy, const double *k, double *q,
              double *p);

bool hs_solve_binary128(const hs_plan *plan, hs_solver *solver, hs_quad energy, const hs_quad *k,
                        hs_quad *q, hs_quad *p);

/* Those of a model that has them, to turn velocities into momenta. False if memory runs out. */
bool hs_find_inverse_masses(const hs_plan *plan, const double *k, const double *q, const double *p,
                            double *w);
bool hs_find_inverse_masses_binary128(const hs_plan *plan, const hs_quad *k, const hs_quad *q,
                                      const hs_quad *p, hs_quad *w);

#endif
