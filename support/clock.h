#ifndef HS_SUPPORT_CLOCK_H
#define HS_SUPPORT_CLOCK_H

#include <time.h>

static inline double hs_clock_of(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Seconds since some fixed moment; never runs backward. */
static inline double hs_clock(void)
{
    return hs_clock_of(CLOCK_MONOTONIC);
}

#endif
