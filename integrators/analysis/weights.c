/* For a tree t = u o v the stage weights are Phi_i(t) = Phi_i(u) (A Phi(v))_i, where A has the
 * colour of v's root, and Phi(t) = sum b_i Phi_i(t). */
#include "integrators/analysis/weights.h"

#include "integrators/methods/tableau.h"

#include <math.h>

enum {
    MAX_TREES = 150000,
    MAX_VALUES = 3000000,   /* kept stage weights: 48 MB */
    MAX_PRODUCTS = 6000000, /* multiplications and additions in binary128 */
};

/* The nonzero entries of A. In a composition or a splitting a row mostly repeats the one above,
 * and is then kept as the difference, which turns the product into a running sum. */
typedef struct sparse_matrix {
    bool continues[HS_MAX_STAGES];
    int end[HS_MAX_STAGES];
    struct {
        int column;
        hs_quad value;
    } entry[HS_MAX_STAGES * HS_MAX_STAGES];
} sparse_matrix;

struct hs_weights {
    const hs_method *method;
    int s;
    hs_forest forest;
    struct kept {
        hs_quad *phi, *A_phi;
    } * kept;        /* for each tree; NULL until needed */
    hs_quad *values; /* pages are touched only as it fills */
    long value_count, products;
    double noise;   /* what the coefficients' errors do to one factor of a condition */
    double largest; /* of the A_phi so far, and at least 1 */
    sparse_matrix A[2];
    double entry[2][HS_MAX_STAGES * HS_MAX_STAGES], slope[2][HS_MAX_STAGES * HS_MAX_STAGES];
};

static void compress(const hs_tableau *t, sparse_matrix *matrix)
{
    int count = 0;
    for (int i = 0; i < t->s; i++) {
        int saved = 0;
        for (int j = 0; i > 0 && j < t->s; j++)
            saved += (t->A[i][j] != 0) - (t->A[i][j] != t->A[i - 1][j]);
        matrix->continues[i] = saved > 0;
        for (int j = 0; j < t->s; j++) {
            matrix->entry[count].column = j;
            matrix->entry[count].value = saved > 0 ? t->A[i][j] - t->A[i - 1][j] : t->A[i][j];
            count += matrix->entry[count].value != 0;
        }
        matrix->end[i] = count;
    }
}

static double absolute_sum(const hs_quad *row, int s)
{
    double sum = 0;
    for (int j = 0; j < s; j++)
        sum += fabs((double)row[j]);
    return sum;
}

/* |b|_1 |A|_inf */
static double amplification(const hs_tableau *t)
{
    double norm = 1;
    for (int i = 0; i < t->s; i++)
        norm = fmax(norm, absolute_sum(t->A[i], t->s));
    return norm * absolute_sum(t->b, t->s);
}

hs_weights *hs_weights_new(const hs_method *method, hs_colouring colouring, hamsim_error *err)
{
    hs_weights *weights = hs_alloc(1, sizeof *weights, err);
    if (!weights)
        return NULL;
    weights->method = method;
    weights->s = method->p.s;
    weights->forest.colouring = colouring;
    weights->noise =
        2 * (double)method->precision * fmax(amplification(&method->p), amplification(&method->q));
    weights->largest = 1;
    compress(&method->p, &weights->A[HS_P_HALF]);
    compress(&method->q, &weights->A[HS_Q_HALF]);
    for (int half = 0, s = weights->s; method->rounding.digits && half < 2; half++)
        for (int k = 0; k < s * s; k++)
            weights->entry[half][k] = (double)hs_method_half(method, half)->A[k / s][k % s];
    weights->kept = hs_alloc(MAX_TREES, sizeof *weights->kept, err);
    weights->values = malloc(MAX_VALUES * sizeof *weights->values);
    if (weights->kept && weights->values)
        return weights;
    hs_error_set_errno(err, "cannot check the order conditions");
    hs_weights_free(weights);
    return NULL;
}

void hs_weights_free(hs_weights *weights)
{
    if (!weights)
        return;
    hs_forest_free(&weights->forest);
    free(weights->kept);
    free(weights->values);
    free(weights);
}

bool hs_weights_reach(hs_weights *weights, int order, hamsim_error *err)
{
    hs_forest *forest = &weights->forest;
    while (order <= HS_MAX_TREE_ORDER && forest->order < order &&
           forest->end[forest->order] + hs_forest_count_next(forest) <= MAX_TREES)
        if (!hs_forest_grow(forest, err))
            return false;
    return true;
}

const hs_forest *hs_weights_forest(const hs_weights *weights)
{
    return &weights->forest;
}

static hs_quad *new_vector(hs_weights *weights)
{
    weights->value_count += weights->s;
    return weights->values + weights->value_count - weights->s;
}

static const hs_quad *A_phi(hs_weights *weights, int tree);
static const hs_quad *phi(hs_weights *weights, int tree);

static void compute_phi(hs_weights *weights, int tree, hs_quad *result)
{
    const hs_tree *t = &weights->forest.tree[tree];
    if (t->order == 1) {
        for (int i = 0; i < weights->s; i++)
            result[i] = 1;
        return;
    }
    const hs_quad *u = phi(weights, t->stem), *v = A_phi(weights, t->branch);
    const bool bare = t->order == weights->forest.tree[t->branch].order + 1;
    for (int i = 0; i < weights->s; i++)
        result[i] = bare ? v[i] : u[i] * v[i];
    weights->products += weights->s;
}

static const hs_quad *phi(hs_weights *weights, int tree)
{
    struct kept *kept = &weights->kept[tree];
    if (!kept->phi) {
        kept->phi = new_vector(weights);
        compute_phi(weights, tree, kept->phi);
    }
    return kept->phi;
}

static const hs_quad *A_phi(hs_weights *weights, int tree)
{
    struct kept *kept = &weights->kept[tree];
    if (kept->A_phi)
        return kept->A_phi;
    const sparse_matrix *A = &weights->A[weights->forest.tree[tree].colour];
    const hs_quad *x = phi(weights, tree);
    hs_quad *y = kept->A_phi = new_vector(weights);
    for (int i = 0, k = 0; i < weights->s; i++) {
        y[i] = A->continues[i] ? y[i - 1] : 0;
        for (; k < A->end[i]; k++)
            y[i] += A->entry[k].value * x[A->entry[k].column];
        weights->largest = fmax(weights->largest, fabs((double)y[i]));
    }
    weights->products += A->end[weights->s - 1];
    return y;
}

/* Adds the derivatives of sum w_i Phi_i(t) by the entries of A to `slope`, from the root up. */
static void add_slopes(hs_weights *weights, int tree, const double *w)
{
    const hs_tree *t = &weights->forest.tree[tree];
    if (t->order == 1)
        return;
    const int s = weights->s, colour = weights->forest.tree[t->branch].colour;
    const hs_quad *u = phi(weights, t->stem), *v = A_phi(weights, t->branch);
    double x[HS_MAX_STAGES], to_stem[HS_MAX_STAGES] = {0}, to_branch[HS_MAX_STAGES] = {0};
    for (int j = 0; j < s; j++)
        x[j] = (double)phi(weights, t->branch)[j];
    for (int i = 0; i < s; i++) {
        const double y = w[i] * (double)u[i];
        to_stem[i] = w[i] * (double)v[i];
        for (int j = 0; j < s; j++) {
            weights->slope[colour][i * s + j] += y * x[j];
            to_branch[j] += y * weights->entry[colour][i * s + j];
        }
    }
    weights->products += 4 * s + s * s / 16; /* doubles are that much cheaper */
    add_slopes(weights, t->stem, to_stem);
    add_slopes(weights, t->branch, to_branch);
}

static double entry_error(double x)
{
    return x == 0 ? 0 : fmax(1, fabs(x));
}

/* The most that errors in the entries can do to Phi(t), in units of the precision. A bound from
 * norms, which serves 16 digits, would leave nothing of 8. */
static double sensitivity(hs_weights *weights, int tree, const hs_quad *b, const hs_quad *stage)
{
    const int s = weights->s;
    double w[HS_MAX_STAGES] = {0}, sum = 0;
    for (int i = 0; i < s; i++) {
        w[i] = (double)b[i];
        sum += entry_error(w[i]) * fabs((double)stage[i]);
    }
    add_slopes(weights, tree, w);
    for (int half = 0; half < 2; half++) {
        for (int k = 0; k < s * s; k++) {
            sum += entry_error(weights->entry[half][k]) * fabs(weights->slope[half][k]);
            weights->slope[half][k] = 0;
        }
    }
    return sum;
}

hs_condition hs_weights_check(hs_weights *weights, int tree, hs_quad *residual)
{
    const hs_tree *t = &weights->forest.tree[tree];
    *residual = 0;
    if (weights->products > MAX_PRODUCTS ||
        weights->value_count + 4 * t->order * weights->s > MAX_VALUES)
        return HS_CONDITION_UNKNOWN;

    const hs_quad *b = hs_method_half(weights->method, t->colour)->b;
    hs_quad stage[HS_MAX_STAGES];
    compute_phi(weights, tree, stage);
    double size = weights->largest;
    *residual = -1.0Q / t->gamma;
    for (int i = 0; i < weights->s; i++) {
        *residual += b[i] * stage[i];
        size = fmax(size, fabs((double)stage[i]));
    }
    weights->products += weights->s;

    /* A book may have cut its digits off, which doubles the error; and as much again is margin. */
    const bool rounded = weights->method->rounding.digits;
    const double precision = (double)weights->method->precision;
    const double tolerance = rounded ? 4 * precision * sensitivity(weights, tree, b, stage)
                                     : weights->noise * t->order * size;
    if (fabsq(*residual) > tolerance)
        return HS_CONDITION_FAILS;
    /* Fewer than 8 digits are examined only for a hint, which may be less sure. */
    const double enough = rounded && weights->method->rounding.digits < 8 ? 0.05 : 1e-3;
    return tolerance * t->gamma < enough ? HS_CONDITION_HOLDS : HS_CONDITION_UNKNOWN;
}
