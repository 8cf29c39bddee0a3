/* The `events` list. */
#include "engine/plan/reader.h"

#include "support/spelling.h"

#include <stdio.h>
#include <string.h>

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
    return hs_add_text_fact(r, name);
}

/* A limit stops a member whatever the action, and the action "stop" is a limit of 1 otherwise. */
static bool read_limit(hs_plan_reader *r, hs_setting *group, int64_t *limit)
{
    static const char *const actions[] = {"record", "stop"};
    const hs_setting *given = hs_setting_find(group, "limit");
    size_t stops;
    if (!hs_read_choice(hs_setting_default(group, "action", "record", r->err), "action", actions,
                        HS_COUNT(actions), &stops, r->err))
        return false;
    *limit = (int64_t)stops;
    return !given || hs_setting_integer(given, 1, (int64_t)HS_MAX_STEPS, limit, r->err);
}

static bool read_event(hs_plan_reader *r, hs_setting *group, int index, hs_formula_event *event)
{
    static const char *const directions[] = {"falling", "both", "rising"};
    hs_plan_events *events = &r->plan->events;
    hs_setting *when = hs_setting_require(group, "when", "\"q[0]\"", r->err);
    size_t direction;
    if (!when || !hs_add_text_fact(r, when) ||
        !hs_read_choice(hs_setting_default(group, "direction", "both", r->err), "direction",
                        directions, HS_COUNT(directions), &direction, r->err) ||
        !read_limit(r, group, &events->limits[index]))
        return false;
    if (strpbrk(when->text, "=<>") && !strchr(when->text, '('))
        return hs_refuse_setting(
            when, r->err,
            "is an expression that crosses zero, not a condition; for a = b or a > b, write a - b");
    *event = (hs_formula_event){hs_translate_bodies(r, when, &events->particles[index]),
                                events->directions[index] = (int)direction - 1};
    if (!event->when)
        return false;
    events->may_stop |= events->limits[index] > 0;
    char key[2][48];
    snprintf(key[0], sizeof key[0], "events[%d].direction", index);
    snprintf(key[1], sizeof key[1], "events[%d].limit", index);
    return hs_add_fact(r, key[0], "%s", directions[direction]) &&
           (!events->limits[index] ||
            hs_add_fact(r, key[1], "%lld", (long long)events->limits[index]));
}

static bool compile(hs_plan_reader *r, const hs_setting *list, const hs_formula_event *events)
{
    hs_plan *plan = r->plan;
    hs_formula_culprit culprit;
    HS_AUTO_FREE char *text =
        hs_events_to_c(events, plan->events.count, plan->model->spec, hs_plan_part_dof(plan),
                       plan->model->formula, &culprit, r->err);
    const hs_program *plain =
        text ? hs_model_variant(plan->model, hs_plan_part_dof(plan), NULL, text, r->err) : NULL;
    if (!plain) {
        const hs_setting *owner = list;
        for (int e = 0; e < plan->events.count; e++)
            owner = events[e].when == culprit ? hs_setting_find(list->items[e], "when") : owner;
        return hs_blame(owner, r->err);
    }
    plan->events.evaluator = hs_program_evaluator(plain);
    for (hs_plan_method *it = plan->methods; it < plan->methods + plan->method_count; it++) {
        const char *scale = it->rule.scaled ? hs_program_source_of(it->rule.scaled).scale : NULL;
        if (!(it->with_events =
                  hs_model_variant(plan->model, hs_plan_part_dof(plan), scale, text, r->err)))
            return hs_blame(list, r->err);
    }
    return true;
}

bool hs_read_events(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    const hs_setting *list = hs_setting_find(r->root, "events");
    if (!list || !list->count)
        return true;
    if (list->count > HS_MAX_EVENTS)
        return hs_refuse_setting(list, r->err, "%zu events are beyond the limit of %d", list->count,
                                 HS_MAX_EVENTS);
    hs_formula_event events[HS_MAX_EVENTS] = {0};
    hs_text names = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < list->count; i++)
        ok = read_event(r, list->items[i], (int)i, &events[i]) && read_name(r, list, i, &names);
    if (!ok)
        free(names.data);
    plan->events.count = (int)list->count;
    plan->features |= HS_WITH_EVENTS;
    ok = ok && (plan->events.names = hs_text_finish(&names, r->err)) && compile(r, list, events);
    for (size_t i = 0; i < list->count; i++)
        free((char *)events[i].when);
    return ok;
}
