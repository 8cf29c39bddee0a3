#include "integrators/stepping/newton_dense.h"

#include "integrators/stepping/lu.h"

#include <float.h>
#include <math.h>

enum { MAX_ITERATIONS = 60, MAX_JACOBIANS = 5 };

/* Sizes of a correction, relative to y and L. Below the first it no longer matters. Below the
 * second it is rounding noise unless it is shrinking fast. Below the third the iteration ends
 * unless it is shrinking, and the residual then tells whether that was round-off. */
static const double NEGLIGIBLE = 0x1p-62, ROUND_OFF = 0x1p-50, NOISE = 0x1p-36;

struct hs_dense_solver {
    hs_equations *equations;
    int width, size;
    double *correction, *residual, *nudged, *matrix;
    double *slope; /* each stage's h b f', by rows */
    int *pivot;
    bool own_units; /* each coordinate is measured against itself, not the largest of q or of p */
};

static size_t doubles_for(const hs_equations *equations)
{
    return equations->size * (3 + equations->size + equations->width);
}

double hs_dense_solver_bytes(const hs_equations *equations)
{
    return (double)(doubles_for(equations) * sizeof(double) + equations->size * sizeof(int));
}

hs_dense_solver *hs_dense_solver_new(hs_equations *equations, hamsim_error *err)
{
    hs_dense_solver *self = hs_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    const int size = (int)equations->size;
    *self = (hs_dense_solver){.equations = equations, .width = (int)equations->width, .size = size};
    if (!(self->correction = hs_alloc(doubles_for(equations), sizeof(double), err)) ||
        !(self->pivot = hs_alloc(size, sizeof(int), err))) {
        hs_dense_solver_free(self);
        return NULL;
    }
    self->residual = self->correction + size;
    self->nudged = self->residual + size;
    self->matrix = self->nudged + size;
    self->slope = self->matrix + size * size;
    return self;
}

void hs_dense_solver_free(hs_dense_solver *dense)
{
    if (!dense)
        return;
    free(dense->correction);
    free(dense->pivot);
    free(dense);
}

/* How large `count` components of stage i are, or may become in this step. */
static double reach(const hs_equations *equations, int i, int first, int count)
{
    const ptrdiff_t at = i * equations->width + first;
    return fmax(hs_largest(equations->Y + at, count),
                fabs(hs_step_weight(equations, i, first)) * hs_largest(equations->f + at, count));
}

static double nudge_scale(const hs_dense_solver *self, int i, int a)
{
    const int n = self->equations->system.n;
    const double own = self->own_units ? reach(self->equations, i, a, 1) : 0;
    const double scale = own > 0 ? own : reach(self->equations, i, a / n * n, n);
    return scale > 0 ? scale : 1;
}

/* I - h b_i f'(Y_i) mu_ij, with f' from forward differences. */
static void build_matrix(hs_dense_solver *self)
{
    const hs_equations *equations = self->equations;
    const int s = equations->stages, width = self->width;
    for (int i = 0; i < s; i++) {
        double *Y = equations->Y + i * width;
        for (int b = 0; b < width; b++) {
            const double kept = Y[b];
            Y[b] += sqrt(DBL_EPSILON) * nudge_scale(self, i, b);
            const double nudge = Y[b] - kept;
            hs_equations_evaluate(equations, i, Y, self->nudged, NULL);
            Y[b] = kept;
            for (int a = 0; a < width; a++) {
                const int row = i * width + a;
                const double slope =
                    hs_step_weight(equations, i, a) * (self->nudged[a] - equations->f[row]) / nudge;
                self->slope[row * width + b] = slope;
                for (int j = 0; j < s; j++)
                    self->matrix[row * self->size + j * width + b] =
                        (row == j * width + b) - slope * hs_mu(equations, i, j, b);
            }
        }
    }
}

/* The larger of y and L in one component. */
static double own_size(const hs_dense_solver *self, int a)
{
    double size = fmax(fabs(self->equations->record[HS_HEAD + a]), DBL_MIN);
    for (int at = a; at < self->size; at += self->width)
        size = fmax(size, fabs((double)self->equations->L[at]));
    return size;
}

/* The last correction, relative to y and L. */
static double relative_correction(const hs_dense_solver *self)
{
    const double whole = hs_largest(self->correction, self->size);
    if (whole == 0 || whole == INFINITY)
        return whole;
    double worst = 0, overall = DBL_MIN;
    for (int a = 0; a < self->width; a++) {
        const double size = own_size(self, a);
        for (int at = a; at < self->size; at += self->width)
            worst = fmax(worst, fabs(self->correction[at]) / size);
        overall = fmax(overall, size);
    }
    return self->own_units ? worst : whole / overall;
}

/* Corrects L, and returns by how much. The slopes make up for f being taken at rounded stages,
 * which would otherwise leave an error that depends on the path of the iteration, and so has a
 * bias. */
static double correct(hs_dense_solver *self)
{
    hs_equations *equations = self->equations;
    const int width = self->width;
    for (int at = 0; at < self->size; at++) {
        long double residual = hs_defect(equations, at / width, at % width);
        for (int b = 0; b < width; b++)
            residual += self->slope[at * width + b] * equations->lost[at / width * width + b];
        self->correction[at] = self->residual[at] = (double)residual;
    }
    hs_lu_solve(self->matrix, self->pivot, self->size, self->correction);
    for (int at = 0; at < self->size; at++)
        equations->L[at] += self->correction[at];
    return relative_correction(self);
}

/* Like the fixed-point iteration, goes on until it stops improving. Where progress is slow, the
 * Jacobian is taken afresh. */
static int find_increments(hs_dense_solver *self)
{
    if (!hs_equations_start(self->equations))
        return HS_NOT_FINITE;
    double previous = INFINITY;
    int jacobians = 0;
    bool stale = true;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        if (iteration > 0 && !hs_equations_update(self->equations))
            break;
        if (stale && jacobians++ < MAX_JACOBIANS) {
            build_matrix(self);
            hs_lu_factor(self->matrix, self->pivot, self->size);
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

int hs_dense_solver_run(hs_dense_solver *dense)
{
    /* Coordinates may differ in their units, as a radius and an angle do. But one that is nothing
     * but rounding noise, at the node of a wave, can only be measured against the others. */
    dense->own_units = true;
    const int status = find_increments(dense);
    if (status != HS_NOT_CONVERGED)
        return status;
    dense->own_units = false;
    return find_increments(dense);
}

const double *hs_dense_solver_doubtful_residual(const hs_dense_solver *dense)
{
    return dense->own_units && relative_correction(dense) <= ROUND_OFF ? NULL : dense->residual;
}
