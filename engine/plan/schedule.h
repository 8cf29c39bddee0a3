/* When samples are taken, and where they fall among a method's steps. */
#ifndef HS_ENGINE_PLAN_SCHEDULE_H
#define HS_ENGINE_PLAN_SCHEDULE_H

#include "support/quad.h"

#include <stdbool.h>
#include <stdint.h>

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

/* The smallest step or spacing that double precision resolves on the way from `start` to `time`. */
double hs_time_resolution(double start, double time);

/* How many samples after the initial one this interval gives; a double, as it may be huge. */
double hs_schedule_count(double start, double end, double interval);

double hs_schedule_time(const hs_schedule *schedule, int64_t sample);

/* The same with all its digits, in double-double. */
hs_quad hs_schedule_exact_time(const hs_schedule *schedule, int64_t sample);

/* The first sample later than `time` by more than rounding; samples + 1 if there is none. */
int64_t hs_schedule_after(const hs_schedule *schedule, double time);

/* A time as whole steps and a shorter one. A time within rounding of a grid point is on it. */
typedef struct hs_position {
    int64_t steps;
    double rest; /* 0, or with the sign of the step */
} hs_position;

hs_position hs_position_of(double start, double step, double time);

/* The steps that reach `end`, a last shorter one included. */
int64_t hs_schedule_steps(const hs_schedule *schedule, double step);

#endif
