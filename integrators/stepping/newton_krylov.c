/* Each correction solves (I - h b_i f'(Y_i) mu_ij) dL = r by GMRES, which needs f' only in products
 * with vectors: Knoll and Keyes, "Jacobian-free Newton-Krylov methods" (2004). GMRES sees every
 * component divided by its scale, so units play no part.
 *
 * Where H_p = w p, dLq follows from dLp, which is then the only unknown. That halves both the
 * vectors and the iterations. */
#include "integrators/stepping/newton_krylov.h"

#include "integrators/stepping/gmres.h"
#include "integrators/stepping/lu.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    MAX_ITERATIONS = 60,
    PATIENCE = 10, /* iterations in which the change must halve */
    NOISE_SAMPLES = 4,
};

/* Relative changes. The first is far below the random error of a step. Below the second,
 * one that does not shrink fast is rounding error. Below the third, the scales no longer change. */
static const double NEGLIGIBLE = 0x1p-66, ROUNDING = 0x1p-50, CLOSE = 0x1p-10;

/* A residual may be this many times the measured noise, which is a small sample. A model that is
 * rougher than some roundings of a float is not noisy but discontinuous. */
static const double NOISE_MARGIN = 32, LOUDEST_NOISE = 0x1p-18;

/* More noise than this drowns the differences that suit an exact model. */
static const double DROWNING_NOISE = 0x1p-30;

struct hs_krylov {
    hs_equations *equations;
    const hs_probe *probe;
    hs_gmres *gmres;
    ptrdiff_t first; /* the components of a stage before this one are eliminated */
    double nudge;
    double *r, *dL; /* of all components */
    double *b, *x;  /* the same for GMRES: without the eliminated ones, and over the scales */
    double *dY, *w; /* of one stage */
    double *mixing; /* the preconditioner, which mixes the stages, and room to factor it */
};

static ptrdiff_t eliminated(const hs_equations *equations)
{
    return equations->scheme->parts == 1 ? equations->system.n : 0;
}

static ptrdiff_t unknowns(const hs_equations *equations)
{
    return equations->stages * (equations->width - eliminated(equations));
}

static size_t doubles_for(const hs_equations *equations)
{
    return 2 * (equations->size + unknowns(equations)) + equations->width + eliminated(equations) +
           2 * equations->stages * equations->stages;
}

double hs_krylov_bytes(const hs_equations *equations)
{
    return (double)(doubles_for(equations) * sizeof(double)) + hs_gmres_bytes(unknowns(equations));
}

hs_krylov *hs_krylov_new(hs_equations *equations, const hs_probe *probe, hamsim_error *err)
{
    hs_krylov *self = hs_alloc(1, sizeof *self, err);
    if (!self || !(self->r = hs_alloc(doubles_for(equations), sizeof(double), err)) ||
        !(self->gmres = hs_gmres_new(unknowns(equations), err))) {
        hs_krylov_free(self);
        return NULL;
    }
    self->equations = equations;
    self->first = eliminated(equations);
    self->dL = self->r + equations->size;
    self->b = self->dL + equations->size;
    self->x = self->b + unknowns(equations);
    self->dY = self->x + unknowns(equations);
    self->w = self->dY + equations->width;
    self->mixing = self->w + self->first;
    self->probe = probe;
    return self;
}

void hs_krylov_free(hs_krylov *krylov)
{
    if (!krylov)
        return;
    hs_gmres_free(krylov->gmres);
    free(krylov->r);
    free(krylov);
}

static void find_inverse_masses(hs_krylov *self)
{
    const hs_equations *equations = self->equations;
    const hs_system *system = &equations->system;
    hs_evaluate_at(equations->evaluator, (hs_evaluation){.k = equations->k,
                                                         equations->Y,
                                                         equations->Y + system->n,
                                                         equations->t,
                                                         .inverse_mass = self->w});
}

/* b_i mu_ij over the largest b, which is similar to a multiple of the method's matrix A. */
static double coupling(const hs_equations *equations, int i, int j, int part)
{
    const ptrdiff_t a = part * equations->system.n;
    double largest = 0;
    for (int m = 0; m < equations->stages; m++)
        if (fabs(hs_step_weight(equations, m, a)) > fabs(largest))
            largest = hs_step_weight(equations, m, a);
    return hs_step_weight(equations, i, a) / largest * hs_mu(equations, i, j, a);
}

/* Each eigenvalue of A puts a ray into the spectrum, and with many stages these surround the
 * origin, where GMRES crawls. The inverse of the equations for one stiff mode turns them all one
 * way. */
static void find_mixing(hs_krylov *self, double stiffness)
{
    const hs_equations *equations = self->equations;
    const int s = equations->stages;
    double *matrix = self->mixing + s * s;
    const double shift = stiffness - 1;
    int pivot[HS_MAX_STAGES];
    for (int i = 0; i < s; i++) {
        for (int j = 0; j < s; j++) {
            double entry = self->first ? 0 : coupling(equations, i, j, HS_Q);
            for (int m = 0; self->first && m < s; m++)
                entry += shift * coupling(equations, i, m, HS_Q) * coupling(equations, m, j, HS_P);
            matrix[i * s + j] = (i == j) + shift * entry;
        }
    }
    hs_lu_factor(matrix, pivot, s);
    for (int j = 0; j < s; j++) {
        double *column = self->mixing + j * s;
        for (int i = 0; i < s; i++)
            column[i] = i == j;
        hs_lu_solve(matrix, pivot, s, column);
    }
}

/* One part of dY = sum_j mu_ij dL_j. */
static void move_stage(hs_krylov *self, int i, int part, const double *dL)
{
    const hs_equations *equations = self->equations;
    const int n = equations->system.n;
    double *dY = self->dY + part * n;
    for (int j = 0; j < equations->stages; j++) {
        const double mu = hs_mu(equations, i, j, part * n);
        const double *increment = dL + j * equations->width + part * n;
        for (int d = 0; d < n; d++)
            dY[d] = (j ? dY[d] : 0) + mu * increment[d];
    }
}

/* h b_i f'(Y_i) sum_j mu_ij dL_j, in the components that are not eliminated. */
static const double *response(hs_krylov *self, int i, const double *dL)
{
    move_stage(self, i, HS_Q, dL);
    if (self->first)
        memset(self->dY + self->first, 0, self->first * sizeof *self->dY);
    else
        move_stage(self, i, HS_P, dL);
    return hs_probe_slope(self->probe, i, self->dY, self->nudge);
}

/* dL from x, as if the eliminated components had no residual. */
static void expand(hs_krylov *self, const double *x)
{
    const hs_equations *equations = self->equations;
    const ptrdiff_t width = equations->width;
    const int s = equations->stages;
    for (int i = 0; i < s; i++) {
        for (ptrdiff_t a = self->first; a < width; a++) {
            double sum = 0;
            for (int j = 0; j < s; j++)
                sum += self->mixing[j * s + i] * x[j * (width - self->first) + a - self->first];
            self->dL[i * width + a] = sum * self->probe->scale[a];
        }
    }
    for (int i = 0; self->first && i < equations->stages; i++) {
        const double hb = hs_step_weight(equations, i, 0);
        move_stage(self, i, HS_P, self->dL);
        for (ptrdiff_t d = 0; d < self->first; d++)
            self->dL[i * width + d] = hb * self->w[d] * self->dY[self->first + d];
    }
}

static void apply_jacobian(void *context, const double *x, double *out)
{
    hs_krylov *self = context;
    expand(self, x);
    for (int i = 0; i < self->equations->stages; i++) {
        const double *moved = response(self, i, self->dL);
        for (ptrdiff_t a = self->first; a < self->equations->width; a++)
            *out++ = (self->dL[i * self->equations->width + a] - moved[a]) / self->probe->scale[a];
    }
}

/* The slope makes up for f being taken at rounded stages, which would otherwise leave an error that
 * depends on the path of the iteration, and so has a bias. */
static void find_residual(hs_krylov *self)
{
    const hs_equations *equations = self->equations;
    const ptrdiff_t width = equations->width;
    for (int i = 0; i < equations->stages; i++) {
        const double *missed =
            hs_probe_slope(self->probe, i, equations->lost + i * width, self->nudge);
        for (ptrdiff_t a = 0; a < width; a++)
            self->r[i * width + a] = (double)(hs_defect(equations, i, a) + missed[a]);
    }
}

/* Corrects L so as to leave this fraction of r. Returns by how much, relative to the scales. */
static double correct(hs_krylov *self, double fraction)
{
    hs_equations *equations = self->equations;
    const ptrdiff_t width = equations->width;
    const double *scale = self->probe->scale;
    double squares = 0, *b = self->b;
    for (int i = 0; i < equations->stages; i++) {
        const double *r = self->r + i * width;
        const double *moved = self->first ? response(self, i, self->r) : NULL;
        for (ptrdiff_t a = 0; a < width; a++)
            squares += (r[a] / scale[a]) * (r[a] / scale[a]);
        for (ptrdiff_t a = self->first; a < width; a++)
            *b++ = (r[a] + (moved ? moved[a] : 0)) / scale[a];
    }
    hs_gmres_solve(self->gmres, (hs_linear_map){apply_jacobian, self}, self->b,
                   fraction * sqrt(squares), self->x);
    expand(self, self->x);
    for (int i = 0; i < equations->stages; i++) {
        for (ptrdiff_t a = 0, at = i * width; a < width; a++, at++) {
            const double dL = self->dL[at] + (a < self->first ? self->r[at] : 0);
            equations->L[at] += dL;
            self->dL[at] = dL / scale[a];
        }
    }
    return hs_largest(self->dL, equations->size);
}

/* Whether no more can be done: the next change would be negligible, or progress has ended with the
 * residual in the noise. On a flat stair of a noisy f, the changes shrink slowly for ever. */
static bool is_settled(double change, double previous, double residual, double noise)
{
    if (change <= previous / 4)
        return change <= ROUNDING && change * change <= NEGLIGIBLE * previous;
    if (noise > ROUNDING)
        return change <= CLOSE && residual <= fmin(NOISE_MARGIN * noise, LOUDEST_NOISE);
    return change <= ROUNDING ||
           (change >= previous && change <= CLOSE && residual <= HS_RESIDUAL_ROUND_OFF);
}

/* False if f is not finite. */
static bool start(hs_krylov *self)
{
    if (!hs_equations_start(self->equations))
        return false;
    if (self->first)
        find_inverse_masses(self);
    find_mixing(self, hs_probe_find_scales(self->probe, true));
    return true;
}

static int iterate(hs_krylov *self, bool noisy, double *residual)
{
    double previous = INFINITY, best = INFINITY, noise = DBL_EPSILON;
    for (int iteration = 0, idle = 0; iteration < MAX_ITERATIONS && idle < PATIENCE; iteration++) {
        if (iteration > 0 && previous > CLOSE) {
            find_mixing(self, hs_probe_find_scales(self->probe, false));
            noise = DBL_EPSILON;
        }
        if (noisy)
            noise = fmax(noise, fmin(hs_probe_noise(self->probe, NOISE_SAMPLES), LOUDEST_NOISE));
        if (noisy && noise <= ROUNDING)
            break;
        /* This balances the noise of a difference against its curvature. It is no more accurate
         * than that, so there is no use in solving much further. */
        self->nudge = sqrt(noise);
        find_residual(self);
        *residual = hs_probe_relative(self->probe, self->r);
        if (*residual == 0)
            return HS_GOOD;
        if (*residual == INFINITY)
            break;
        /* In a stiff step, a small residual alone does not show that L is near. */
        const double change = fmax(*residual, correct(self, 64 * self->nudge));
        if (iteration > 0 && is_settled(change, previous, *residual, noise))
            return HS_GOOD;
        if (change == INFINITY || !hs_equations_update(self->equations))
            break;
        /* The first scales are a guess, and so is a change that is measured in them. */
        previous = iteration ? change : 1;
        idle = previous < best / 2 ? 0 : idle + 1;
        best = idle ? best : previous;
    }
    return HS_NOT_CONVERGED;
}

int hs_krylov_solve(hs_krylov *krylov, double *residual)
{
    if (!start(krylov))
        return HS_NOT_FINITE;
    /* Sharp curvature can pass for noise, and one sample can miss it, so both ways get a try. */
    const bool noisy = hs_probe_noise(krylov->probe, 1) > DROWNING_NOISE;
    const int status = iterate(krylov, noisy, residual);
    return status != HS_GOOD && start(krylov) ? iterate(krylov, !noisy, residual) : status;
}

int hs_krylov_solve_noisy(hs_krylov *krylov, double *residual)
{
    return start(krylov) ? iterate(krylov, true, residual) : HS_NOT_FINITE;
}
