#include "engine/observers/energy_scales.h"

#include "engine/observers/motion.h"
#include "output/invariant.h"
#include "output/scale.h"
#include "support/threads.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_NUDGES = 32, MEMBERS_PER_THREAD = 1024 };

/* Following the motion takes a hundred gradients. It is spared an H0 above this share of the terms
 * that can be seen at the start. */
static const double SUSPECT = 1e-3;

static const double NUDGE = 0x1p-20;

/* One member, and a thread's room to look at it. */
typedef struct gauge {
    hs_evaluator *evaluator;
    const hamsim_model_spec *spec;
    hs_description description;
    double span;
    double *pair, *values, *nudged_values; /* `pair` is two arrays of n */

    hs_evaluation start;
    double kinetic, potential; /* the sums of |p dH/dp| / 2 and of |q dH/dq| */
    hs_motion motion;          /* once its q is set */
} gauge;

static void weigh_terms(const gauge *self, double t, double *kinetic, double *potential)
{
    hs_evaluation at = self->start;
    at.t = t;
    at.dH_dq = self->pair;
    at.dH_dp = self->pair + at.n;
    hs_evaluate_at(self->evaluator, at);
    *kinetic = *potential = 0;
    for (int i = 0; i < at.n; i++) {
        *kinetic += fabs(at.p[i] * at.dH_dp[i]) / 2;
        *potential += fabs(at.q[i] * at.dH_dq[i]);
    }
}

/* A drive may be off at the start. The shares are irrational, so as not to fall on its zeros. */
static double largest_potential(const gauge *self)
{
    static const double shares[] = {M_1_PI, M_LN2, M_LOG10E};
    double largest = self->potential;
    for (size_t i = 0; self->spec->dH_dt && i < HS_COUNT(shares); i++) {
        double kinetic, potential;
        weigh_terms(self, self->start.t + shares[i] * self->span, &kinetic, &potential);
        largest = fmax(largest, potential);
    }
    return largest;
}

static const hs_motion *motion_of(gauge *self)
{
    if (!self->motion.q)
        self->motion = hs_motion_from(self->evaluator, self->start, self->span);
    return &self->motion;
}

/* |q dH/dq| depends on where the origin is, so it only raises the suspicion, and is no scale. */
static hs_scale energy_scale(gauge *self, double energy)
{
    const double H0 = fabs(energy) >= DBL_MIN ? fabs(energy) : 0;
    const double potential = largest_potential(self), terms = self->kinetic + potential;
    if (!isfinite(energy) || (H0 > SUSPECT * terms && terms > HS_CANCELLED * H0))
        return (hs_scale){isfinite(energy) ? H0 : 1, HS_SCALE_INITIAL};
    hs_scale moving = {self->kinetic, HS_SCALE_MOTION};
    if (!(self->kinetic > potential / 16)) {
        const hs_motion *motion = motion_of(self);
        if (motion->energy > moving.size && isfinite(motion->energy))
            moving = (hs_scale){motion->energy, motion->needs_span ? HS_SCALE_RUN : moving.kind};
    }
    if (!(moving.size >= DBL_MIN))
        return H0 > 0 ? (hs_scale){H0, HS_SCALE_INITIAL} : (hs_scale){1, HS_SCALE_ABSOLUTE};
    if (H0 < HS_CANCELLED * moving.size)
        return moving;
    return (hs_scale){H0, moving.size < HS_CANCELLED * H0 ? HS_SCALE_CONSTANT : HS_SCALE_INITIAL};
}

/* The sum of |y dI/dy| over the components y of the state, by differences. A large system has many
 * components nudged at once, with scattered signs so that their terms do not cancel. */
static void add_differences(const gauge *self, hs_evaluation at, double *terms)
{
    const hamsim_model_spec *spec = self->spec;
    const int n = at.n;
    const double *q = at.q, *p = at.p;
    at.invariants = self->values;
    hs_evaluate_at(self->evaluator, at);
    at.invariants = self->nudged_values;
    at.q = self->pair;
    at.p = self->pair + n;
    for (int first = 0; first < 2 * n && first < MOST_NUDGES; first++) {
        memcpy(self->pair, q, n * sizeof *q);
        memcpy(self->pair + n, p, n * sizeof *p);
        for (int i = first; i < 2 * n; i += MOST_NUDGES)
            self->pair[i] *= __builtin_parity(i * 0x9E3779B9U) ? 1 - NUDGE : 1 + NUDGE;
        hs_evaluate_at(self->evaluator, at);
        for (int i = 0, offset = 0; i < hs_spec_invariants(spec); i++) {
            const int width = hs_invariant_components(&spec->invariants[i], n);
            const double change =
                hs_invariant_distance(self->nudged_values + offset, self->values + offset, width);
            terms[i] += isfinite(change) ? change / NUDGE : 0;
            offset += width;
        }
    }
}

static void measure_terms(const gauge *self, hs_evaluation at, double *terms)
{
    double differences[HAMSIM_MAX_INVARIANTS] = {0};
    bool differenced = false;
    for (int i = 0; i < hs_spec_invariants(self->spec); i++) {
        const unsigned factors = self->description.factors[i];
        if (!factors && !differenced) {
            add_differences(self, at, differences);
            differenced = true;
        }
        double size = factors ? 1 : differences[i];
        if (factors & HS_FACTOR_Q)
            size *= hs_invariant_distance(at.q, NULL, at.n);
        if (factors & HS_FACTOR_P)
            size *= hs_invariant_distance(at.p, NULL, at.n);
        terms[i] = isfinite(size) ? size : 0;
    }
}

static void invariant_terms(gauge *self, int count, double *terms)
{
    measure_terms(self, self->start, terms);
    const bool at_rest = self->kinetic <= HS_CANCELLED * self->potential;
    bool unseen = at_rest;
    for (int i = 0; i < count; i++)
        unseen |= terms[i] == 0;
    if (!unseen)
        return;
    const hs_motion *motion = motion_of(self);
    hs_evaluation later = self->start;
    later.t = motion->t;
    later.q = motion->q;
    later.p = motion->p;
    double later_terms[HAMSIM_MAX_INVARIANTS] = {0};
    measure_terms(self, later, later_terms);
    for (int i = 0; i < count; i++)
        if (at_rest || terms[i] == 0)
            terms[i] = fmax(terms[i], later_terms[i]);
}

/* Test particles have no part in H or the invariants, and are left out. */
static void gauge_member(hs_trajectories *all, const hs_energy_scales *scales, gauge *self,
                         size_t whole)
{
    const size_t member = whole * all->parts;
    const int n = all->system.n, invariants = hs_spec_invariants(self->spec);
    const double *y = all->initial + member * 2 * n;
    const hs_track *track = &all->tracks[all->plan->track_count - 1];
    all->energy_scale[whole] = NAN;
    if (all->forbidden[member])
        return;
    self->start = (hs_evaluation){.n = self->evaluator->system.n,
                                  .k = hs_member_parameters(all, member),
                                  y,
                                  y + n,
                                  all->plan->schedule.start};
    self->motion.q = NULL;
    weigh_terms(self, self->start.t, &self->kinetic, &self->potential);
    const hs_scale scale =
        energy_scale(self, hs_initial_energy(&track->spec, hs_track_record(track, member)));
    all->energy_scale[whole] = scale.size;
    scales->kinds[whole] = scale.kind;
    if (invariants)
        invariant_terms(self, invariants, scales->invariant_terms + whole * invariants);
}

/* One thread's share. */
static void gauge_members(hs_trajectories *all, const hs_energy_scales *scales, size_t wholes)
{
    hs_system system = all->system;
    const size_t n = system.n, values = hs_spec_invariant_values(system.spec, system.n);
    system.n -= 3 * all->plan->parts.each;
    hamsim_error ignored;
    HS_AUTO_FREE hs_evaluator *evaluator =
        hs_evaluator_new(&system, (HS_MOTION_ARRAYS + 2) * n + 2 * values, &ignored);
    gauge self = {evaluator, system.spec, hs_describe(system.spec),
                  .span = all->plan->schedule.end - all->plan->schedule.start};
    if (evaluator) {
        self.pair = evaluator->work + HS_MOTION_ARRAYS * n;
        self.values = self.pair + 2 * n;
        self.nudged_values = self.values + values;
    }
#pragma omp for schedule(dynamic, MEMBERS_PER_THREAD)
    for (size_t whole = 0; whole < wholes; whole++)
        if (evaluator)
            gauge_member(all, scales, &self, whole);
        else
            all->lacks_memory = true;
}

hs_energy_scales *hs_energy_scales_find(hs_trajectories *all, hamsim_error *err)
{
    const size_t wholes = all->members / all->parts;
    hs_energy_scales *scales = hs_pool_alloc(&all->pool, 1, sizeof *scales, err);
    if (!scales || !(scales->kinds = hs_pool_alloc(&all->pool, wholes, 1, err)) ||
        !(scales->invariant_terms = hs_pool_alloc(
              &all->pool, wholes * hs_spec_invariants(all->system.spec), sizeof(double), err)))
        return NULL;
#pragma omp parallel num_threads(hs_threads_for(all->threads, wholes, MEMBERS_PER_THREAD))
    gauge_members(all, scales, wholes);
    return scales;
}
