/* Every search here goes upward through powers of two, and stops at the first that it wants. So the
 * answer does not depend on the run's length, which only bounds the search, and a change of units
 * by powers of two keeps its bits. */
#include "engine/observers/motion.h"

#include <math.h>
#include <string.h>

/* Searches cover from 2^-EARLIEST to 2^LATEST times the run's length. */
enum { EARLIEST = 36, LATEST = 6 };

enum { BISECTIONS = 26, RUNGS_PER_OCTAVE = 8, MOST_STEPS_DOWNHILL = 128 };

/* Beyond this size a gradient is costly, and the own time is found only to within a quarter. */
enum { LARGE_SYSTEM = 512 };

typedef struct probe {
    hs_evaluator *evaluator;
    hs_evaluation start;
    double span;
    double t, *q, *force;                   /* where a trial step begins; p is that of the start */
    double *Q, *P, *velocity, *later_force; /* what it finds */
    double *inverse_mass;
} probe;

/* Sums over the degrees of freedom are of energies, so that their units may differ. */
typedef struct trial {
    double work;
    double bend; /* the impulse of the change in the forces, relative to the momenta */
    bool pulls_harder;
} trial;

static void evaluate(const probe *self, double t, const double *q, const double *p,
                     hs_evaluation wanted)
{
    wanted.k = self->start.k;
    wanted.t = t;
    wanted.q = q;
    wanted.p = p;
    hs_evaluate_at(self->evaluator, wanted);
}

static void stand_at(probe *self, double t, const double *q)
{
    self->t = t;
    memcpy(self->q, q, self->start.n * sizeof *q);
    evaluate(self, t, q, self->start.p,
             (hs_evaluation){.dH_dq = self->force, .inverse_mass = self->inverse_mass});
}

/* Moves to (Q, P) under constant forces, and returns their work. */
static double glide(const probe *self, double h)
{
    const int n = self->start.n;
    const bool quadratic = self->evaluator->system.spec->inverse_mass;
    for (int i = 0; i < n; i++) {
        self->P[i] = self->start.p[i] - h / 2 * self->force[i];
        self->velocity[i] = self->inverse_mass[i] * self->P[i];
    }
    if (!quadratic)
        evaluate(self, self->t, self->q, self->P, (hs_evaluation){.dH_dp = self->velocity});
    double work = 0;
    for (int i = 0; i < n; i++) {
        self->Q[i] = self->q[i] + h * self->velocity[i];
        self->P[i] -= h / 2 * self->force[i];
        work += fabs(h * self->velocity[i] * self->force[i]);
    }
    return work;
}

static trial try_step(const probe *self, double h)
{
    const double work = glide(self, h);
    evaluate(self, self->t + h, self->Q, self->P, (hs_evaluation){.dH_dq = self->later_force});
    double change = 0, size = work, gain = 0;
    for (int i = 0; i < self->start.n; i++) {
        const double term = h * self->velocity[i] * (self->force[i] - self->later_force[i]);
        change += fabs(term);
        gain += term;
        size += fabs(self->velocity[i] * self->start.p[i]);
    }
    return (trial){work, change == 0 ? 0 : change / size, gain > change / 2};
}

static double power_of_span(const probe *self, int exponent)
{
    return copysign(ldexp(1, ilogb(self->span) + exponent), self->span);
}

/* The time in which the forces bend the motion by half: 1/omega for an oscillator at rest. Or 0, if
 * they do not within many lengths of the run. */
static double own_time(const probe *self)
{
    const double longest = fabs(power_of_span(self, LATEST));
    double h = power_of_span(self, -EARLIEST);
    while (fabs(16 * h) < longest && try_step(self, 16 * h).bend < 0x1p-12)
        h *= 16;
    while (try_step(self, 2 * h).bend < 0.5)
        if (fabs(h *= 2) >= longest)
            return 0;
    double gap = h;
    for (int i = self->start.n > LARGE_SYSTEM ? 2 : BISECTIONS; i > 0; i--)
        if (try_step(self, h + (gap /= 2)).bend < 0.5)
            h += gap;
    return h + gap;
}

/* Near an unstable equilibrium the first step is tiny beside the fall that follows. Returns the
 * work of that fall, as far as steps of this length can follow it; or 0 if it has no end. */
static double work_downhill(probe *self, double h, trial first)
{
    double work = 0;
    for (int i = 0; i < MOST_STEPS_DOWNHILL; i++) {
        stand_at(self, self->t, self->Q);
        const trial next = try_step(self, h);
        if (!next.pulls_harder || !(next.bend < 2 * first.bend))
            return work;
        work += next.work;
    }
    return 0;
}

/* Two measures of how strongly a time-dependent H acts on the initial state at time t. */
typedef double drive_measure(probe *self, double t);

static double push_at(probe *self, double t)
{
    stand_at(self, t, self->start.q);
    return glide(self, power_of_span(self, -10));
}

static double shift_at(probe *self, double t)
{
    double now, then;
    evaluate(self, self->start.t, self->start.q, self->start.p, (hs_evaluation){.energy = &now});
    evaluate(self, t, self->start.q, self->start.p, (hs_evaluation){.energy = &then});
    return fabs(then - now);
}

static double rung(const probe *self, int index)
{
    return power_of_span(self, index / RUNGS_PER_OCTAVE - EARLIEST) *
           (1 + (double)(index % RUNGS_PER_OCTAVE) / RUNGS_PER_OCTAVE);
}

static double climb(probe *self, drive_measure *measure, double t, double height, double gap)
{
    for (int i = 0; i < BISECTIONS; i++) {
        gap /= 2;
        const double before = measure(self, t - gap), after = measure(self, t + gap);
        if (before > height || after > height)
            t += before > after ? -gap : gap;
        height = fmax(height, fmax(before, after));
    }
    return t;
}

/* The time of the first peak of the drive that is not small beside the later ones; the end of the
 * run if the drive only grows. NaN if it never acts. */
static double first_peak(probe *self, drive_measure *measure)
{
    enum { RUNGS = (EARLIEST + LATEST) * RUNGS_PER_OCTAVE };
    const double t0 = self->start.t, at_start = measure(self, t0);
    double heights[RUNGS] = {0}, highest = at_start;
    int known = 0;
    for (; fabs(rung(self, known)) <= fabs(self->span); known++)
        highest = fmax(highest, heights[known] = measure(self, t0 + rung(self, known)));
    if (!(highest > 0))
        return NAN;
    if (at_start >= highest / 16)
        return t0;
    for (int i = 0; i + 1 < RUNGS; i++) {
        if (i + 1 >= known)
            heights[i + 1] = measure(self, t0 + rung(self, i + 1));
        if (heights[i] >= highest / 16 && heights[i + 1] <= heights[i])
            return climb(self, measure, t0 + rung(self, i), heights[i],
                         rung(self, i + 1) - rung(self, i));
    }
    return t0 + self->span;
}

static hs_motion follow(probe *self, double t)
{
    stand_at(self, t, self->start.q);
    const double time = own_time(self), h = time != 0 ? time : self->span;
    const trial first = try_step(self, h);
    const double fall = time != 0 && first.pulls_harder ? work_downhill(self, h, first) : 0;
    if (fall == 0 && first.pulls_harder) {
        stand_at(self, t, self->start.q);
        glide(self, h);
    }
    return (hs_motion){.energy = first.work + fall,
                       .needs_span = time == 0 || t == self->start.t + self->span,
                       .t = t + h,
                       .q = self->Q,
                       .p = self->P};
}

hs_motion hs_motion_from(hs_evaluator *evaluator, hs_evaluation start, double span)
{
    const size_t n = start.n;
    double *work = memset(evaluator->work, 0, HS_MOTION_ARRAYS * n * sizeof *work);
    probe self = {.evaluator = evaluator,
                  .start = start,
                  .span = span,
                  .q = work,
                  .force = work + n,
                  .Q = work + 2 * n,
                  .P = work + 3 * n,
                  .velocity = work + 4 * n,
                  .later_force = work + 5 * n,
                  .inverse_mass = work + 6 * n};
    const double pushed = evaluator->system.spec->dH_dt ? first_peak(&self, push_at) : start.t;
    if (!isnan(pushed))
        return follow(&self, pushed);
    /* A drive may act through the velocity alone, as in (p - A(t))^2. */
    const double shifted = first_peak(&self, shift_at);
    hs_motion motion = follow(&self, isnan(shifted) ? start.t : shifted);
    if (!isnan(shifted)) {
        motion.energy = shift_at(&self, shifted);
        motion.needs_span = shifted == start.t + span;
    }
    return motion;
}
