/* The mass of a degree of freedom is 1 over the second derivative of H by its momentum. The
 * frequency is the fastest of the linearised motion. Any other choice gives the same exponents in
 * the end, but only after a time that grows with its logarithm. */
#include "integrators/stepping/tangent_metric.h"

#include "integrators/stepping/first_step.h"
#include "support/numbers.h"

#include <math.h>
#include <string.h>

/* A tangent vector is this much shorter than the orbit is large, if it is the step of a difference.
 * Otherwise it is large enough for iterations and automatic steps to heed it. */
static const double SHORT_FOR_DIFFERENCES = 0x1p-17, SHORT_OTHERWISE = 0x1p-4;

/* Replaces a vector (dq, dp) with its rate under the variational equations. */
static void take_rate(const hs_metric_task *task, double *vector)
{
    const int n = task->tangents->n, all = task->with_tangents->system.n;
    double *q = task->with_tangents->work, *p = q + all, *H_q = p + all, *H_p = H_q + all;
    const double extent_q = hs_largest_size(task->start.q, n),
                 extent_p = hs_largest_size(task->start.p, n);
    const double scale = SHORT_FOR_DIFFERENCES /
                         fmax(hs_largest_size(vector, n) / (extent_q > 0 ? extent_q : 1),
                              hs_largest_size(vector + n, n) / (extent_p > 0 ? extent_p : 1));
    memset(q, 0, 2 * (size_t)all * sizeof *q);
    for (int i = 0; i < n; i++) {
        q[i] = task->start.q[i];
        p[i] = task->start.p[i];
        q[n + i] = scale * vector[i];
        p[n + i] = scale * vector[n + i];
    }
    hs_evaluate_at(
        task->with_tangents,
        (hs_evaluation){.k = task->start.k, q, p, task->start.t, .dH_dq = H_q, .dH_dp = H_p});
    for (int i = 0; i < n; i++) {
        vector[i] = H_p[n + i] / scale;
        vector[n + i] = -H_q[n + i] / scale;
    }
}

/* A degree of freedom without one, such as a photon's, takes the least of the others. */
static void find_masses(const hs_metric_task *task, double *vector, double *masses)
{
    const int n = task->tangents->n;
    const bool quadratic = task->model->system.spec->inverse_mass;
    hs_evaluation at = task->start;
    at.inverse_mass = masses;
    if (quadratic)
        hs_evaluate_at(task->model, at);
    for (int i = 0; !quadratic && i < n; i++) {
        memset(vector, 0, 2 * (size_t)n * sizeof *vector);
        vector[n + i] = 1;
        take_rate(task, vector);
        masses[i] = isfinite(vector[i]) ? vector[i] : 0;
    }
    const double most = hs_largest_size(masses, n);
    for (int i = 0; i < n; i++)
        masses[i] = 1 / (isnormal(masses[i]) ? fabs(masses[i]) : isnormal(most) ? most : 1);
}

static double weighted_length(const double *masses, const double *dq, int n)
{
    long double sum = 0; /* for its range */
    for (int i = 0; i < n; i++)
        sum += (long double)masses[i] * dq[i] * dq[i];
    return (double)sqrtl(sum);
}

/* By power iteration. Where the linearised motion has none, the forces may still bend the orbit. */
static double find_frequency(const hs_metric_task *task, double *vector, const double *masses)
{
    enum { ITERATIONS = 4 };
    const int n = task->tangents->n;
    double square = 1;
    for (int i = 0; i < n; i++) {
        vector[i] = cos(1 + 2.4 * i) / sqrt(masses[i]);
        vector[n + i] = 0;
    }
    for (int iteration = 0; iteration < ITERATIONS && square > 0; iteration++) {
        const double length = weighted_length(masses, vector, n);
        for (int i = 0; i < 2 * n; i++)
            vector[i] /= length;
        take_rate(task, vector);
        take_rate(task, vector);
        square = weighted_length(masses, vector, n);
    }
    const double bending = hs_bending_time(task->model, task->start, task->time);
    const double frequency = fmax(isfinite(square) ? sqrt(square) : 0, 0.25 / bending);
    if (frequency > 0)
        return frequency;
    /* Free flight only shears the vectors, and shows that from a small share of its time on. */
    const double time = 0x1p-10 * hs_unforced_time(task->model, task->start, task->time);
    return 1 / (isfinite(time) ? time : fabs(task->time));
}

void hs_tangent_metric(const hs_metric_task *task, double *weights)
{
    const int n = task->tangents->n;
    double *masses = weights,
           *vector = task->with_tangents->work + 4 * (size_t)task->with_tangents->system.n;
    find_masses(task, vector, masses);
    const double frequency = find_frequency(task, vector, masses);
    double lightest = INFINITY, extent = 0;
    for (int i = 0; i < n; i++) {
        lightest = fmin(lightest, masses[i]);
        extent = fmax(extent, hypot(task->start.q[i], task->start.p[i] / (masses[i] * frequency)));
    }
    const double length =
        (extent > 0 ? extent : 1) *
        (task->tangents->by_differences ? SHORT_FOR_DIFFERENCES : SHORT_OTHERWISE);
    const double action = lightest * frequency * length * length;
    for (int i = 0; i < n; i++) {
        const double impedance = masses[i] * frequency;
        weights[i] = impedance / action;
        weights[n + i] = 1 / impedance / action;
    }
}
