/* Checks a user's model against differences of its own H, at the initial point and at a few around
 * it: a start at rest or on an axis would hide most mistakes. A derivative is called wrong only if
 * it fails at two of the points, since one may lie on a kink. */
#include "engine/model/private.h"

#include "models/check/slope.h"
#include "support/numbers.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { POINTS = 6, VARIED_FROM = 4 }; /* from this point on, the parameters are varied too */
enum { MOST_CHECKED = 48 };           /* components of q, and of p */
enum { Q, P, T, PARTS };

static const double rounding =
    1e-9; /* relative; what two ways to compute one thing may differ by */

typedef struct verifier {
    const hs_model *model;
    hs_evaluator *evaluator;
    int n, parameters;
    const double *start_k;
    double *k;
    double *start, *x, *gradient, *other_x, *other_gradient; /* each is q, p, t */
    double scales[PARTS];
    double size; /* of the terms of H at x */
    bool varied;
    int index; /* in x, of the component under test */
    uint64_t random;
    unsigned char strikes[3][2 * MOST_CHECKED + 1]; /* of the gradient, `exact` and the Hessian */
    hamsim_error *err;
} verifier;

/* Between 1/2 and 1, with either sign. */
static double random_offset(verifier *v)
{
    v->random = v->random * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    const double u = (double)(v->random >> 11) * 0x1p-53;
    return u < 0.5 ? u - 1 : u;
}

static double evaluate(const verifier *v, const double *x, double *gradient)
{
    const int n = v->n;
    double energy;
    hs_evaluation at = {.k = v->k, x, x + n, x[2 * n], .energy = &energy};
    if (gradient) {
        at.dH_dq = gradient;
        at.dH_dp = gradient + n;
        at.dH_dt = gradient + 2 * n;
    }
    hs_evaluate_at(v->evaluator, at);
    return energy;
}

static size_t point_bytes(const verifier *v)
{
    return (2 * (size_t)v->n + 1) * sizeof(double);
}

/* Moves each component of a part by about this fraction of itself, or else of the part's scale. */
static void displace(verifier *v, double *x, int part, double fraction)
{
    for (int i = part * v->n; i < (part == T ? 2 * v->n + 1 : (part + 1) * v->n); i++)
        x[i] += fraction * random_offset(v) * (x[i] != 0 && part != T ? x[i] : v->scales[part]);
}

/* Where all of q or p is zero, the scale is one over which H changes noticeably but not wildly. */
static void find_scale(verifier *v, int part)
{
    v->scales[part] = hs_largest_size(v->start + part * v->n, v->n);
    if (v->scales[part] > 0)
        return;
    const double energy = evaluate(v, v->start, NULL);
    v->scales[part] = 1;
    for (int attempt = 0; attempt < 100 && energy != 0; attempt++) {
        memcpy(v->x, v->start, point_bytes(v));
        displace(v, v->x, part, 1);
        const double change = fabs(evaluate(v, v->x, NULL) / energy - 1);
        if (change >= 1e-3 && change <= 10)
            return;
        v->scales[part] *= change < 1e-3 ? 3 : 0.25;
    }
    v->scales[part] = 1;
}

static bool is_regular(verifier *v)
{
    v->size = fabs(evaluate(v, v->x, v->gradient));
    for (int i = 0; i < 2 * v->n; i++)
        v->size += isfinite(v->gradient[i]) ? fabs(v->x[i] * v->gradient[i]) : 0;
    return isfinite(v->size);
}

/* Draws back towards the start until H is defined. */
static bool choose_point(verifier *v, int point)
{
    v->varied = point >= VARIED_FROM;
    for (int attempt = 0; attempt < 8; attempt++) {
        const double fraction = point == 0 ? 0 : ldexp(0.25, -3 * attempt);
        memcpy(v->x, v->start, point_bytes(v));
        for (int part = Q; part < PARTS; part++)
            displace(v, v->x, part, fraction);
        for (int i = 0; i < v->parameters; i++) {
            const double k = v->start_k[i];
            v->k[i] = k + (v->varied ? fraction * fabs(random_offset(v)) * (k != 0 ? k : 1) : 0);
        }
        if (is_regular(v))
            return true;
    }
    return false;
}

static const char *where(const verifier *v)
{
    return v->varied ? "near the initial state, with other values of the parameters"
                     : "near the initial state";
}

/* The first component of the part `watched` of the gradient that changes with `moved`, or -1. */
static int find_dependence(verifier *v, int watched, int moved)
{
    memcpy(v->other_x, v->x, point_bytes(v));
    displace(v, v->other_x, moved, 0.1);
    evaluate(v, v->other_x, v->other_gradient);
    const double *before = v->gradient + watched * v->n,
                 *after = v->other_gradient + watched * v->n;
    const double tolerance = rounding * hs_largest_size(before, v->n);
    for (int i = 0; i < v->n; i++)
        if (fabs(after[i] - before[i]) > tolerance)
            return i;
    return -1;
}

static bool check_separable(verifier *v)
{
    static const int pairs[][2] = {{Q, P}, {P, Q}, {P, T}};
    for (size_t i = 0; i < HS_COUNT(pairs); i++) {
        const int component = find_dependence(v, pairs[i][0], pairs[i][1]);
        if (component >= 0)
            return hs_refuse(v->err,
                             "the model claims to be separable%s, H = T(p) + V(q, t), but "
                             "dH_d%c[%d] changes with %c",
                             v->model->spec->inverse_mass ? " by giving inverse_mass" : "",
                             "qp"[pairs[i][0]], component, "qpt"[pairs[i][1]]);
    }
    return true;
}

static double energy_along(void *context, double value)
{
    verifier *v = context;
    const double kept = v->x[v->index];
    v->x[v->index] = value;
    const double energy = evaluate(v, v->x, NULL);
    v->x[v->index] = kept;
    return energy;
}

static bool check_autonomous(verifier *v)
{
    static const double delays[] = {1.1e-9, 0.37, 41.3, 2.9e7, 1.3e17};
    const double energy = evaluate(v, v->x, NULL);
    v->index = 2 * v->n;
    for (size_t i = 0; i < HS_COUNT(delays); i++)
        if (fabs(energy_along(v, v->x[v->index] + delays[i]) - energy) > 1e-13 * v->size)
            return hs_refuse(v->err, "H depends on t, but the model has no dH_dt");
    return true;
}

static int checked_count(const verifier *v)
{
    return v->n < MOST_CHECKED ? v->n : MOST_CHECKED;
}

/* Slots count the checked components of q, then of p, then t. Those of a large system are its
 * first and last few, and a spread of the rest. */
static int index_of_slot(const verifier *v, int slot)
{
    enum { END = MOST_CHECKED / 4 };
    const int count = checked_count(v), i = slot % count, first = slot / count * v->n;
    if (count == v->n || i < END)
        return first + i;
    if (i >= count - END)
        return first + v->n - (count - i);
    return first + END + (int)((int64_t)(i - END) * (v->n - 2 * END) / (count - 2 * END));
}

static bool refuse_derivative(const verifier *v, double measured)
{
    const int part = v->index / v->n, i = v->index % v->n;
    const double claim = v->gradient[v->index];
    if (part == P && v->model->spec->inverse_mass)
        return hs_refuse(v->err,
                         "inverse_mass[%d] is wrong, or H is not sum w p^2 / 2 + V: %s, w p is "
                         "%.9g, but differences of H give dH/dp = %.9g",
                         i, where(v), claim, measured);
    char name[32] = "dH_dt";
    if (part != T)
        snprintf(name, sizeof name, "dH_d%c[%d]", "qp"[part], i);
    return hs_refuse(v->err, "%s is wrong: %s it is %.9g, but differences of H give %.9g", name,
                     where(v), claim, measured);
}

static bool check_derivatives(verifier *v, bool driven)
{
    for (int slot = 0; slot < 2 * checked_count(v) + driven; slot++) {
        const int i = v->index = index_of_slot(v, slot);
        const hs_slope slope = {energy_along, v, v->x[i], v->scales[i / v->n], v->size};
        double measured;
        const bool wrong = hs_slope_refutes(&slope, v->gradient[i], &measured) ||
                           (!isfinite(v->gradient[i]) && isfinite(measured));
        if (wrong && ++v->strikes[0][slot] == 2)
            return refuse_derivative(v, measured);
    }
    return true;
}

static double flow_along(void *context, double elapsed)
{
    verifier *v = context;
    memcpy(v->other_x, v->x, point_bytes(v));
    const bool solved = v->model->spec->exact(v->n, v->k, elapsed, v->other_x, v->other_x + v->n);
    return solved ? v->other_x[v->index] : NAN;
}

/* The flow must leave x as Hamilton's equations say. */
static bool check_exact(verifier *v)
{
    for (int slot = 0; slot < 2 * checked_count(v); slot++) {
        const int i = v->index = index_of_slot(v, slot), n = v->n;
        const hs_slope slope = {flow_along, v, 0, 1, v->scales[i / n]};
        const double rate = i < n ? v->gradient[i + n] : -v->gradient[i - n];
        double measured;
        if (hs_slope_refutes(&slope, rate, &measured) && ++v->strikes[1][slot] == 2)
            return hs_refuse(
                v->err,
                "exact does not solve this H: %s it moves %c[%d] at the rate %.9g, not "
                "%.9g; correct it, or remove .exact from the model",
                where(v), "qp"[i / n], i % n, measured, rate);
    }
    return true;
}

/* The gradient times the direction in other_x. */
static double slope_along(void *context, double value)
{
    verifier *v = context;
    const double kept = v->x[v->index];
    v->x[v->index] = value;
    evaluate(v, v->x, v->other_gradient);
    v->x[v->index] = kept;
    double sum = 0;
    for (int i = 0; i < 2 * v->n; i++)
        sum += v->other_gradient[i] * v->other_x[i];
    return sum;
}

/* The Hessian is symmetric, so its product with a direction is the gradient of that slope. */
static bool check_hessian(verifier *v)
{
    const int n = v->n;
    HS_AUTO_FREE double *product = hs_alloc(2 * (size_t)n, sizeof *product, v->err);
    if (!product)
        return false;
    for (int i = 0; i < 2 * n; i++)
        v->other_x[i] = random_offset(v) * (v->x[i] != 0 ? v->x[i] : v->scales[i / n]);
    const hs_evaluation at = {
        .k = v->k, v->x, v->x + n, v->x[2 * n], .direction = v->other_x, .hessian_times = product};
    hs_evaluate_at(v->evaluator, at);
    for (int slot = 0; slot < 2 * checked_count(v); slot++) {
        const int i = v->index = index_of_slot(v, slot);
        const hs_slope slope = {slope_along, v, v->x[i], v->scales[i / n], v->size};
        double measured;
        if (hs_slope_refutes(&slope, product[i], &measured) && ++v->strikes[2][slot] == 2)
            return hs_refuse(v->err,
                             "hessian_times is wrong: %s its out_%c[%d] is %.9g, but differences "
                             "of the gradient give %.9g",
                             where(v), "qp"[i / n], i % n, product[i], measured);
    }
    return true;
}

static bool check_spans(verifier *v)
{
    const int n = v->n, padded = (n + HAMSIM_SPAN - 1) / HAMSIM_SPAN * HAMSIM_SPAN;
    const size_t pitch = padded + HAMSIM_SPAN;
    HS_AUTO_FREE double *arrays = hs_alloc_aligned(HAMSIM_SPAN + 3 * pitch, sizeof(double), v->err);
    if (!arrays)
        return false;
    double *q = arrays + HAMSIM_SPAN, *p = q + pitch, *out = p + pitch, sum = 0;
    memcpy(q, v->x, n * sizeof *q);
    memcpy(p, v->x + n, n * sizeof *p);
    for (int first = 0; first < n; first += HAMSIM_SPAN) {
        const int last = first + HAMSIM_SPAN < n ? first + HAMSIM_SPAN : n;
        v->model->spec->span_dH_dq((hamsim_span){n, first, last, v->k, q, p}, out);
        sum += v->model->spec->span_energy((hamsim_span){n, first, last, v->k, q, p});
    }
    const double tolerance = rounding * hs_largest_size(v->gradient, n),
                 energy = evaluate(v, v->x, NULL);
    for (int i = 0; i < padded; i++) {
        if (i >= n && out[i] != 0)
            return hs_refuse(v->err, "span_dH_dq must leave the padding zero, but sets out[%d]", i);
        if (i < n && isfinite(v->gradient[i]) && !(fabs(out[i] - v->gradient[i]) <= tolerance))
            return hs_refuse(v->err, "span_dH_dq disagrees with dH_dq[%d]: %s, %.9g against %.9g",
                             i, where(v), out[i], v->gradient[i]);
    }
    return fabs(sum - energy) <= rounding * v->size ||
           hs_refuse(v->err, "span_energy disagrees with energy: %s, %.9g against %.9g", where(v),
                     sum, energy);
}

static bool check_point(verifier *v, int point)
{
    const hamsim_model_spec *spec = v->model->spec;
    const hs_plugin *plugin = v->model->private_->plugin;
    const bool driven = plugin ? plugin->dH_dt != NULL : spec->dH_dt != NULL;
    /* The start may be an equilibrium, where a gradient is nothing but rounding error. */
    const bool generic = point > 0;
    return (driven || check_autonomous(v)) &&
           (!generic || !hs_spec_separable(spec) || check_separable(v)) &&
           check_derivatives(v, driven) && (!spec->exact || check_exact(v)) &&
           (!spec->hessian_times || check_hessian(v)) &&
           (!generic || !spec->span_from ||
            v->n < (spec->span_exact_from ? spec->span_exact_from : spec->span_from) ||
            check_spans(v));
}

bool hs_model_verify(hs_model *model, int n, const double *k, double t, const double *q,
                     const double *p, hamsim_error *err)
{
    if (!model->private_->path)
        return true;
    verifier v = {model, .n = n, .start_k = k, .err = err};
    v.parameters = hs_spec_parameter_values(model->spec, n);
    const size_t length = 2 * (size_t)n + 1;
    HS_AUTO_FREE hs_evaluator *evaluator = v.evaluator =
        hs_model_evaluator_new(model, n, 5 * length + v.parameters, err);
    if (!evaluator)
        return false;
    double **arrays[] = {&v.start, &v.x, &v.gradient, &v.other_x, &v.other_gradient, &v.k};
    for (size_t i = 0; i < HS_COUNT(arrays); i++)
        *arrays[i] = evaluator->work + i * length;
    memcpy(v.start, q, n * sizeof *q);
    memcpy(v.start + n, p, n * sizeof *p);
    v.start[2 * n] = t;
    for (int i = 0; i < v.parameters; i++)
        v.k[i] = k[i];
    find_scale(&v, Q);
    find_scale(&v, P);
    v.scales[T] = 4;
    for (int point = 0; point < POINTS; point++)
        if (choose_point(&v, point) && !check_point(&v, point))
            return hs_fail_within(err, "%s", model->private_->path);
    return true;
}
