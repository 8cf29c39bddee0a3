/* Refusing a member that cannot start: one without a state, or on a singularity. */
#include "engine/plan/reader.h"
#include "integrators/stepping/first_step.h"

#include <math.h>

/* A vast ensemble is checked at members spread evenly through it, so that it starts promptly. A
 * bad member between them fails at its first step like any other. */
static size_t members_to_check(const hs_plan *plan)
{
    const size_t affordable = hs_affordable_members(plan);
    return plan->members < affordable ? plan->members : affordable;
}

typedef struct probe {
    double *k, *q, *p;
    double *results; /* dH/dq, dH/dp and H */
    hs_evaluator *evaluator;
    hs_solver *solver;
} probe;

static bool blame_member(hs_plan_reader *r, size_t member, const hs_setting *where)
{
    const hs_plan *plan = r->plan;
    if (where && plan->members == 1 && !plan->swept_count)
        return hs_blame(where, r->err);
    hs_text text = {0};
    hs_text_printf(&text, "member %zu", member);
    if (r->state->kind == HS_SCALAR)
        hs_text_printf(&text, ", row %zu of the numbers in %s",
                       member / (plan->members / plan->ensemble->rows) + 1, r->state->text);
    for (size_t s = 0; s < plan->swept_count; s++)
        hs_text_printf(&text, ", %s = %s", plan->swept_names[s],
                       hs_number_text(hs_plan_swept_value(plan, s, member)).text);
    HS_AUTO_FREE char *label = hs_text_finish(&text, r->err);
    if (label)
        hs_error_prefix(r->err, "%s", label);
    return hs_blame_location(hs_setting_find(r->root, "ensemble")->location, r->err);
}

/* What --set changed is the likelier cause. */
static const hs_setting *suspect(const hs_setting *state)
{
    for (size_t i = 0; i < state->count; i++)
        if (!state->items[i]->location.source->is_file)
            return state->items[i];
    return state;
}

/* Refuses a method of flows for bodies that have no dominant centre. */
static bool check_centre(hs_plan_reader *r, const hs_plan_method *method, const probe *at)
{
    const hs_plan *plan = r->plan;
    double share = 0;
    const size_t place = method->method->on_flows && plan->bodies.gravity == HS_MUTUAL_GRAVITY
                             ? hs_most_disturbed(plan->dof / 3, at->k, at->q, &share)
                             : 0;
    const size_t number = plan->bodies.numbers ? (size_t)plan->bodies.numbers[place] : place;
    return share <= HS_LARGEST_DISTURBANCE ||
           hs_refuse(r->err,
                     "the Wisdom-Holman and SABA methods need a dominant centre, about which the "
                     "bodies are listed outward, but the other forces on %s are %.2g times that of "
                     "the centre; use gauss(8) with step = \"auto\"",
                     hs_body_label(&plan->variables.bodies, number).text, share);
}

static bool check_methods(hs_plan_reader *r, size_t member, const probe *at)
{
    const hs_plan *plan = r->plan;
    const hs_evaluation start = {.k = at->k, at->q, at->p, .t = plan->schedule.start};
    for (size_t m = 0; m < plan->method_count; m++) {
        if (!check_centre(r, &plan->methods[m], at))
            return blame_member(r, member, hs_setting_find(r->root, "methods")->items[m]);
        hs_linkage linkage = plan->model->linkage;
        const hs_system transformed =
            hs_model_transformed(plan->model, &linkage, hs_plan_part_dof(plan));
        linkage.scale = plan->methods[m].rule.scale;
        const double scale = linkage.scale ? hs_step_scale_at(&transformed, start) : 1;
        if (scale > 0 && isfinite(scale))
            continue;
        const hs_setting *own =
            hs_setting_find(hs_setting_find(r->root, "methods")->items[m], "step_scale");
        hs_refuse(
            r->err,
            "the step scale must be positive, with finite derivatives, but at the start it is %g",
            scale);
        return blame_member(
            r, member, own ? own : hs_setting_find(hs_setting_find(r->root, "time"), "step_scale"));
    }
    return true;
}

/* Places the bodies again, for the sake of the one at fault. */
static bool check_bodies(hs_plan_reader *r, size_t member, const probe *at)
{
    const hs_plan *plan = r->plan;
    size_t body;
    const char *fault = r->origins ? hs_place_bodies(plan, member, at->k, at->results,
                                                     at->results + plan->dof, &body)
                                   : NULL;
    if (!fault)
        return true;
    hs_refuse(r->err, "%s", fault);
    return hs_blame_body(r, body, plan->variables.bodies.names[body]) ||
           (plan->swept_count && blame_member(r, member, NULL));
}

/* Where two bodies coincide, the force on the later one is not finite. */
static bool blame_collision(hs_plan_reader *r, const probe *at)
{
    const hs_plan *plan = r->plan;
    size_t place = plan->bodies.count - 1;
    while (place > 0 && isfinite(at->results[3 * place]))
        place--;
    return hs_blame_body(r, plan->bodies.numbers[place],
                         plan->variables.bodies.names[plan->bodies.numbers[place]]);
}

static bool check_member(hs_plan_reader *r, size_t member, const probe *at)
{
    const hs_plan *plan = r->plan;
    const int n = plan->dof;
    const char *reason = hs_ensemble_member(plan, at->solver, member, at->k, at->q, at->p);
    if (reason == hs_no_solution)
        return true;
    if (reason && !check_bodies(r, member, at))
        return false;
    if (!reason) {
        hs_evaluate_at(at->evaluator, (hs_evaluation){.k = at->k,
                                                      at->q,
                                                      at->p,
                                                      plan->schedule.start,
                                                      .energy = at->results + 2 * n,
                                                      .dH_dq = at->results,
                                                      .dH_dp = at->results + n});
        for (int i = 0; i <= 2 * n; i++)
            if (!isfinite(at->results[i]))
                reason = i == 2 * n ? "the start is on a singularity: H is not finite there"
                                    : "the start is on a singularity: the gradient of H is not "
                                      "finite there";
    }
    if (!reason)
        return check_methods(r, member, at);
    const hs_formula *formula = isnan(at->q[0]) ? NULL : plan->model->formula;
    HS_AUTO_FREE char *piece =
        formula ? hs_formula_find_singularity(formula, at->k, plan->schedule.start, at->q, at->p)
                : NULL;
    hs_error_set(r->err, HAMSIM_ERROR_INPUT, piece ? "%s, because of \"%s\"" : "%s", reason, piece);
    if (r->origins && plan->members == 1 && !isnan(at->q[0]))
        return blame_collision(r, at);
    return blame_member(r, member, suspect(r->state));
}

bool hs_check_members(hs_plan_reader *r)
{
    const hs_plan *plan = r->plan;
    const size_t n = plan->dof;
    HS_AUTO_FREE hs_evaluator *evaluator =
        hs_model_evaluator_new(plan->model, plan->dof, 4 * n + 1 + plan->parameter_values, r->err);
    HS_AUTO_FREE hs_solver *solver = hs_solver_new(plan, r->err);
    if (!evaluator || !solver)
        return false;
    double *x = evaluator->work;
    const probe at = {x + 4 * n + 1, x, x + n, x + 2 * n, evaluator, solver};
    if (!check_member(r, plan->allowed_member, &at))
        return false;
    if (!hs_model_verify(plan->model, plan->dof, at.k, plan->schedule.start, at.q, at.p, r->err))
        return hs_blame_location(r->model->location, r->err);
    const size_t checked = members_to_check(plan);
    for (size_t i = 1; i < checked; i++)
        if (!check_member(r, i * (plan->members - 1) / (checked - 1), &at))
            return false;
    return true;
}
