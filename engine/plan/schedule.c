#include "engine/plan/schedule.h"

int64_t hs_schedule_steps(const hs_schedule *schedule, double step)
{
    const hs_position end = hs_position_of(schedule->start, step, schedule->end);
    return end.steps + (end.rest != 0);
}

double hs_schedule_count(double start, double end, double interval)
{
    const double estimate = fabs(end - start) / interval;
    if (!(estimate < 0x1p62))
        return estimate;
    const hs_schedule span = {.start = start, .end = end};
    return fmax(1, (double)hs_schedule_steps(&span, copysign(interval, end - start)));
}

static double rounded_time(const hs_schedule *schedule, int64_t sample)
{
    if (sample <= 0)
        return schedule->start;
    if (sample >= schedule->samples)
        return schedule->end;
    if (schedule->times)
        return schedule->times[sample - 1];
    const long double span = (long double)schedule->end - schedule->start;
    const int direction = span < 0 ? -1 : 1;
    if (schedule->interval > 0)
        return (double)(schedule->start + (long double)sample * schedule->interval * direction);
    if (schedule->log_first > 0) {
        const double fraction = (double)(sample - 1) / (double)(schedule->samples - 1);
        const double ratio = fabs((double)span) / schedule->log_first;
        return schedule->start + direction * schedule->log_first * pow(ratio, fraction);
    }
    return (double)(schedule->start + span * (long double)sample / (long double)schedule->samples);
}

/* Log-spaced samples may as well lie on doubles. */
hs_quad hs_schedule_exact_time(const hs_schedule *schedule, int64_t sample)
{
    const hs_quad start = hs_joined(schedule->start, schedule->start_low),
                  end = hs_joined(schedule->end, schedule->end_low);
    if (sample <= 0 || sample >= schedule->samples)
        return sample <= 0 ? start : end;
    if (schedule->times)
        return hs_joined(schedule->times[sample - 1], schedule->times_low[sample - 1]);
    if (schedule->interval > 0)
        return start + (end < start ? -sample : sample) *
                           hs_joined(schedule->interval, schedule->interval_low);
    return schedule->log_first > 0 ? rounded_time(schedule, sample)
                                   : start + (end - start) * sample / schedule->samples;
}

double hs_schedule_time(const hs_schedule *schedule, int64_t sample)
{
    const bool between = sample > 0 && sample < schedule->samples;
    return schedule->wide && between ? (double)hs_schedule_exact_time(schedule, sample)
                                     : rounded_time(schedule, sample);
}

int64_t hs_schedule_after(const hs_schedule *schedule, double time)
{
    const int direction = schedule->end < schedule->start ? -1 : 1;
    int64_t low = 0, high = schedule->samples + 1;
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (direction * (hs_schedule_time(schedule, middle) - time) >
            hs_time_slack(schedule->start, time))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}
