#include "integrators/stepping/stage_probe.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { DRAWS = 3 }; /* random directions; in any one, the terms of a component may cancel */

/* How far those go: several roundings of a float, yet so short that a fourth power is nothing. */
static const double SPREAD = 0x1p-20;

/* No degree of freedom is given a smaller scale than this, relative to the largest. */
static const double FAINT = 0x1p-20;

/* Beside terms that are larger still, relative to the scale, any residual would pass for round-off.
 */
static const double STIFFEST = 0x1p30;

enum { ARRAYS = 6 };

double hs_probe_bytes(const hs_equations *equations)
{
    return (double)(ARRAYS * equations->width * sizeof(double));
}

bool hs_probe_init(hs_probe *probe, const hs_equations *equations, hamsim_error *err)
{
    const ptrdiff_t width = equations->width;
    double *room = hs_alloc(ARRAYS * width, sizeof *room, err);
    if (!room)
        return false;
    *probe = (hs_probe){.equations = equations,
                        .scale = room,
                        .terms = room + width,
                        .point = room + 2 * width,
                        .direction = room + 3 * width,
                        .f = room + 4 * width,
                        .sum = room + 5 * width};
    return true;
}

void hs_probe_clear(hs_probe *probe)
{
    free(probe->scale);
}

/* Leaves h b_i (f(Y_i + distance v) - f(Y_i)) in probe->f. */
static void difference(const hs_probe *probe, int i, const double *v, double distance)
{
    const hs_equations *equations = probe->equations;
    const double *Y = equations->Y + i * equations->width, *f = equations->f + i * equations->width;
    for (ptrdiff_t a = 0; a < equations->width; a++)
        probe->point[a] = Y[a] + distance * v[a];
    hs_equations_evaluate(equations, i, probe->point, probe->f, NULL);
    for (ptrdiff_t a = 0; a < equations->width; a++)
        probe->f[a] = hs_step_weight(equations, i, a) * (probe->f[a] - f[a]);
}

const double *hs_probe_slope(const hs_probe *probe, int i, const double *v, double nudge)
{
    const ptrdiff_t width = probe->equations->width;
    double length = 0;
    for (ptrdiff_t a = 0; a < width; a++) {
        const double relative = fabs(v[a]) / probe->scale[a];
        length = relative > length ? relative : length;
    }
    if (length < DBL_MIN)
        return memset(probe->f, 0, width * sizeof *probe->f);
    difference(probe, i, v, nudge / length);
    for (ptrdiff_t a = 0; a < width; a++)
        probe->f[a] *= length / nudge;
    return probe->f;
}

/* From half its scale to the whole in each component, with either sign. The bits are SplitMix64's.
 */
static void draw_direction(const hs_probe *probe, uint64_t number)
{
    const ptrdiff_t width = probe->equations->width;
    for (ptrdiff_t a = 0; a < width; a++) {
        uint64_t bits = (number * width + a + 1) * UINT64_C(0x9e3779b97f4a7c15);
        bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
        bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
        const double uniform = (double)(bits >> 11) * 0x1p-53 - 0.5;
        probe->direction[a] = (uniform + copysign(0.5, uniform)) * probe->scale[a];
    }
}

static void find_own_scales(const hs_probe *probe, bool at_start)
{
    const hs_equations *equations = probe->equations;
    for (ptrdiff_t a = 0; a < equations->width; a++) {
        double scale = fabs(equations->record[HS_HEAD + a]);
        for (int i = 0; i < equations->stages; i++) {
            const ptrdiff_t at = i * equations->width + a;
            const double L = at_start ? hs_step_weight(equations, i, a) * equations->f[at]
                                      : (double)equations->L[at];
            scale = fmax(scale, fmax(fabs(equations->Y[at]), fabs(L)));
        }
        probe->scale[a] = scale;
    }
}

/* How far each increment moves when every component moves by its scale. */
static void find_terms(const hs_probe *probe, int round)
{
    const hs_equations *equations = probe->equations;
    memset(probe->terms, 0, equations->width * sizeof *probe->terms);
    for (int draw = 0; draw < DRAWS * equations->stages; draw++) {
        draw_direction(probe, round * DRAWS * equations->stages + draw);
        difference(probe, draw / DRAWS, probe->direction, SPREAD);
        for (ptrdiff_t a = 0; a < equations->width; a++)
            if (isfinite(probe->f[a]))
                probe->terms[a] = fmax(probe->terms[a], fabs(probe->f[a]) / SPREAD);
    }
}

/* q times p has the same unit in every degree of freedom. */
static long double largest_action(const double *sizes, int n)
{
    long double largest = 0;
    for (int d = 0; d < n; d++)
        largest = fmaxl(largest, (long double)sizes[d] * sizes[n + d]);
    return largest;
}

/* Ahead of a pulse, values fall off exponentially, and to follow them would take an iteration for
 * each particle. Such a degree of freedom is faint in q, in p and in their product. A light body
 * is not, nor is an angle beside a radius. */
static void raise_faint_scales(const hs_probe *probe)
{
    const int n = probe->equations->system.n;
    const int spatial = n - (probe->equations->scheme->stepping == HS_TRANSFORMED);
    double *q = probe->scale, *p = q + n;
    const double least_q = FAINT * hs_largest(q, spatial), least_p = FAINT * hs_largest(p, spatial);
    const long double least_action = FAINT * FAINT * largest_action(q, n);
    for (int d = 0; d < spatial; d++) {
        if (q[d] > 0 && p[d] > 0) { /* their ratio is kept, as it depends on the mass */
            const long double raise =
                fminl(fminl((long double)least_q / q[d], (long double)least_p / p[d]),
                      sqrtl(least_action / q[d] / p[d]));
            q[d] = (double)(q[d] * fmaxl(1, raise));
            p[d] = (double)(p[d] * fmaxl(1, raise));
        } else {
            q[d] = fmax(q[d], least_q);
            p[d] = fmax(p[d], least_p);
        }
    }
    if (spatial < n && p[spatial] == 0 && q[spatial] > 0)
        p[spatial] = (double)(least_action / q[spatial]);
}

/* A particle at the node of a wave is nothing but its neighbours' rounding error, so it takes its
 * scale from them: its p in one round, and its q in the next. */
double hs_probe_find_scales(const hs_probe *probe, bool at_start)
{
    const int n = probe->equations->system.n;
    double stiffness = 1;
    find_own_scales(probe, at_start);
    for (int round = 0; round < 2; round++) {
        find_terms(probe, round);
        const long double action = largest_action(probe->scale, n);
        stiffness =
            action > 0 ? (double)sqrtl(fmaxl(1, largest_action(probe->terms, n) / action)) : 1;
        for (int a = 0; a < 2 * n; a++) /* undivided, each round would inflate every scale */
            probe->scale[a] = fmax(probe->scale[a], probe->terms[a] / stiffness);
    }
    raise_faint_scales(probe);
    for (int a = 0; a < 2 * n; a++) {
        probe->scale[a] = fmax(probe->scale[a], DBL_MIN / DBL_EPSILON); /* or digits are lost */
        probe->terms[a] = fmin(fmax(probe->terms[a], probe->scale[a]), STIFFEST * probe->scale[a]);
    }
    return stiffness;
}

double hs_probe_relative(const hs_probe *probe, const double *r)
{
    const hs_equations *equations = probe->equations;
    double worst = 0;
    for (int i = 0; i < equations->stages; i++) {
        for (ptrdiff_t a = 0; a < equations->width; a++)
            probe->sum[a] = r[i * equations->width + a] / probe->terms[a];
        worst = fmax(worst, hs_largest(probe->sum, equations->width));
    }
    return worst;
}

/* The scales of a degree of freedom that stays at zero, as z does in a plane, are mere guesses. */
static void leave_zeros_alone(const hs_probe *probe, int i)
{
    const hs_equations *equations = probe->equations;
    const int n = equations->system.n;
    const double *Y = equations->Y + i * equations->width, *f = equations->f + i * equations->width;
    for (int d = 0; d < n; d++)
        if (Y[d] == 0 && Y[n + d] == 0 && f[d] == 0 && f[n + d] == 0)
            probe->direction[d] = probe->direction[n + d] = 0;
}

/* A fourth divided difference along a line, as in More and Wild, "Estimating computational noise"
 * (2011). At evenly spaced points, the roundings of a staircase would often cancel exactly. */
double hs_probe_noise(const hs_probe *probe, int samples)
{
    static const double nodes[] = {0, -M_SQRT2, -M_LN2, M_2_PI, M_LOG2E};
    enum { NODES = HS_COUNT(nodes) };
    double weights[NODES], squares = 0, noise = 0;
    for (int j = 0; j < NODES; j++) {
        weights[j] = 1;
        for (int m = 0; m < NODES; m++)
            weights[j] /= m == j ? 1 : nodes[j] - nodes[m];
        squares += weights[j] * weights[j];
    }
    const hs_equations *equations = probe->equations;
    for (int draw = 0; draw < samples; draw++) {
        const int i = draw % equations->stages;
        draw_direction(probe, draw);
        leave_zeros_alone(probe, i);
        memset(probe->sum, 0, equations->width * sizeof *probe->sum);
        for (int j = 1; j < NODES; j++) {
            difference(probe, i, probe->direction, SPREAD * nodes[j]);
            for (ptrdiff_t a = 0; a < equations->width; a++)
                probe->sum[a] += weights[j] * probe->f[a];
        }
        for (ptrdiff_t a = 0; a < equations->width; a++)
            noise = fmax(noise, fabs(probe->sum[a]) / probe->terms[a]);
    }
    return noise / sqrt(squares);
}
