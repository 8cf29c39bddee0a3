#include "integrators/stepping/gmres.h"

#include <math.h>
#include <string.h>

/* A restart forgets the basis, which slows a stiff system down. So a small one may fill this many
 * doubles, and a large one has a fixed number of vectors. */
enum { BASIS_DOUBLES = 1 << 20, FEWEST_VECTORS = 40 };

/* A cycle that leaves more of the residual than this has stalled. */
static const double STALLED = 0.99;

struct hs_gmres {
    ptrdiff_t size;
    int depth;             /* steps in a cycle */
    double *basis;         /* depth + 1 vectors */
    double *R;             /* the Hessenberg matrix after its rotations, by columns */
    double *cosine, *sine; /* of those */
    double *g;             /* the residual after them */
};

static int depth_for(ptrdiff_t size)
{
    return (int)fmin((double)size, fmax(FEWEST_VECTORS, BASIS_DOUBLES / (double)size));
}

static size_t doubles_for(ptrdiff_t size)
{
    const size_t depth = depth_for(size);
    return (depth + 1) * (size + depth + 3);
}

double hs_gmres_bytes(ptrdiff_t size)
{
    return (double)(doubles_for(size) * sizeof(double));
}

hs_gmres *hs_gmres_new(ptrdiff_t size, hamsim_error *err)
{
    hs_gmres *self = hs_alloc(1, sizeof *self, err);
    if (!self || !(self->basis = hs_alloc(doubles_for(size), sizeof(double), err))) {
        free(self);
        return NULL;
    }
    self->size = size;
    self->depth = depth_for(size);
    self->R = self->basis + (self->depth + 1) * size;
    self->cosine = self->R + (self->depth + 1) * self->depth;
    self->sine = self->cosine + self->depth;
    self->g = self->sine + self->depth;
    return self;
}

void hs_gmres_free(hs_gmres *gmres)
{
    if (gmres)
        free(gmres->basis);
    free(gmres);
}

/* The loops over a vector go in blocks, which the compiler vectorises without reordering a sum. */
enum { BLOCK = 8 };

static double dot(const double *x, const double *y, ptrdiff_t size)
{
    double sums[BLOCK] = {0}, sum = 0;
    ptrdiff_t at = 0;
    for (; at + BLOCK <= size; at += BLOCK)
#pragma GCC unroll 8
        for (int i = 0; i < BLOCK; i++)
            sums[i] += x[at + i] * y[at + i];
    for (; at < size; at++)
        sum += x[at] * y[at];
    for (int i = 0; i < BLOCK; i++)
        sum += sums[i];
    return sum;
}

static void add_multiple(double *restrict x, double factor, const double *restrict y,
                         ptrdiff_t size)
{
    ptrdiff_t at = 0;
    for (; at + BLOCK <= size; at += BLOCK)
#pragma GCC unroll 8
        for (int i = 0; i < BLOCK; i++)
            x[at + i] += factor * y[at + i];
    for (; at < size; at++)
        x[at] += factor * y[at];
}

/* Returns the length that x had. */
static double normalise(double *x, ptrdiff_t size)
{
    const double length = sqrt(dot(x, x, size));
    for (ptrdiff_t at = 0; length > 0 && at < size; at++)
        x[at] /= length;
    return length;
}

static double *vector(const hs_gmres *self, int j)
{
    return self->basis + j * self->size;
}

static double *column(const hs_gmres *self, int j)
{
    return self->R + j * (self->depth + 1);
}

static void rotate(double *pair, double cosine, double sine)
{
    const double first = pair[0];
    pair[0] = cosine * first + sine * pair[1];
    pair[1] = cosine * pair[1] - sine * first;
}

/* Arnoldi's step j, by modified Gram-Schmidt. Leaves the new residual in g[j + 1]. */
static void extend_basis(hs_gmres *self, hs_linear_map A, int j)
{
    double *next = vector(self, j + 1), *h = column(self, j);
    A.apply(A.context, vector(self, j), next);
    for (int i = 0; i <= j; i++) {
        h[i] = dot(next, vector(self, i), self->size);
        add_multiple(next, -h[i], vector(self, i), self->size);
    }
    h[j + 1] = normalise(next, self->size);
    for (int i = 0; i < j; i++)
        rotate(h + i, self->cosine[i], self->sine[i]);
    const double length = sqrt(h[j] * h[j] + h[j + 1] * h[j + 1]);
    self->cosine[j] = h[j] / length;
    self->sine[j] = h[j + 1] / length;
    h[j] = length;
    self->g[j + 1] = 0;
    rotate(self->g + j, self->cosine[j], self->sine[j]);
}

/* Improves x from the residual that the basis begins with. Returns the length of the new one. */
static double cycle(hs_gmres *self, hs_linear_map A, double goal, double *x)
{
    double *g = self->g;
    int steps = 0;
    while (steps < self->depth && fabs(g[steps]) > goal)
        extend_basis(self, A, steps++);
    for (int j = steps - 1; j >= 0; j--) {
        const double amount = g[j] / column(self, j)[j];
        add_multiple(g, -amount, column(self, j), j);
        add_multiple(x, amount, vector(self, j), self->size);
    }
    return fabs(g[steps]);
}

void hs_gmres_solve(hs_gmres *gmres, hs_linear_map A, const double *b, double goal, double *x)
{
    double *residual = gmres->basis, before = INFINITY;
    memset(x, 0, gmres->size * sizeof *x);
    memcpy(residual, b, gmres->size * sizeof *b);
    for (;;) {
        const double length = gmres->g[0] = normalise(residual, gmres->size);
        if (!(length < STALLED * before) || !(cycle(gmres, A, goal, x) > goal))
            return;
        before = length;
        A.apply(A.context, x, residual);
        for (ptrdiff_t at = 0; at < gmres->size; at++)
            residual[at] = b[at] - residual[at];
    }
}
