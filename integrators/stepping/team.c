/* Sharing the steps of one large member among threads. No result depends on how many there are. */
#include "integrators/stepping/batch.h"

#include "support/clock.h"
#include "support/threads.h"

#include <math.h>
#include <sched.h>
#include <stdatomic.h>

/* Waking the threads takes a good part of this. */
static const double SECONDS_WORTH_A_TEAM = 3e-4;

/* A team moves at the pace of a thread that has lost its core. So once its threads have had less
 * than this share of the time for a while, one goes on alone, for longer each time. */
static const double FAIR_SHARE = 0.75, SECONDS_TO_JUDGE = 0.05, LEAST_ALONE = 0.5, MOST_ALONE = 4;

typedef struct gate {
    _Alignas(64) atomic_int arrived;
    _Alignas(64) atomic_uint openings;
} gate;

/* libgomp's own barrier makes a system call, which takes as long as the forces on a hundred bodies.
 */
static void barrier(const hs_team *team)
{
    enum { SPINS_BEFORE_YIELDING = 2000 };
    gate *shared = team->gate;
    const unsigned opening = shared->openings;
    if (++shared->arrived == team->count) {
        shared->arrived = 0;
        shared->openings++;
    }
    for (int spins = 0; shared->openings == opening;) {
        if (spins++ < SPINS_BEFORE_YIELDING)
            HAMSIM_PAUSE_();
        else
            sched_yield();
    }
}

static void judge(hs_team_plan *plan, double now)
{
    if (plan->elapsed < SECONDS_TO_JUDGE)
        return;
    plan->pause = plan->busy < FAIR_SHARE * plan->elapsed
                      ? fmin(fmax(2 * plan->pause, LEAST_ALONE), MOST_ALONE)
                      : 0;
    plan->alone_until = now + plan->pause;
    plan->elapsed = plan->busy = 0;
}

int64_t hs_team_advance(const hs_member_set *set, int64_t count)
{
    hs_batch *batch = set->batch;
    hs_team_plan *plan = &batch->team;
    const bool is_long =
        plan->threads > 1 && (double)count * plan->step_seconds > SECONDS_WORTH_A_TEAM;
    const double started = is_long ? hs_clock() : 0;
    if (!is_long || started < plan->alone_until)
        return batch->kernel->advance(&set->input, &alone, count);
    gate shared = {0};
    int64_t taken = 0;
    double busy = 0; /* the mean of the threads' own times */
#pragma omp parallel num_threads(plan->threads) reduction(+ : busy)
    {
        const hs_team team = {omp_get_thread_num(), omp_get_num_threads(), barrier, &shared};
        const double before = hs_clock_of(CLOCK_THREAD_CPUTIME_ID);
        const int64_t steps = batch->kernel->advance(&set->input, &team, count);
        busy += (hs_clock_of(CLOCK_THREAD_CPUTIME_ID) - before) / team.count;
#pragma omp master
        taken = steps;
    }
    const double now = hs_clock();
    plan->elapsed += now - started;
    plan->busy += busy;
    judge(plan, now);
    return taken;
}
