#include "integrators/stepping/first_step.h"

#include <math.h>

typedef struct lookout {
    hs_evaluation at;
    const hs_system *system;
    const double *q, *p;
    double *Q, *P, *force, *later_force, *velocity;
    void *scratch;
} lookout;

/* How much the change in the forces over a time h alters the momenta, relative to their size. Each
 * is weighted with its displacement, which makes the terms actions, so that they may be added. */
static double bend(const lookout *from, double h)
{
    const int n = from->system->n;
    hs_evaluation at = from->at;
    at.q = from->Q;
    at.p = from->P;
    for (int i = 0; i < n; i++) {
        from->Q[i] = from->q[i];
        from->P[i] = from->p[i] - h / 2 * from->force[i];
    }
    at.dH_dp = from->velocity;
    from->system->evaluator->evaluate(&at, from->scratch);
    for (int i = 0; i < n; i++) {
        from->Q[i] += h * from->velocity[i];
        from->P[i] -= h / 2 * from->force[i];
    }
    at.t += h;
    at.dH_dp = NULL;
    at.dH_dq = from->later_force;
    from->system->evaluator->evaluate(&at, from->scratch);
    long double change = 0, size = 0; /* for their range */
    for (int i = 0; i < n; i++) {
        const long double distance = fabs(from->velocity[i]);
        change += distance * fabs(h) * fabs(from->later_force[i] - from->force[i]);
        size += distance * (fabs(from->p[i]) + fabs(h * from->force[i]));
    }
    return change == 0 ? 0 : (double)(change / size);
}

typedef struct bending {
    double time; /* with the sign of the run; 0 if there is none */
    bool gradual;
} bending;

/* Bisects for the time in which the forces bend the motion by a quarter. */
static bending find_bending(const hs_system *system, const double *k, double t, const double *q,
                            const double *p, double span, double *work, void *scratch)
{
    enum { RANGE = 256, BISECTIONS = 16 };
    const size_t n = system->n;
    const lookout from = {
        .at = {.n = system->n, .host = system->host, .k = k, .t = t, .q = q, .p = p},
        .system = system,
        .q = q,
        .p = p,
        .Q = work,
        .P = work + n,
        .force = work + 2 * n,
        .later_force = work + 3 * n,
        .velocity = work + 4 * n,
        .scratch = scratch};
    hs_evaluation start = from.at;
    start.dH_dq = from.force;
    system->evaluator->evaluate(&start, scratch);

    /* Upward, since a bounded force makes the bend fall again at huge lengths. */
    double low = fmax(-RANGE, ilogb(span) - 60), length = 0;
    while (low + 4 < RANGE && bend(&from, copysign(ldexp(1, (int)low + 4), span)) < 0x1p-12)
        low += 4;
    while (low + 1 < RANGE && bend(&from, copysign(ldexp(1, (int)low + 1), span)) < 0.25)
        low++;
    double high = low + 1;
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (low + high) / 2;
        length = copysign(ldexp(1 + middle - floor(middle), (int)floor(middle)), span);
        *(bend(&from, length) < 0.25 ? &low : &high) = middle;
    }
    if (low <= -RANGE || high >= RANGE)
        return (bending){0, false};
    return (bending){length,
                     bend(&from, length / 16) > 0x1p-16 && bend(&from, length / 2) > 0x1p-6};
}

/* If the motion bends gradually, that is the problem's own time. Otherwise the start is tiny, and
 * the step has to feel its way. */
double hs_first_step(const hs_system *system, const double *k, double t, const double *q,
                     const double *p, double span, double *work, void *scratch)
{
    const bending found = find_bending(system, k, t, q, p, span, work, scratch);
    if (found.gradual)
        return found.time;
    return 0x1p-40 * (found.time != 0 && fabs(found.time) < fabs(span) ? found.time : span);
}

double hs_bending_time(const hs_system *system, const double *k, double t, const double *q,
                       const double *p, double span, double *work, void *scratch)
{
    const bending found = find_bending(system, k, t, q, p, span, work, scratch);
    return fabs(found.time) > 0x1p-50 * fabs(span) ? fabs(found.time) : INFINITY;
}
