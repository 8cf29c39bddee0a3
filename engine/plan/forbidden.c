/* Looking through an ensemble for the members that no solved value gives their energy. */
#include "engine/plan/reader.h"
#include "engine/plan/solve.h"

#include <math.h>

/* H may cost n^2, and a search evaluates it many times. */
size_t hs_affordable_members(const hs_plan *plan)
{
    const double evaluations = hs_solve_searches(plan) ? 256 : 1;
    return (size_t)fmax(8, fmin(0x1p22, 0x1p30 / plan->dof / plan->dof) / evaluations);
}

/* Looks at so many members, spread evenly over a range, or until one is allowed. */
typedef struct survey {
    hs_range members;
    size_t count;
    bool until_allowed;
    size_t forbidden, last;
} survey;

static bool take_survey(const hs_plan *plan, survey *self, hamsim_error *err)
{
    const size_t n = plan->dof;
    HS_AUTO_FREE hs_solver *solver = hs_solver_new(plan, err);
    HS_AUTO_FREE double *y = hs_alloc(2 * n + plan->parameter_values, sizeof *y, err);
    if (!solver || !y)
        return false;
    self->count = self->count < self->members.count ? self->count : self->members.count;
    self->forbidden = 0;
    for (size_t i = 0; i < self->count; i++) {
        self->last =
            self->members.first + (i ? i * (self->members.count - 1) / (self->count - 1) : 0);
        if (!hs_plan_member(plan, solver, self->last, y + 2 * n, y, y + n))
            self->forbidden++;
        else if (self->until_allowed)
            break;
    }
    return true;
}

bool hs_plan_count_forbidden(const hs_plan *plan, hs_range members, hs_forbidden_count *count,
                             hamsim_error *err)
{
    survey some = {members, .count = hs_affordable_members(plan)};
    *count = (hs_forbidden_count){.is_exact = true};
    if (!plan->ensemble->unknown.is_set || !members.count)
        return true;
    if (!take_survey(plan, &some, err))
        return false;
    *count = (hs_forbidden_count){some.forbidden * members.count / some.count,
                                  some.count == members.count};
    return true;
}

/* A wrong derivative hides every root, and is then the thing to report. */
static bool verify_unsolved(hs_plan_reader *r)
{
    hs_ensemble ensemble = *r->plan->ensemble;
    hs_plan unsolved = *r->plan;
    ensemble.unknown.is_set = false;
    unsolved.ensemble = &ensemble;
    const size_t n = unsolved.dof;
    HS_AUTO_FREE double *y = hs_alloc(2 * n + unsolved.parameter_values, sizeof *y, r->err);
    if (!y)
        return false;
    hs_plan_member(&unsolved, NULL, 0, y + 2 * n, y, y + n);
    return hs_model_verify(unsolved.model, unsolved.dof, y + 2 * n, unsolved.schedule.start, y,
                           y + n, r->err) ||
           hs_blame_location(r->model->location, r->err);
}

static bool refuse_all(hs_plan_reader *r)
{
    const hs_setting *where = r->energy ? r->energy : r->solve;
    if (r->plan->members > 1)
        return hs_refuse_setting(where, r->err,
                                 "all %zu members are forbidden: in none of them does any value of "
                                 "%s give the energy",
                                 r->plan->members, r->solve->text);
    return hs_refuse_setting(
        where, r->err, "the start is forbidden: no value of %s gives this energy", r->solve->text);
}

bool hs_find_allowed_member(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    if (!r->solve)
        return true;
    survey look = {{0, plan->members}, hs_affordable_members(plan), .until_allowed = true};
    if (!take_survey(plan, &look, r->err))
        return false;
    if (look.forbidden == look.count && look.count < plan->members) {
        look.count = plan->members;
        if (!take_survey(plan, &look, r->err))
            return false;
    }
    plan->allowed_member = look.last;
    return look.forbidden < look.count || (verify_unsolved(r) && refuse_all(r));
}
