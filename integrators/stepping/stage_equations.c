#include "integrators/stepping/stage_equations.h"

#include <math.h>
#include <string.h>

enum { VECTORS = 3 };

hs_equations hs_equations_of(const hs_system *system, const hs_scheme *scheme)
{
    const int s = scheme->coefficients.stages;
    const ptrdiff_t width = 2 * (ptrdiff_t)system->n;
    return (hs_equations){
        .system = *system, .scheme = scheme, .stages = s, .width = width, .size = s * width};
}

double hs_equations_bytes(const hs_equations *equations)
{
    return (
        double)(equations->size * (sizeof(long double) + VECTORS * sizeof(double)) +
                equations->system.unit->scratch_bytes(equations->system.n, equations->system.host));
}

bool hs_equations_allocate(hs_equations *equations, hamsim_error *err)
{
    if (!(equations->L = hs_alloc(equations->size, sizeof *equations->L, err)) ||
        !(equations->Y = hs_alloc(equations->size, VECTORS * sizeof(double), err)))
        return false;
    equations->lost = equations->Y + equations->size;
    equations->f = equations->lost + equations->size;
    equations->evaluator = hs_evaluator_new(&equations->system, 0, err);
    return equations->evaluator != NULL;
}

void hs_equations_clear(hs_equations *equations)
{
    free(equations->L);
    free(equations->Y);
    free(equations->evaluator);
}

double hs_largest(const double *x, ptrdiff_t count)
{
    double result = 0;
    for (ptrdiff_t i = 0; i < count; i++) {
        if (!isfinite(x[i]))
            return INFINITY;
        result = fabs(x[i]) > result ? fabs(x[i]) : result;
    }
    return result;
}

void hs_equations_evaluate(const hs_equations *equations, int stage, const double *Y, double *f,
                           double *dH_dt)
{
    const int n = equations->system.n;
    const double c = equations->scheme->coefficients.c[stage];
    hs_evaluate_at(equations->evaluator, (hs_evaluation){.k = equations->k,
                                                         Y,
                                                         Y + n,
                                                         equations->t + c * equations->h,
                                                         .dH_dp = f,
                                                         .dH_dq = f ? f + n : NULL,
                                                         .dH_dt = dH_dt});
    equations->record[HS_EVALUATIONS] += f != NULL;
}

bool hs_equations_update(hs_equations *equations)
{
    const ptrdiff_t width = equations->width;
    const double *y = equations->record + HS_HEAD, *error = y + width;
    for (int i = 0; i < equations->stages; i++) {
        double *Y = equations->Y + i * width, *lost = equations->lost + i * width;
        for (ptrdiff_t a = 0; a < width; a++) {
            long double sum = (long double)y[a] + error[a];
            for (int j = 0; j < equations->stages; j++)
                sum += hs_mu(equations, i, j, a) * equations->L[j * width + a];
            Y[a] = (double)sum;
            lost[a] = (double)(sum - (double)sum);
        }
        hs_equations_evaluate(equations, i, Y, equations->f + i * width, NULL);
    }
    return hs_largest(equations->f, equations->size) < INFINITY;
}

bool hs_equations_start(hs_equations *equations)
{
    memset(equations->L, 0, equations->size * sizeof *equations->L);
    return hs_equations_update(equations);
}
