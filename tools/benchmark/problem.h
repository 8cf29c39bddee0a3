/* What the compiled peers share: their command line, the problems, and the report.
 *
 *     PROGRAM METHOD kepler|pendulum MEMBERS STEP STEPS SAMPLES [TABLEAU...]
 *
 * They print the seconds spent and the largest relative energy error at the samples. */
#ifndef HS_BENCHMARK_PROBLEM_H
#define HS_BENCHMARK_PROBLEM_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

typedef struct work {
    const char *method, *model;
    long members;
    double step;
    long steps, samples;
    char **tableau;
} work;

static inline work work_from(char **argv)
{
    const work w = {argv[1],       argv[2],       atol(argv[3]), atof(argv[4]),
                    atol(argv[5]), atol(argv[6]), argv + 7};
    return w;
}

/* The swept value: from 0.1 to 0.6, as in problems.py. */
static inline double value_of(const work *w, long member)
{
    return w->members == 1 ? 0.6 : 0.1 + 0.5 * (double)member / (double)(w->members - 1);
}

/* y is (q0, q1, p0, p1). */
static inline void kepler_start(double eccentricity, double *y)
{
    y[0] = 1 - eccentricity;
    y[1] = y[2] = 0;
    y[3] = sqrt((1 + eccentricity) / (1 - eccentricity));
}

static inline void kepler_force(double x, double y, double *fx, double *fy)
{
    const double r2 = x * x + y * y, pull = -1 / (r2 * sqrt(r2));
    *fx = pull * x;
    *fy = pull * y;
}

static inline void kepler_rate(const double *y, double *rate)
{
    rate[0] = y[2];
    rate[1] = y[3];
    kepler_force(y[0], y[1], &rate[2], &rate[3]);
}

static inline double kepler_error(double q0, double q1, double p0, double p1)
{
    return fabs(p0 * p0 + p1 * p1 - 2 / sqrt(q0 * q0 + q1 * q1) + 1); /* H0 = -1/2 */
}

static inline double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static inline int report(double started, double error)
{
    return printf("%.6f %.17g\n", now() - started, error) < 0;
}

#endif
