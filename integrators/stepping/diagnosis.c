/* What the last good state of a member says about why its next step failed. */
#include "integrators/stepping/batch.h"

#include <math.h>

typedef struct point {
    double *q, *p, *force, *velocity;
    double energy;
} point;

static void evaluate(const hs_batch *batch, size_t member, double t, point *at)
{
    hs_evaluate_at(batch->evaluator, (hs_evaluation){.k = batch->k[member],
                                                     at->q,
                                                     at->p,
                                                     t,
                                                     .energy = &at->energy,
                                                     .dH_dq = at->force,
                                                     .dH_dp = at->velocity});
}

/* The degree of freedom on which the most work is being done, which is a measure free of units. */
static int busiest(const point *at, int n)
{
    int dof = 0;
    for (int d = 1; d < n; d++)
        if (fabsl((long double)at->force[d] * at->velocity[d]) >
            fabsl((long double)at->force[dof] * at->velocity[dof]))
            dof = d;
    return dof;
}

static int first_not_finite(const point *at, int n)
{
    for (int d = 0; d < n; d++)
        if (!isfinite(at->force[d]) || !isfinite(at->velocity[d]))
            return d;
    return -1;
}

/* Follows the tangent from the last good state, doubling the way each time, for up to `reach`. */
static int look_ahead(const hs_batch *batch, size_t member, double t, double reach,
                      const point *last, point *ahead, int *dof)
{
    const int n = batch->propagator->system.n;
    for (int halvings = 24; halvings >= 0; halvings -= halvings > 4 ? 4 : 1) {
        const double h = ldexp(reach, -halvings);
        for (int d = 0; d < n; d++) {
            ahead->q[d] = last->q[d] + h * last->velocity[d];
            ahead->p[d] = last->p[d] - h * last->force[d];
        }
        evaluate(batch, member, t + h, ahead);
        const int bad = first_not_finite(ahead, hs_propagator_dof(batch->propagator));
        *dof = bad >= 0 ? bad : *dof;
        if (bad >= 0 || !isfinite(ahead->energy))
            return isfinite(ahead->energy) ? HS_AHEAD_BAD_GRADIENT : HS_AHEAD_BAD_ENERGY;
    }
    return HS_AHEAD_FINITE;
}

void hs_batch_diagnose(const hs_member_set *last_good, size_t member)
{
    const hs_batch *batch = last_good->batch;
    const hs_arena *arena = &batch->arena;
    hs_diagnostics *diagnostics = batch->diagnostics[member];
    if (!diagnostics)
        return;
    const size_t n = arena->n, stride = hs_arena_stride(arena);
    const double *state = last_good->carried + arena->state + hs_arena_first(arena, member);
    double *room = batch->evaluator->work;
    point last = {room, room + n, room + 2 * n, room + 3 * n, 0};
    point ahead = {room + 4 * n, room + 5 * n, room + 6 * n, room + 7 * n, 0};
    for (size_t d = 0; d < n; d++) {
        last.q[d] = state[d * stride];
        last.p[d] = state[arena->array + d * stride];
    }
    const double t = time_of(last_good, member, 0);
    evaluate(batch, member, t, &last);
    const double checked = *head_of(last_good, member, HS_WORST);
    const double error = fabs(last.energy + *head_of(last_good, member, HS_P_T) -
                              *head_of(last_good, member, HS_ENERGY0));
    diagnostics->failure_error = fmax(isfinite(checked) ? checked : 0, isfinite(error) ? error : 0);
    if (!isfinite(last.energy)) /* a step under a step scale is not undone */
        return;

    /* An automatic step has shrunk to nothing by now. */
    const double step = batch->members.input.step;
    const double reach = batch->scheme->stepping == HS_AUTOMATIC
                             ? step * 0x1p-30 *
                                   fmax(fabs(*head_of(last_good, member, HS_ELAPSED)),
                                        *head_of(last_good, member, HS_SAFE_STEP))
                             : 1.5 * step;
    int dof = busiest(&last, hs_propagator_dof(batch->propagator));
    diagnostics->failure_ahead = look_ahead(batch, member, t, reach, &last, &ahead, &dof);
    diagnostics->failure_dof = name_of_body(batch, dof);
}
