/* Refusing a member that cannot start: one without a state, or on a singularity. */
#include "engine/plan/reader.h"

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
    const hs_unit *unit;
    void *scratch;
    hs_solver *solver;
} probe;

static bool blame_member(hs_plan_reader *r, size_t member, const hs_setting *where)
{
    const hs_plan *plan = r->plan;
    if (plan->members == 1 && !plan->swept_count)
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

/* Unlike an asteroid that passes a planet, a moon would never be resolved. */
static bool check_moons(hs_plan_reader *r, size_t m)
{
    const hs_plan *plan = r->plan;
    for (size_t body = 1; plan->methods[m].method->on_flows && body < plan->bodies.count; body++)
        if (plan->bodies.primaries[body] > 0)
            return hs_refuse_at(hs_setting_find(r->root, "methods")->items[m]->location, r->err,
                                "the Wisdom-Holman and SABA methods need one dominant centre, but "
                                "%s goes about another body; use gauss(8) with step = \"auto\"",
                                hs_body_label(&plan->variables.bodies, body).text);
    return true;
}

static bool check_methods(hs_plan_reader *r, size_t member, const probe *at)
{
    const hs_plan *plan = r->plan;
    const hs_evaluation start = {.n = hs_plan_part_dof(plan),
                                 .host = plan->model->host,
                                 .k = at->k,
                                 .q = at->q,
                                 .p = at->p,
                                 .t = plan->schedule.start};
    for (size_t m = 0; m < plan->method_count; m++) {
        if (!check_moons(r, m))
            return false;
        if (!hs_flows_check_start(plan->model, plan->methods[m].method, plan->dof, at->k, at->q,
                                  &plan->variables.bodies, plan->bodies.numbers, r->err))
            return blame_member(r, member, hs_setting_find(r->root, "methods")->items[m]);
        const hs_step_rule *rule = &plan->methods[m].rule;
        const double scale = rule->scaled ? hs_step_rule_scale_at(rule, start) : 1;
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

/* It may become one later, so this is no error. */
static bool warn_of_undefined_events(hs_plan_reader *r, const probe *at)
{
    const hs_plan *plan = r->plan;
    double values[HS_EVENT_PARTS * HS_MAX_EVENTS];
    const hs_evaluation start = {hs_plan_part_dof(plan), plan->model->host, at->k, at->q, at->p,
                                 plan->schedule.start,   .events = values};
    if (plan->events.count)
        plan->events.evaluator->evaluate(&start, at->scratch);
    for (int e = 0; e < plan->events.count; e++)
        if (isnan(values[e]) &&
            !hs_add_warning(r, hs_setting_find(r->root, "events")->items[e]->location,
                            "events[%d].when is not a number at the start, and crosses nothing "
                            "while that lasts",
                            e))
            return false;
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
        const hs_evaluation evaluation = {.n = n,
                                          .host = plan->model->host,
                                          .k = at->k,
                                          .q = at->q,
                                          .p = at->p,
                                          .t = plan->schedule.start,
                                          .dH_dq = at->results,
                                          .dH_dp = at->results + n,
                                          .energy = at->results + 2 * n};
        at->unit->evaluate(&evaluation, at->scratch);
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
    const hs_unit *unit = hs_model_evaluator(plan->model, plan->dof);
    HS_AUTO_FREE void *scratch = hs_alloc_aligned(unit->scratch_bytes(plan->dof), 1, r->err);
    HS_AUTO_FREE double *x = hs_alloc(4 * n + 1 + plan->parameter_values, sizeof *x, r->err);
    HS_AUTO_FREE hs_solver *solver = hs_solver_new(plan, r->err);
    if (!scratch || !x || !solver)
        return false;
    const probe at = {.q = x,
                      .p = x + n,
                      .results = x + 2 * n,
                      .k = x + 4 * n + 1,
                      .unit = unit,
                      .scratch = scratch,
                      .solver = solver};
    if (!check_member(r, plan->allowed_member, &at) || !warn_of_undefined_events(r, &at))
        return false;
    if (!hs_model_verify(plan->model, plan->dof, at.k, plan->schedule.start, at.q, at.p, r->err))
        return hs_blame_location(r->model->location, r->err);
    const size_t checked = members_to_check(plan);
    for (size_t i = 1; i < checked; i++)
        if (!check_member(r, i * (plan->members - 1) / (checked - 1), &at))
            return false;
    return true;
}
