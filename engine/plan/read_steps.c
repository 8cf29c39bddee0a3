/* Each method's step: fixed, automatic, or following a step scale. A method's own key comes before
 * that of `time`. */
#include "engine/plan/reader.h"
#include "integrators/analysis/structure.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { STEP, TOLERANCE, MAX_STEP, STEP_SCALE, KEYS };
static const char *const key_names[KEYS] = {"step", "tolerance", "max_step", "step_scale"};

typedef struct step_reader {
    hs_plan_reader *r;
    hs_setting *time;
    bool used[KEYS]; /* whether that key of `time` has served some method */
} step_reader;

/* The setting that applies to a method, or NULL. */
static hs_setting *take(step_reader *s, const hs_setting *method, int key)
{
    hs_setting *own = hs_setting_find(method, key_names[key]);
    hs_setting *setting = own ? own : hs_setting_find(s->time, key_names[key]);
    s->used[key] |= setting && !own;
    return setting;
}

static bool read_length(hs_plan_reader *r, const hs_setting *setting, double *step, double *low)
{
    const hs_schedule *schedule = &r->plan->schedule;
    const double span = schedule->end - schedule->start;
    if (!hs_read_step(setting, step, low, r->err))
        return false;
    if (low && (*step < 0) != (span < 0))
        *low = -*low;
    *step = copysign(*step, span);
    if (span / *step > HS_MAX_STEPS * (1 + 2 * DBL_EPSILON))
        return hs_refuse_setting(setting, r->err, "%.4g steps are beyond the limit of %g",
                                 span / *step, HS_MAX_STEPS);
    if (fabs(*step) <= hs_time_resolution(schedule->start, schedule->end))
        return hs_refuse_setting(setting, r->err,
                                 "%g is too small for double precision to resolve at t = %g",
                                 fabs(*step), fmax(fabs(schedule->start), fabs(schedule->end)));
    return true;
}

static double least_tolerance(const hs_plan *plan)
{
    return hs_plan_is_wide(plan) ? HS_MIN_WIDE_TOLERANCE : HS_MIN_TOLERANCE;
}

static bool read_limit(step_reader *s, const hs_setting *group, int key, double *value)
{
    static const hamsim_parameter positive = {.flags = HAMSIM_POSITIVE};
    hamsim_error *err = s->r->err;
    const hs_setting *setting = take(s, group, key);
    if (!setting)
        return true;
    if (!hs_setting_number(setting, value, err))
        return false;
    const double least = least_tolerance(s->r->plan);
    double length;
    if (key == MAX_STEP)
        return hs_parameter_check(&positive, *value, setting, err) &&
               read_length(s->r, setting, &length, NULL);
    return (*value >= least && *value <= HS_MAX_TOLERANCE) ||
           hs_refuse_setting(
               setting, err,
               "the tolerance is relative, and must lie between %g and %g, but is %g; "
               "without one, the steps are good to round-off",
               least, HS_MAX_TOLERANCE, *value);
}

static bool read_automatic(step_reader *s, const hs_setting *group, hs_plan_method *method)
{
    hs_plan_reader *r = s->r;
    hs_step_rule *rule = &method->rule;
    const hs_setting *scale = hs_setting_find(group, "step_scale");
    if (scale)
        return hs_refuse_setting(
            scale, r->err,
            "needs a step that is a number, such as step = 0.05; automatic steps choose their own");
    if (!hs_use(r, method, HS_USES_VARYING_STEPS, group))
        return false;
    rule->stepping = HS_AUTOMATIC;
    method->step = copysign(1, r->plan->schedule.end - r->plan->schedule.start);
    if (!read_limit(s, group, TOLERANCE, &rule->tolerance) ||
        !read_limit(s, group, MAX_STEP, &rule->max_step))
        return false;
    const double steps = pow(rule->tolerance > 0 ? rule->tolerance : least_tolerance(r->plan),
                             -1.0 / (method->traits.order + 1));
    return steps < 1e4 ||
           hs_add_warning(
               r, group->location,
               "%s has order %d, so automatic steps to %s will number about %.0e for each radian "
               "of the motion; give a step, a looser tolerance or a method of higher order",
               method->name, method->traits.order,
               rule->tolerance > 0 ? "this tolerance" : "round-off", steps);
}

/* A splitting follows the scale reversibly, as all are symmetric. Any other method takes fixed
 * steps of a transformed H, which is not separable. */
static bool follow_scale(hs_plan_reader *r, const hs_setting *scale, hs_plan_method *it)
{
    it->rule.stepping = it->method->separable_only ? HS_REVERSIBLE : HS_TRANSFORMED;
    return (it->method->separable_only ||
            hs_method_find_traits(it->method, false, &it->traits, r->err)) &&
           hs_use(r, it, HS_USES_VARYING_STEPS, scale) && hs_use(r, it, HS_USES_STEP_SCALE, scale);
}

/* A scale of 1 is none, which is how one method does without that of `time`. */
static bool read_scale(step_reader *s, const hs_setting *group, hs_plan_method *method)
{
    hs_plan_reader *r = s->r;
    for (int key = TOLERANCE; key <= MAX_STEP; key++) {
        const hs_setting *own = hs_setting_find(group, key_names[key]);
        if (own)
            return hs_refuse_setting(own, r->err, "needs step = \"auto\" beside it");
    }
    const hs_setting *scale = take(s, group, STEP_SCALE);
    if (!scale || !strcmp(scale->text, "1"))
        return true;
    if (!follow_scale(r, scale, method))
        return false;
    int particle;
    HS_AUTO_FREE char *text = hs_translate_bodies(r, scale, &particle);
    if (!text)
        return false;
    if (particle != HS_NO_PARTICLE)
        return hs_refuse_setting(scale, r->err,
                                 "a test particle cannot set the steps of the other bodies; give "
                                 "it a small mass, or use step = \"auto\"");
    const hs_model *model = r->plan->model;
    method->rule.scale = hs_translate_step_scale(text, model->spec, hs_plan_part_dof(r->plan),
                                                 model->formula, &r->plan->pool, r->err);
    return method->rule.scale || hs_blame(scale, r->err);
}

static bool read_method(step_reader *s, const hs_setting *group, hs_plan_method *method)
{
    hs_plan_reader *r = s->r;
    method->own_step = hs_setting_find(group, "step") != NULL;
    if (!method->own_step && !hs_read_key(r, s->time, "step"))
        return false;
    const bool is_new = method->own_step || !s->used[STEP];
    const hs_setting *step = take(s, group, STEP);
    const hs_key_text key = hs_setting_key(step);
    if (hs_step_is_auto(step))
        return read_automatic(s, group, method) &&
               (!is_new || hs_fingerprint_add(r, key.text, "auto"));
    /* Under a step scale, the step is in other units than the time. */
    if (!read_scale(s, group, method) ||
        !(method->rule.scale
              ? hs_read_step(step, &method->step, NULL, r->err)
              : read_length(r, step, &method->step, HS_IF_WIDE(r, &method->step_low))))
        return false;
    method->step = copysign(method->step, r->plan->schedule.end - r->plan->schedule.start);
    return !is_new || hs_fingerprint_numbers(r, key.text, &method->step, 1);
}

static bool is_repeated(const hs_plan *plan, const hs_plan_method *method)
{
    const hs_step_rule *a = &method->rule;
    for (const hs_plan_method *other = plan->methods; other < method; other++) {
        const hs_step_rule *b = &other->rule;
        if (other->step == method->step && a->stepping == b->stepping &&
            a->tolerance == b->tolerance && a->max_step == b->max_step &&
            (!a->scale || !strcmp(a->scale->text, b->scale->text)) &&
            hs_text_same_expression(other->name, method->name))
            return true;
    }
    return false;
}

static bool check_unused(const step_reader *s)
{
    hs_plan_reader *r = s->r;
    for (int key = TOLERANCE; key < KEYS; key++) {
        const hs_setting *setting = hs_setting_find(s->time, key_names[key]);
        if (setting && !s->used[key])
            return hs_refuse_setting(
                setting, r->err,
                "applies to no method: it is for those without their own whose step is %s",
                key == STEP_SCALE ? "a number" : "\"auto\"");
    }
    const hs_setting *unused = s->used[STEP] ? NULL : hs_setting_find(s->time, "step");
    double step = 0;
    return !unused || hs_setting_find(s->time, "steps") ||
           ((hs_step_is_auto(unused) || hs_read_step(unused, &step, NULL, r->err)) &&
            hs_add_warning(r, unused->location,
                           "time.step has no effect: each method has its own"));
}

/* Whether the end is counted in a method's steps, and whether time.equal_cost needs its cost. */
static bool use_steps(const step_reader *s, hs_plan_method *method)
{
    const hs_plan *plan = s->r->plan;
    const hs_setting *steps = hs_setting_find(s->time, "steps");
    const bool is_counted = steps && (!method->own_step || !hs_setting_find(s->time, "step"));
    const bool is_costed = plan->equal_cost && (method == plan->methods || !method->own_step);
    return (!is_counted || hs_use(s->r, method, HS_USES_COUNTED_STEPS, steps)) &&
           (!is_costed ||
            hs_use(s->r, method, HS_USES_EQUAL_COST, hs_setting_find(s->time, "equal_cost")));
}

bool hs_read_steps(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    const hs_setting *list = hs_setting_find(r->root, "methods");
    step_reader s = {.r = r, .time = hs_setting_find(r->root, "time")};
    for (size_t m = 0; m < plan->method_count; m++) {
        hs_plan_method *method = &plan->methods[m];
        if (!read_method(&s, list->items[m], method))
            return false;
        if (is_repeated(plan, method))
            return hs_refuse_at(list->items[m]->location, r->err,
                                "%s is listed twice with the same step", method->name);
        plan->features |= method->rule.stepping != HS_FIXED ? HS_WITH_VARYING_STEPS : 0;
    }
    bool ok = check_unused(&s) &&
              hs_setting_flag(hs_read_key(r, s.time, "equal_cost"), &plan->equal_cost, r->err);
    for (size_t m = 0; ok && m < plan->method_count; m++)
        ok = use_steps(&s, &plan->methods[m]);
    return ok;
}
