#include "engine/observers/events_config.h"

#include "support/spelling.h"

#include <stdio.h>
#include <string.h>

const hs_key hs_events_keys[] = {
    {"events", .type = HS_KEY_GROUPS},
    {"events.name", .type = HS_KEY_TEXT},
    {"events.when", .type = HS_KEY_TEXT},
    {"events.direction", HS_KEY_CHOICE, HS_ALWAYS_COMPARED, "both",
     .words = {"falling", "both", "rising"}},
    {"events.action", HS_KEY_CHOICE, HS_COMPARED_AS_READ, "record", .words = {"record", "stop"}},
    {"events.limit", HS_KEY_INTEGER, HS_COMPARED_AS_READ, .least = 1, (int64_t)HS_MAX_STEPS},
    {0},
};

static bool read_name(hs_plan_reader *r, const hs_setting *list, size_t index, hs_text *names)
{
    char fallback[32];
    snprintf(fallback, sizeof fallback, "event%zu", index);
    hs_setting *name = hs_setting_default(list->items[index], "name", fallback, r->err);
    if (!name)
        return false;
    if (!hs_expr_is_name(name->text))
        return hs_refuse_setting(name, r->err,
                                 "\"%.80s\" cannot name an event: use up to %d letters, digits and "
                                 "_, starting with a letter",
                                 name->text, HS_EXPR_MAX_NAME);
    for (size_t before = 0; before < index; before++)
        if (!strcmp(hs_setting_find(list->items[before], "name")->text, name->text))
            return hs_refuse_setting(name, r->err, "another event is called \"%s\" already",
                                     name->text);
    hs_text_printf(names, "%s%s", index ? "," : "", name->text);
    return true;
}

/* A limit stops a member whatever the action, and the action "stop" is a limit of 1 otherwise. */
static bool read_limit(hs_plan_reader *r, hs_setting *group, int index, int64_t *limit)
{
    const hs_setting *given = hs_setting_find(group, "limit");
    size_t stops = 0;
    if (!hs_read_choice(r, hs_read_key(r, group, "action"), &stops))
        return false;
    *limit = (int64_t)stops;
    char key[48];
    snprintf(key, sizeof key, "events[%d].limit", index);
    return (!given || hs_read_integer(r, given, limit)) &&
           (!*limit || hs_fingerprint_add(r, key, "%lld", (long long)*limit));
}

static bool read_event(hs_plan_reader *r, hs_setting *group, hs_events *events,
                       hs_formula_event *event)
{
    const int index = events->count++;
    hs_setting *when = hs_setting_require(group, "when", "\"q[0]\"", r->err);
    size_t direction = 0;
    if (!when || !hs_read_choice(r, hs_read_key(r, group, "direction"), &direction) ||
        !read_limit(r, group, index, &events->limits[index]))
        return false;
    if (strpbrk(when->text, "=<>") && !strchr(when->text, '('))
        return hs_refuse_setting(
            when, r->err,
            "is an expression that crosses zero, not a condition; for a = b or a > b, write a - b");
    events->may_stop |= events->limits[index] > 0;
    event->direction = events->directions[index] = (int)direction - 1;
    return (event->when = hs_plan_keep(r, hs_translate_bodies(r, when, &events->particles[index])));
}

static bool translate(hs_plan_reader *r, const hs_setting *list, hs_events *events,
                      const hs_formula_event *each)
{
    hs_model *model = r->plan->model;
    const int n = hs_plan_part_dof(r->plan);
    hs_formula_culprit culprit = NULL;
    events->translation = hs_translate_events(each, events->count, model->spec, n, model->formula,
                                              &r->plan->pool, &culprit, r->err);
    const hs_setting *owner = list;
    for (int e = 0; e < events->count; e++)
        owner = each[e].when == culprit ? hs_setting_find(list->items[e], "when") : owner;
    return events->translation || hs_blame(owner, r->err);
}

/* It may become one later, so this is no error. */
static bool warn_of_no_number(hs_plan_reader *r, const hs_setting *list, const hs_events *events)
{
    const hs_plan *plan = r->plan;
    const size_t n = plan->dof;
    hs_linkage linkage = plan->model->linkage;
    linkage.events = events->translation;
    const hs_system system = hs_model_system(plan->model, &linkage, hs_plan_part_dof(plan), false);
    HS_AUTO_FREE hs_evaluator *evaluator =
        hs_evaluator_new(&system, 2 * n + plan->parameter_values, r->err);
    HS_AUTO_FREE hs_solver *solver = hs_solver_new(plan, r->err);
    if (!evaluator || !solver)
        return false;
    double values[HS_EVENT_PARTS * HS_MAX_EVENTS], *y = evaluator->work;
    hs_plan_member(plan, solver, plan->allowed_member, y + 2 * n, y, y + n);
    hs_evaluate_at(
        evaluator,
        (hs_evaluation){.k = y + 2 * n, y, y + n, plan->schedule.start, .events = values});
    for (int e = 0; e < events->count; e++)
        if (isnan(values[e]) &&
            !hs_add_warning(r, list->items[e]->location,
                            "events[%d].when is not a number at the start, and crosses nothing "
                            "while that lasts",
                            e))
            return false;
    return true;
}

static bool warn_of_no_stops(hs_plan_reader *r, const hs_setting *list, const hs_events *events)
{
    for (int e = 0; e < events->count; e++)
        if (events->limits[e] &&
            !hs_add_warning(r, list->items[e]->location,
                            "events[%d] stops no member here, as the states are compared at "
                            "time.end; make that earlier than any stop",
                            e))
            return false;
    return true;
}

bool hs_events_read(hs_plan_reader *r, void **settings)
{
    hs_plan *plan = r->plan;
    const hs_setting *list = hs_setting_find(r->root, "events");
    if (!list || !list->count)
        return true;
    if (list->count > HS_MAX_EVENTS)
        return hs_refuse_setting(list, r->err, "%zu events are beyond the limit of %d", list->count,
                                 HS_MAX_EVENTS);
    hs_formula_event each[HS_MAX_EVENTS] = {0};
    hs_events *events = hs_plan_alloc(r, 1, sizeof *events);
    hs_text names = {0};
    bool ok = events;
    for (size_t i = 0; ok && i < list->count; i++)
        ok = read_event(r, list->items[i], events, &each[i]) && read_name(r, list, i, &names);
    if (!ok || plan->purpose == HS_FOR_END_STATES) {
        free(names.data);
        return ok && warn_of_no_stops(r, list, events);
    }
    *settings = events;
    plan->features |= HS_WITH_EVENTS;
    plan->widths[HS_DATA_EVENT_COUNT] = list->count;
    return (plan->event_names = hs_plan_keep(r, hs_text_finish(&names, r->err))) &&
           translate(r, list, events, each) && warn_of_no_number(r, list, events);
}
