/* Where each member of a batch stands in time, and the step that it is about to take. */
#ifndef HS_KERNELS_CLOCK_H
#define HS_KERNELS_CLOCK_H

#include "integrators/kernels/members.h"

typedef struct hs_step {
    double h;
    real
        before[HS_INTERLEAVE]; /* the steps that each member had taken when the kernel was called */
    int64_t since;             /* and those that all have taken since */
} hs_step;

/* Never a running sum. */
HAMSIM_INLINE real hs_grid_time(const hs_workspace *work, real steps)
{
    return work->input->origin + steps * work->input->grid_step;
}

HAMSIM_INLINE hs_step hs_clock_load(const hs_workspace *work)
{
    hs_step step = {.h = work->input->step};
    EACH_VECTOR (u, work)
        step.before[u] = *hs_head(work, HS_STEPS, u);
    return step;
}

/* The clock of a member that has failed stands still. */
HAMSIM_INLINE void hs_clock_store(const hs_workspace *work, const hs_step *step)
{
    if (work->input->aside || !hs_leads(work))
        return;
    EACH_VECTOR (u, work)
        *hs_head(work, HS_STEPS, u) +=
            real_select(hs_is_good(work, u), real_of((double)step->since), real_of(0));
}

/* When the step starts, for vector u. */
HAMSIM_INLINE real hs_step_start(const hs_workspace *work, const hs_step *step, int u)
{
    return hs_grid_time(work, step->before[u] + (double)step->since);
}

/* The time at this fraction of the step. */
HAMSIM_INLINE real hs_time_within(const hs_workspace *work, const hs_step *step, int u,
                                  real fraction)
{
    return hs_step_start(work, step, u) + fraction * step->h;
}

/* The same for every vector. */
HAMSIM_INLINE void hs_times_within(const hs_workspace *work, const hs_step *step, double fraction,
                                   real *t)
{
    EACH_VECTOR (u, work)
        t[u] = hs_time_within(work, step, u, real_of(fraction));
}

/* How many steps of the same length came before this one. For a kernel with one vector. */
HAMSIM_INLINE real hs_step_number(const hs_workspace *work, const hs_step *step)
{
    return work->input->aside ? real_of(0) : step->before[0] + (double)step->since;
}

#endif
