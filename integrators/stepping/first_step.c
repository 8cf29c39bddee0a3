/* Every search goes upward through powers of two, since a bounded force makes its measure fall
 * again at huge lengths. */
#include "integrators/stepping/first_step.h"

#include <math.h>
#include <string.h>

enum { RANGE = 256, BISECTIONS = 16 };

/* Where nothing acts yet, the first step is this share of the start's own time, and grows slowly.
 * Where the start has no time at all, the second stands in: it is shorter than any in physics. */
static const double CAUTIOUS = 0x1p-40, SHORTEST_TIME = 0x1p-88;

typedef struct probe {
    hs_evaluator *evaluator;
    hs_evaluation start;
    int n;
    double *Q, *P, *force, *later_force, *velocity;
} probe;

static probe probe_at(hs_evaluator *evaluator, hs_evaluation start)
{
    const int n = evaluator->system.n;
    double *work = evaluator->work;
    const probe self = {evaluator,    start,        n,           work, work + n,
                        work + 2 * n, work + 3 * n, work + 4 * n};
    start.dH_dq = self.force;
    start.dH_dp = self.velocity;
    hs_evaluate_at(evaluator, start);
    return self;
}

/* How much the change in the forces over a time h alters the momenta, relative to their size. Each
 * is weighted with its displacement, which makes the terms actions, so that they may be added. */
static double bend(const probe *from, double h)
{
    const double *q = from->start.q, *p = from->start.p;
    hs_evaluation at = {
        .k = from->start.k, from->Q, from->P, from->start.t, .dH_dp = from->velocity};
    for (int i = 0; i < from->n; i++) {
        from->Q[i] = q[i];
        from->P[i] = p[i] - h / 2 * from->force[i];
    }
    hs_evaluate_at(from->evaluator, at);
    for (int i = 0; i < from->n; i++) {
        from->Q[i] += h * from->velocity[i];
        from->P[i] -= h / 2 * from->force[i];
    }
    at.t += h;
    at.dH_dp = NULL;
    at.dH_dq = from->later_force;
    hs_evaluate_at(from->evaluator, at);
    long double change = 0, size = 0; /* for their range */
    for (int i = 0; i < from->n; i++) {
        const long double distance = fabs(from->velocity[i]);
        change += distance * fabs(h) * fabs(from->later_force[i] - from->force[i]);
        size += distance * (fabs(p[i]) + fabs(h * from->force[i]));
    }
    return change == 0 ? 0 : (double)(change / size);
}

/* Bisects for the time, with its sign, in which the forces bend the motion by a quarter. The first
 * strides are long, but end as soon as a force changes at all. */
static double find_bending(const probe *from, double direction)
{
    double low = -RANGE, length = INFINITY;
    while (low + 16 < RANGE && bend(from, copysign(ldexp(1, (int)low + 16), direction)) == 0)
        low += 16;
    if (low + 16 >= RANGE)
        low = -RANGE;
    while (low + 4 < RANGE && bend(from, copysign(ldexp(1, (int)low + 4), direction)) < 0x1p-12)
        low += 4;
    while (low + 1 < RANGE && bend(from, copysign(ldexp(1, (int)low + 1), direction)) < 0.25)
        low++;
    double high = low + 1;
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (low + high) / 2;
        length = copysign(ldexp(1 + middle - floor(middle), (int)floor(middle)), direction);
        *(bend(from, length) < 0.25 ? &low : &high) = middle;
    }
    return low <= -RANGE || high >= RANGE ? INFINITY : length;
}

double hs_bending_time(hs_evaluator *evaluator, hs_evaluation start, double direction)
{
    const probe from = probe_at(evaluator, start);
    return fabs(find_bending(&from, direction));
}

/* The first time after which what the drive has done to some force at the start stops growing. */
static double drive_time(const probe *from, double direction)
{
    hs_evaluation at = from->start;
    for (int power = -RANGE; power < RANGE; power++) {
        for (int later = 0; later < 2; later++) {
            at.t = from->start.t + copysign(ldexp(1, power + 4 * later), direction);
            at.dH_dq = later ? from->later_force : from->Q;
            hs_evaluate_at(from->evaluator, at);
        }
        for (int i = 0; i < from->n; i++)
            if (fabs(from->later_force[i] - from->force[i]) < 2 * fabs(from->Q[i] - from->force[i]))
                return ldexp(1, power);
    }
    return INFINITY;
}

static bool is_zero(const double *x, int n)
{
    while (n > 0 && x[n - 1] == 0)
        n--;
    return n == 0;
}

/* The coordinates over their rates. The weights let the terms be added. */
static double doubling_time(const probe *from, const double *weights)
{
    long double size = 0, rate = 0;
    for (int i = 0; i < from->n; i++) {
        size += fabsl((long double)from->start.q[i] * weights[i]);
        rate += fabsl((long double)from->velocity[i] * weights[i]);
    }
    return size > 0 && rate > 0 ? (double)(size / rate) : INFINITY;
}

double hs_unforced_time(hs_evaluator *evaluator, hs_evaluation start, double direction)
{
    const probe from = probe_at(evaluator, start);
    if (evaluator->system.spec->dH_dt)
        return drive_time(&from, direction);
    if (!is_zero(from.velocity, from.n))
        return doubling_time(&from, start.p);
    start.p = from.force; /* for the accelerations */
    start.dH_dp = from.velocity;
    hs_evaluate_at(evaluator, start);
    return sqrt(doubling_time(&from, from.force));
}

/* If the motion bends gradually, that is the problem's own time. Otherwise the step has to feel its
 * way, from well within the time of any drive. */
double hs_first_step(hs_evaluator *evaluator, hs_evaluation start, double direction)
{
    const probe from = probe_at(evaluator, start);
    if (!evaluator->system.spec->dH_dt && is_zero(from.force, from.n) &&
        is_zero(from.velocity, from.n))
        return copysign(1, direction); /* at an equilibrium every step is exact */
    const double bending = find_bending(&from, direction);
    if (isfinite(bending) && bend(&from, bending / 16) > 0x1p-16 &&
        bend(&from, bending / 2) > 0x1p-6)
        return bending;
    double time = fabs(bending);
    if (isinf(time) || evaluator->system.spec->dH_dt)
        time =
            fmin(time, (isinf(time) ? 1 : 0x1p20) * hs_unforced_time(evaluator, start, direction));
    return copysign(CAUTIOUS * (isinf(time) ? SHORTEST_TIME : time), direction);
}

/* The scale is the rate of the transformed H's last coordinate, the time. */
double hs_step_scale_at(const hs_system *transformed, hs_evaluation at)
{
    const size_t n = transformed->n - 1;
    hamsim_error ignored;
    HS_AUTO_FREE hs_evaluator *evaluator = hs_evaluator_new(transformed, 3 * (n + 1), &ignored);
    if (!evaluator)
        return NAN;
    at.q = memcpy(evaluator->work, at.q, n * sizeof *at.q);
    at.p = memcpy(evaluator->work + n + 1, at.p, n * sizeof *at.p);
    at.dH_dp = evaluator->work + 2 * (n + 1);
    hs_evaluate_at(evaluator, at);
    return at.dH_dp[n];
}
