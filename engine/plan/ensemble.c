#include "engine/plan/ensemble.h"
#include "support/numbers.h"

#include <math.h>

bool hs_plan_member(const hs_plan *plan, hs_solver *solver, size_t member, double *k, double *q,
                    double *p)
{
    return hs_ensemble_member(plan, solver, member, k, q, p) != hs_no_solution;
}

hs_member_outcome hs_plan_wide_member(const hs_plan *plan, hs_solver *solver, size_t member,
                                      double *k, double *q, double *p, double *low)
{
    const size_t n = plan->dof, values = plan->parameter_values;
    HS_AUTO_FREE hs_quad *exact = calloc(2 * n + values, sizeof *exact);
    const char *reason =
        exact ? hs_ensemble_member_binary128(plan, solver, member, exact + 2 * n, exact, exact + n)
              : hs_no_memory;
    if (reason == hs_no_memory)
        return HS_MEMBER_LACKS_MEMORY;
    hs_split_all(exact, n, q, low);
    hs_split_all(exact + n, n, p, low + n);
    hs_split_all(exact + 2 * n, values, k, k + values);
    return reason == hs_no_solution ? HS_MEMBER_FORBIDDEN : HS_MEMBER_ALLOWED;
}

void hs_ensemble_free(hs_ensemble *ensemble)
{
    if (!ensemble)
        return;
    for (size_t s = 0; s < HS_MAX_SWEEPS; s++)
        free(ensemble->sweeps[s].values);
    hs_values_free(ensemble->values);
    hs_ensemble_free(ensemble->low);
    free(ensemble->k);
    free(ensemble->states);
    free(ensemble->bodies);
    free(ensemble);
}
