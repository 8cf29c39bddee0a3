/* When samples are taken, and where they fall among a method's steps. */
#ifndef HS_ENGINE_PLAN_SCHEDULE_H
#define HS_ENGINE_PLAN_SCHEDULE_H

#include "integrators/stepping/grid.h"
#include "support/quad.h"

typedef struct hs_schedule {
    double start, end;
    int64_t samples;  /* after the initial one, which is number 0; the last is at `end` */
    double interval;  /* if positive: the distance between samples, but for the last */
    double log_first; /* if positive: samples are log-spaced, from this far after the start */
    double *times;    /* or NULL: those of the samples from number 1 on */

    /* In double-double, the low parts of those. */
    bool wide;
    double start_low, end_low, interval_low, *times_low;
} hs_schedule;

/* How many samples after the initial one this interval gives; a double, as it may be huge. */
double hs_schedule_count(double start, double end, double interval);

double hs_schedule_time(const hs_schedule *schedule, int64_t sample);

/* The same with all its digits, in double-double. */
hs_quad hs_schedule_exact_time(const hs_schedule *schedule, int64_t sample);

/* The first sample later than `time` by more than rounding; samples + 1 if there is none. */
int64_t hs_schedule_after(const hs_schedule *schedule, double time);

/* The steps that reach `end`, a last shorter one included. */
int64_t hs_schedule_steps(const hs_schedule *schedule, double step);

#endif
