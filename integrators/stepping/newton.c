/* Solves L_i = h b_i f(y + sum_j mu_ij L_j) for the increments L. With them as the unknowns, the
 * rounding error of a stiff step stays near an ulp of y, whereas evaluating f once more at the
 * solved stages would magnify it by h |f'|. Vectors are [stage][part][dof]. */
#include "integrators/stepping/newton.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MAX_ITERATIONS = 60, MAX_JACOBIANS = 5 };

/* Sizes of a correction, relative to y and L. Below the first it no longer matters. Below the
 * second it is rounding noise unless it is shrinking fast, and below the third unless it is
 * shrinking. */
static const double NEGLIGIBLE = 0x1p-62, ROUND_OFF = 0x1p-50, NOISE = 0x1p-36;

struct hs_newton {
    hs_system system;
    const hs_scheme *scheme;
    int width, size; /* unknowns of a stage, and in all */
    long double *L;
    double *Y, *lost; /* the stages, and what rounding them to double lost */
    double *correction, *f, *nudged, *matrix;
    double *slope; /* each stage's h b f', by rows */
    int *pivot;
    void *scratch;

    /* The step at hand. */
    const double *scaled, *k;
    double t, h, *record;
    bool own_units; /* each coordinate is measured against itself, not the largest of q or of p */
};

bool hs_newton_fits(const hs_system *system, const hs_scheme *scheme)
{
    return 2.0 * system->n * scheme->coefficients.stages <= HS_MAX_NEWTON_UNKNOWNS;
}

hs_newton *hs_newton_new(const hs_system *system, const hs_scheme *scheme, hamsim_error *err)
{
    hs_newton *self = hs_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    const int size = 2 * system->n * scheme->coefficients.stages;
    *self = (hs_newton){.system = *system, .scheme = scheme, .width = 2 * system->n, .size = size};
    self->L = hs_alloc(size, sizeof *self->L, err);
    self->Y = hs_alloc((size_t)size * (5 + size + self->width), sizeof(double), err);
    self->pivot = hs_alloc(size, sizeof(int), err);
    self->scratch = hs_alloc_aligned(system->evaluator->scratch_bytes(system->n), 1, err);
    if (!self->L || !self->Y || !self->pivot || !self->scratch) {
        hs_newton_free(self);
        return NULL;
    }
    self->lost = self->Y + size;
    self->correction = self->lost + size;
    self->f = self->correction + size;
    self->nudged = self->f + size;
    self->matrix = self->nudged + size;
    self->slope = self->matrix + size * size;
    return self;
}

void hs_newton_free(hs_newton *newton)
{
    if (!newton)
        return;
    free(newton->L);
    free(newton->Y);
    free(newton->pivot);
    free(newton->scratch);
    free(newton);
}

/* Infinite if any is not finite. */
static double largest(const double *x, int count)
{
    double result = 0;
    for (int i = 0; i < count; i++)
        result = isfinite(x[i]) ? fmax(result, fabs(x[i])) : INFINITY;
    return result;
}

/* (H_p, H_q) at a stage's Y, or H_t if that is asked for. The sign of H_q is in the weights. */
static void evaluate(hs_newton *self, int stage, double *f, double *dH_dt)
{
    const int n = self->system.n;
    const double *Y = self->Y + stage * self->width;
    const hs_evaluation at = {.n = n,
                              .host = self->system.host,
                              .k = self->k,
                              .q = Y,
                              .p = Y + n,
                              .t = self->t + self->scheme->coefficients.c[stage] * self->h,
                              .dH_dp = f,
                              .dH_dq = f ? f + n : NULL,
                              .dH_dt = dH_dt};
    self->system.evaluator->evaluate(&at, self->scratch);
    self->record[HS_EVALUATIONS] += f != NULL;
}

/* For component a of a stage, which belongs to q or to p. */
static double weight(const hs_newton *self, int i, int a)
{
    return self->scaled[a / self->system.n * self->scheme->coefficients.pitch + i];
}

static double mu(const hs_newton *self, int i, int j, int a)
{
    return self->scheme->mu[a / self->system.n][j * self->scheme->coefficients.pitch + i];
}

/* Y and f from L. */
static void update_stages(hs_newton *self)
{
    const int s = self->scheme->coefficients.stages, width = self->width;
    const double *y = self->record + HS_HEAD, *error = y + width;
    for (int i = 0; i < s; i++) {
        for (int a = 0; a < width; a++) {
            long double sum = (long double)y[a] + error[a];
            for (int j = 0; j < s; j++)
                sum += mu(self, i, j, a) * self->L[j * width + a];
            self->Y[i * width + a] = (double)sum;
            self->lost[i * width + a] = (double)(sum - (double)sum);
        }
        evaluate(self, i, self->f + i * width, NULL);
    }
}

/* How large `count` components of stage i are, or may become in this step. */
static double reach(const hs_newton *self, int i, int first, int count)
{
    const int at = i * self->width + first;
    return fmax(largest(self->Y + at, count),
                fabs(weight(self, i, first)) * largest(self->f + at, count));
}

static double nudge_scale(const hs_newton *self, int i, int a)
{
    const int n = self->system.n;
    const double own = self->own_units ? reach(self, i, a, 1) : 0;
    const double scale = own > 0 ? own : reach(self, i, a / n * n, n);
    return scale > 0 ? scale : 1;
}

/* I - h b_i f'(Y_i) mu_ij, with f' from forward differences. */
static void build_matrix(hs_newton *self)
{
    const int s = self->scheme->coefficients.stages, width = self->width;
    for (int i = 0; i < s; i++) {
        double *Y = self->Y + i * width;
        for (int b = 0; b < width; b++) {
            const double kept = Y[b];
            Y[b] += sqrt(DBL_EPSILON) * nudge_scale(self, i, b);
            const double nudge = Y[b] - kept;
            evaluate(self, i, self->nudged, NULL);
            Y[b] = kept;
            for (int a = 0; a < width; a++) {
                const int row = i * width + a;
                const double slope = weight(self, i, a) * (self->nudged[a] - self->f[row]) / nudge;
                self->slope[row * width + b] = slope;
                for (int j = 0; j < s; j++)
                    self->matrix[row * self->size + j * width + b] =
                        (row == j * width + b) - slope * mu(self, i, j, b);
            }
        }
    }
}

static void swap(double *a, double *b)
{
    const double kept = *a;
    *a = *b;
    *b = kept;
}

/* LU with partial pivoting. A singular matrix shows up as a correction that is not finite. */
static void factor(double *A, int *pivot, int size)
{
    for (int k = 0; k < size; k++) {
        pivot[k] = k;
        for (int i = k + 1; i < size; i++)
            if (fabs(A[i * size + k]) > fabs(A[pivot[k] * size + k]))
                pivot[k] = i;
        for (int j = 0; j < size; j++)
            swap(&A[k * size + j], &A[pivot[k] * size + j]);
        for (int i = k + 1; i < size; i++) {
            const double ratio = A[i * size + k] /= A[k * size + k];
            for (int j = k + 1; ratio != 0 && j < size; j++)
                A[i * size + j] -= ratio * A[k * size + j];
        }
    }
}

static void solve(const double *LU, const int *pivot, int size, double *x)
{
    for (int i = 0; i < size; i++) {
        swap(&x[i], &x[pivot[i]]);
        for (int j = 0; j < i; j++)
            x[i] -= LU[i * size + j] * x[j];
    }
    for (int i = size - 1; i >= 0; i--) {
        for (int j = i + 1; j < size; j++)
            x[i] -= LU[i * size + j] * x[j];
        x[i] /= LU[i * size + i];
    }
}

/* The last correction, relative to y and L. */
static double relative_correction(const hs_newton *self)
{
    const double *y = self->record + HS_HEAD, whole = largest(self->correction, self->size);
    if (whole == 0 || whole == INFINITY)
        return whole;
    double worst = 0, overall = DBL_MIN;
    for (int a = 0; a < self->width; a++) {
        double change = 0, size = fmax(fabs(y[a]), DBL_MIN);
        for (int at = a; at < self->size; at += self->width) {
            change = fmax(change, fabs(self->correction[at]));
            size = fmax(size, fabs((double)self->L[at]));
        }
        worst = fmax(worst, change / size);
        overall = fmax(overall, size);
    }
    return self->own_units ? worst : whole / overall;
}

/* Corrects L, and returns by how much. The slopes make up for f being taken at rounded stages,
 * which would otherwise leave an error that depends on the path of the iteration, and so has a
 * bias. */
static double correct(hs_newton *self)
{
    const int width = self->width;
    for (int at = 0; at < self->size; at++) {
        long double residual =
            (long double)weight(self, at / width, at % width) * self->f[at] - self->L[at];
        for (int b = 0; b < width; b++)
            residual += self->slope[at * width + b] * self->lost[at / width * width + b];
        self->correction[at] = (double)residual;
    }
    solve(self->matrix, self->pivot, self->size, self->correction);
    for (int at = 0; at < self->size; at++)
        self->L[at] += self->correction[at];
    return relative_correction(self);
}

/* Like the fixed-point iteration, goes on until it stops improving. Where progress is slow, the
 * Jacobian is taken afresh. */
static int find_increments(hs_newton *self)
{
    memset(self->L, 0, self->size * sizeof *self->L);
    double previous = INFINITY;
    int jacobians = 0;
    bool stale = true;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        update_stages(self);
        if (largest(self->f, self->size) == INFINITY)
            return iteration ? HS_NOT_CONVERGED : HS_NOT_FINITE;
        if (stale && jacobians++ < MAX_JACOBIANS) {
            build_matrix(self);
            factor(self->matrix, self->pivot, self->size);
        }
        const double change = correct(self);
        if (change == INFINITY)
            break;
        const bool slow = change > previous / 4;
        if (change <= (change >= previous ? NOISE : slow ? ROUND_OFF : NEGLIGIBLE))
            return HS_GOOD;
        stale = slow;
        previous = change;
    }
    return HS_NOT_CONVERGED;
}

static void accumulate(double *sum, double *error, long double increment)
{
    const double old = *sum;
    increment += *error;
    *sum = (double)(old + increment);
    *error = (double)(increment - ((long double)*sum - old));
}

/* Leaves L in the predictor's memory, without a history. */
static void remember(const hs_newton *self)
{
    const int s = self->scheme->coefficients.stages, n = self->system.n;
    double *memory = self->record + HS_HEAD + HS_ARRAYS * n;
    memset(memory, 0, sizeof *memory * hs_scheme_memory_arrays(self->scheme) * s * n);
    for (int part = 2 - self->scheme->parts; part < 2; part++)
        for (int i = 0; i < s; i++, memory += n)
            for (int d = 0; d < n; d++)
                memory[d] = (double)self->L[i * self->width + part * n + d];
}

int hs_newton_step(hs_newton *newton, const double *scaled, const double *k, double t, double h,
                   double *record)
{
    newton->scaled = scaled;
    newton->k = k;
    newton->t = t;
    newton->h = h;
    newton->record = record;
    /* Coordinates may differ in their units, as a radius and an angle do. But one that is nothing
     * but rounding noise, at the node of a wave, can only be measured against the others. */
    newton->own_units = true;
    int status = find_increments(newton);
    if (status == HS_NOT_CONVERGED) {
        newton->own_units = false;
        status = find_increments(newton);
    }
    if (status != HS_GOOD)
        return status;

    const int s = newton->scheme->coefficients.stages, n = newton->system.n;
    for (int a = 0; a < newton->width; a++) {
        long double sum = 0;
        for (int i = 0; i < s; i++)
            sum += newton->scheme->omega[a / n][i] * newton->L[i * newton->width + a];
        accumulate(&record[HS_HEAD + a], &record[HS_HEAD + newton->width + a], sum);
    }
    for (int i = 0; newton->system.spec->dH_dt && i < s; i++) {
        double dH_dt;
        evaluate(newton, i, NULL, &dH_dt);
        accumulate(&record[HS_P_T], &record[HS_P_T_ERROR],
                   newton->scheme->omega[HS_P][i] * weight(newton, i, n) * dH_dt);
    }
    remember(newton);
    return HS_GOOD;
}
