/* Where a run starts and ends. */
#include "engine/plan/reader.h"

#include <math.h>
#include <string.h>

bool hs_step_is_auto(const hs_setting *step)
{
    return step && !strcasecmp(step->text, "auto");
}

bool hs_read_step(const hs_setting *setting, double *step, double *low, hamsim_error *err)
{
    return hs_setting_parts(setting, step, low, err) &&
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

/* Without an end, the last of output.times is it. */
static const hs_setting *end_setting(hs_plan_reader *r, hs_setting *time)
{
    hs_setting *times = hs_setting_find(hs_setting_find(r->root, "output"), "times");
    const size_t count = times ? hs_setting_leaf_count(times) : 0;
    if (!count || hs_setting_find(time, "end"))
        return hs_setting_require(time, "end", "100", r->err);
    HS_AUTO_FREE hs_setting **leaves = hs_setting_leaves(times, r->err);
    hs_setting *end =
        leaves ? hs_setting_default(time, "end", leaves[count - 1]->text, r->err) : NULL;
    if (end)
        end->location = times->location;
    return end;
}

static bool read_end(hs_plan_reader *r, hs_setting *time)
{
    hs_schedule *schedule = &r->plan->schedule;
    const hs_setting *steps = hs_setting_find(time, "steps");
    const hs_setting *end = steps ? steps : end_setting(r, time);
    if (steps) {
        int64_t count = 0;
        double step = 0, low = 0;
        const hs_setting *counted = counted_step(r, time);
        if (hs_step_is_auto(counted))
            return hs_use(r, NULL, HS_USES_VARYING_STEPS, counted) &&
                   hs_use(r, NULL, HS_USES_COUNTED_STEPS, steps);
        if (!hs_read_integer(r, steps, &count) ||
            !hs_read_step(counted, &step, HS_IF_WIDE(r, &low), r->err))
            return false;
        const hs_quad exact =
            hs_joined(schedule->start, schedule->start_low) + count * hs_joined(step, low);
        schedule->end = (double)exact;
        schedule->end_low = hs_low_part(exact);
    } else if (!hs_setting_parts(end, &schedule->end, HS_IF_WIDE(r, &schedule->end_low), r->err)) {
        return false;
    }
    if (!isfinite(fabs(schedule->start) + fabs(schedule->end)))
        return hs_refuse_setting(end, r->err, "the run is too long for double precision");
    if (fabs(schedule->end - schedule->start) <= hs_time_resolution(schedule->start, schedule->end))
        return hs_refuse_setting(end, r->err, "the run would end where it starts, at t = %s",
                                 hs_number_text(schedule->start).text);
    return true;
}

bool hs_read_time(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    const bool has_times = hs_setting_find(hs_setting_find(r->root, "output"), "times");
    hs_setting *time = has_times ? hs_read_section(r, "time")
                                 : hs_setting_require(r->root, "time", "{ end = 100; }", r->err);
    return time &&
           hs_setting_parts(hs_read_key(r, time, "start"), &plan->schedule.start,
                            HS_IF_WIDE(r, &plan->schedule.start_low), r->err) &&
           read_end(r, time);
}
