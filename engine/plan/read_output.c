/* The `output` and `checkpoint` sections. */
#include "engine/plan/reader.h"

#include <math.h>
#include <string.h>

enum { DEFAULT_SAMPLES = 1000 };

static bool read_file_name(hs_plan_reader *r, hs_setting *output)
{
    const char *path = r->root->location.source->name, *slash = strrchr(path, '/');
    const char *base = slash ? slash + 1 : path, *dot = strrchr(base, '.');
    const size_t length =
        dot && dot > base && strcmp(dot, ".h5") != 0 ? (size_t)(dot - base) : strlen(base);
    HS_AUTO_FREE char *fallback = hs_format(r->err, "%.*s.h5", (int)length, base);
    const hs_setting *file = fallback ? hs_setting_default(output, "file", fallback, r->err) : NULL;
    r->plan->output_file = file ? hs_plan_keep(r, hs_format(r->err, "%s", file->text)) : NULL;
    return r->plan->output_file != NULL;
}

static bool read_interval(hs_plan_reader *r, const hs_setting *setting)
{
    hs_schedule *schedule = &r->plan->schedule;
    if (!hs_setting_parts(setting, &schedule->interval, HS_IF_WIDE(r, &schedule->interval_low),
                          r->err))
        return false;
    if (schedule->end < schedule->start && schedule->interval < 0) {
        schedule->interval = -schedule->interval;
        schedule->interval_low = -schedule->interval_low;
    }
    if (schedule->interval <= 0)
        return hs_refuse_setting(setting, r->err, "must be positive, but is %s", setting->text);
    const double count = hs_schedule_count(schedule->start, schedule->end, schedule->interval);
    if (count > HS_MAX_SAMPLES)
        return hs_refuse_setting(setting, r->err, "%.4g samples are beyond the limit of %g", count,
                                 HS_MAX_SAMPLES);
    schedule->samples = (int64_t)count;
    return true;
}

static const hs_setting *samples_setting(hs_plan_reader *r, hs_setting *output)
{
    double most_steps = 1;
    for (size_t i = 0; i < r->plan->method_count; i++)
        most_steps = fmax(most_steps, r->plan->methods[i].rule.stepping != HS_FIXED
                                          ? INFINITY
                                          : (double)hs_schedule_steps(&r->plan->schedule,
                                                                      r->plan->methods[i].step));
    return hs_setting_default(output, "samples",
                              hs_number_text(fmin(DEFAULT_SAMPLES, most_steps)).text, r->err);
}

static void start_log_spacing(hs_plan *plan)
{
    const hs_schedule *schedule = &plan->schedule;
    const double span = fabs(schedule->end - schedule->start);
    double largest = 0;
    for (size_t i = 0; i < plan->method_count; i++)
        if (plan->methods[i].rule.stepping == HS_FIXED)
            largest = fmax(largest, fabs(plan->methods[i].step));
    plan->schedule.log_first = fmin(largest > 0 ? largest : span / 1e6, span / 2);
}

/* The start is row 0 whether it is listed or not, and the end is the last row. */
static bool read_times(hs_plan_reader *r, hs_setting *list)
{
    hs_schedule *schedule = &r->plan->schedule;
    const size_t count = hs_setting_leaf_count(list);
    const double direction = copysign(1, schedule->end - schedule->start);
    HS_AUTO_FREE hs_setting **leaves = hs_setting_leaves(list, r->err);
    if (!count)
        return hs_refuse_setting(list, r->err, "must not be empty");
    if (!leaves ||
        !(schedule->times = hs_plan_alloc(r, count, (1 + schedule->wide) * sizeof(double))))
        return false;
    schedule->times_low = HS_IF_WIDE(r, schedule->times + count);
    double last = schedule->start;
    for (size_t i = 0; i < count; i++) {
        double time;
        if (!hs_setting_parts(leaves[i], &time,
                              HS_IF_WIDE(r, schedule->times_low + schedule->samples), r->err))
            return false;
        const double resolution = hs_time_resolution(schedule->start, time) / 2;
        if (i == 0 && time == schedule->start)
            continue;
        if (direction * (time - last) <= resolution)
            return hs_refuse_setting(
                leaves[i], r->err, "%s does not come after %s, in a run from %s to %s",
                leaves[i]->text, hs_number_text(last).text, hs_number_text(schedule->start).text,
                hs_number_text(schedule->end).text);
        if (direction * (time - schedule->end) > resolution)
            return hs_refuse_setting(leaves[i], r->err, "%s lies beyond the end of the run, at %s",
                                     leaves[i]->text, hs_number_text(schedule->end).text);
        last = schedule->times[schedule->samples++] = time;
    }
    schedule->samples +=
        direction * (schedule->end - last) > hs_time_resolution(schedule->start, last) / 2;
    return true;
}

/* The gaps and the resolution both vary monotonically, so the first and last full gaps decide. */
static bool check_resolution(hs_plan_reader *r, const hs_setting *setting)
{
    const hs_schedule *schedule = &r->plan->schedule;
    const int64_t ends[] = {1, 2, schedule->samples - (schedule->interval > 0)};
    for (size_t i = 0; i < HS_COUNT(ends); i++) {
        if (ends[i] < 1 || ends[i] > ends[2])
            continue;
        const double time = hs_schedule_time(schedule, ends[i]);
        if (fabs(time - hs_schedule_time(schedule, ends[i] - 1)) <=
            hs_time_resolution(schedule->start, time) / 2)
            return hs_refuse_setting(
                setting, r->err,
                "the samples are too close for double precision to tell apart at t = %g", time);
    }
    return true;
}

static bool read_sampling(hs_plan_reader *r, hs_setting *output)
{
    const hs_setting *spacing = hs_read_key(r, output, "spacing");
    size_t is_log;
    if (!hs_read_choice(r, spacing, &is_log))
        return false;
    const hs_setting *interval = hs_setting_find(output, "interval");
    hs_setting *times = hs_setting_find(output, "times");
    if ((interval || times) && is_log)
        return hs_refuse_setting(spacing, r->err, "log needs output.samples, not output.%s",
                                 times ? "times" : "interval");
    if (times)
        return read_times(r, times);
    if (interval)
        return read_interval(r, interval) && check_resolution(r, interval);
    if (is_log)
        start_log_spacing(r->plan);
    const hs_setting *samples = samples_setting(r, output);
    return hs_read_integer(r, samples, &r->plan->schedule.samples) && check_resolution(r, samples);
}

static bool read_checkpoint(hs_plan_reader *r)
{
    static const hamsim_parameter rule = {.flags = HAMSIM_NONNEGATIVE};
    const hs_setting *every = hs_read_key(r, hs_read_section(r, "checkpoint"), "every");
    return hs_setting_number(every, &r->plan->checkpoint_every, r->err) &&
           hs_parameter_check(&rule, r->plan->checkpoint_every, every, r->err);
}

bool hs_read_output(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    if (plan->purpose != HS_FOR_RESULT) { /* the start and the end, as q and p */
        plan->schedule.samples = 1;
        plan->features = (plan->features | HS_WITH_STATES) & ~HS_WITH_VELOCITIES;
        return true;
    }
    hs_setting *output = hs_read_section(r, "output");
    int64_t compression = 0;
    bool states = false;
    const bool ok = output && read_file_name(r, output) && read_sampling(r, output) &&
                    hs_setting_flag(hs_read_key(r, output, "states"), &states, r->err) &&
                    hs_read_integer(r, hs_read_key(r, output, "compression"), &compression);
    plan->compression = (int)compression;
    plan->features |= states ? HS_WITH_STATES : 0;
    return ok && read_checkpoint(r);
}
