/* The `time` section, and each method's step. */
#include "engine/plan/reader.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Twice the rounding that engine/plan/schedule.c allows a time, so that no two grid points are one.
 */
double hs_time_resolution(double start, double time)
{
    return 4 * DBL_EPSILON * (fabs(start) + fabs(time));
}

static bool read_step(const hs_setting *setting, double *step, hamsim_error *err)
{
    return hs_setting_number(setting, step, err) &&
           (*step != 0 || hs_refuse_setting(setting, err, "must not be zero"));
}

/* The step that time.steps counts: time.step, or else that of the only method. */
static const hs_setting *counted_step(hs_plan_reader *r, const hs_setting *time)
{
    const hs_setting *methods = hs_setting_find(r->root, "methods");
    const hs_setting *own = methods->count == 1 ? hs_setting_find(methods->items[0], "step") : NULL;
    if (own && !hs_setting_find(time, "step"))
        return own;
    return hs_setting_require(time, "step", "0.01", r->err);
}

static bool read_end(hs_plan_reader *r, const hs_setting *time)
{
    hs_schedule *schedule = &r->plan->schedule;
    const hs_setting *steps = hs_setting_find(time, "steps");
    const hs_setting *end = steps ? steps : hs_setting_require(time, "end", "100", r->err);
    if (steps) {
        int64_t count = 0;
        double step = 0;
        if (!hs_setting_integer(steps, 1, (int64_t)HS_MAX_STEPS, &count, r->err) ||
            !read_step(counted_step(r, time), &step, r->err))
            return false;
        schedule->end = (double)(schedule->start + (hs_quad)count * step);
    } else if (!hs_setting_number(end, &schedule->end, r->err)) {
        return false;
    }
    if (!isfinite(fabs(schedule->start) + fabs(schedule->end)))
        return hs_refuse_setting(end, r->err, "the run is too long for double precision");
    if (fabs(schedule->end - schedule->start) <= hs_time_resolution(schedule->start, schedule->end))
        return hs_refuse_setting(end, r->err, "the run would end where it starts, at t = %s",
                                 hs_number_text(schedule->start).text);
    return true;
}

static bool read_method_step(hs_plan_reader *r, const hs_setting *setting, double *step)
{
    const hs_schedule *schedule = &r->plan->schedule;
    const double span = schedule->end - schedule->start;
    if (!read_step(setting, step, r->err))
        return false;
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

static bool same_expression(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += strspn(a, " \t\n");
        b += strspn(b, " \t\n");
        if (!*a || strncasecmp(a, b, 1) != 0)
            return *a == *b;
    }
}

static bool read_steps(hs_plan_reader *r, const hs_setting *time)
{
    hs_plan *plan = r->plan;
    const hs_setting *list = hs_setting_find(r->root, "methods");
    bool shared = false;
    for (size_t i = 0; i < plan->method_count; i++) {
        hs_plan_method *method = &plan->methods[i];
        const hs_setting *own = hs_setting_find(list->items[i], "step");
        const hs_setting *step = own ? own : hs_setting_require(time, "step", "0.01", r->err);
        method->own_step = own != NULL;
        if (!read_method_step(r, step, &method->step) ||
            ((own || !shared) &&
             !hs_add_numbers_fact(r, hs_setting_key(step).text, &method->step, 1)))
            return false;
        shared |= !own;
        for (const hs_plan_method *other = plan->methods; other < method; other++)
            if (other->step == method->step && same_expression(other->name, method->name))
                return hs_refuse_at(list->items[i]->location, r->err,
                                    "%s is listed twice with the same step", method->name);
    }
    const hs_setting *unused = shared ? NULL : hs_setting_find(time, "step");
    double step = 0;
    return !unused || hs_setting_find(time, "steps") ||
           (read_step(unused, &step, r->err) &&
            hs_add_warning(r, unused->location,
                           "time.step has no effect: each method has its own"));
}

bool hs_read_time(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    hs_setting *time = hs_setting_require(r->root, "time", "{ step = 0.01; end = 100; }", r->err);
    return time &&
           hs_setting_number(hs_setting_default(time, "start", "0", r->err), &plan->schedule.start,
                             r->err) &&
           hs_add_numbers_fact(r, "time.start", &plan->schedule.start, 1) && read_end(r, time) &&
           read_steps(r, time) &&
           hs_read_flag_fact(r, time, "equal_cost", "false", &plan->equal_cost);
}
