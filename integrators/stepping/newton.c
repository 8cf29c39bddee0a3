#include "integrators/stepping/newton.h"

#include "integrators/stepping/newton_dense.h"
#include "integrators/stepping/newton_krylov.h"

#include <string.h>

struct hs_newton {
    hs_equations equations;
    hs_probe probe;
    hs_dense_solver *dense; /* if the equations are few enough */
    hs_krylov *krylov;
};

static bool are_few(const hs_equations *equations)
{
    return equations->size <= HS_MOST_DENSE_UNKNOWNS;
}

double hs_newton_bytes(const hs_system *system, const hs_scheme *scheme)
{
    if (scheme->shape != HS_IMPLICIT || scheme->stepping == HS_AUTOMATIC)
        return 0;
    const hs_equations equations = hs_equations_of(system, scheme);
    return hs_equations_bytes(&equations) + hs_probe_bytes(&equations) +
           hs_krylov_bytes(&equations) +
           (are_few(&equations) ? hs_dense_solver_bytes(&equations) : 0);
}

hs_newton *hs_newton_new(const hs_system *system, const hs_scheme *scheme, hamsim_error *err)
{
    hs_newton *self = hs_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    hs_equations *equations = &self->equations;
    *equations = hs_equations_of(system, scheme);
    if (hs_equations_allocate(equations, err) && hs_probe_init(&self->probe, equations, err) &&
        (self->krylov = hs_krylov_new(equations, &self->probe, err)) &&
        (!are_few(equations) || (self->dense = hs_dense_solver_new(equations, err))))
        return self;
    hs_newton_free(self);
    return NULL;
}

void hs_newton_free(hs_newton *newton)
{
    if (!newton)
        return;
    hs_dense_solver_free(newton->dense);
    hs_krylov_free(newton->krylov);
    hs_probe_clear(&newton->probe);
    hs_equations_clear(&newton->equations);
    free(newton);
}

static void accumulate(double *sum, double *error, long double increment)
{
    const double old = *sum;
    increment += *error;
    *sum = (double)(old + increment);
    *error = (double)(increment - ((long double)*sum - old));
}

static void update_state(const hs_equations *equations)
{
    const int s = equations->stages, n = equations->system.n;
    const ptrdiff_t width = equations->width;
    const double *const *omega = equations->scheme->omega;
    double *record = equations->record;
    for (ptrdiff_t a = 0; a < width; a++) {
        long double sum = 0;
        for (int i = 0; i < s; i++)
            sum += omega[hs_part_of(equations, a)][i] * equations->L[i * width + a];
        accumulate(&record[HS_HEAD + a], &record[HS_HEAD + width + a], sum);
    }
    for (int i = 0; equations->system.spec->dH_dt && i < s; i++) {
        double dH_dt;
        hs_equations_evaluate(equations, i, equations->Y + i * width, NULL, &dH_dt);
        accumulate(&record[HS_P_T], &record[HS_P_T_ERROR],
                   omega[HS_P][i] * hs_step_weight(equations, i, n) * dH_dt);
    }
}

/* Leaves L in the predictor's memory, without a history. */
static void remember(const hs_equations *equations)
{
    const int s = equations->stages, n = equations->system.n;
    double *memory = equations->record + HS_HEAD + HS_ARRAYS * n;
    memset(memory, 0, sizeof *memory * hs_scheme_memory_arrays(equations->scheme) * s * n);
    for (int part = 2 - equations->scheme->parts; part < 2; part++)
        for (int i = 0; i < s; i++, memory += n)
            for (int d = 0; d < n; d++)
                memory[d] = (double)equations->L[i * equations->width + part * n + d];
}

static int solve_few(hs_newton *self, double *residual)
{
    const int status = hs_dense_solver_run(self->dense);
    if (status == HS_NOT_CONVERGED) /* its differences drown in loud noise */
        return hs_krylov_solve_noisy(self->krylov, residual);
    const double *r = status == HS_GOOD ? hs_dense_solver_doubtful_residual(self->dense) : NULL;
    if (r) {
        /* Like an energy check, this only watches the step, and is not counted. */
        double *record = self->equations.record;
        const double evaluations = record[HS_EVALUATIONS];
        hs_probe_find_scales(&self->probe, false);
        *residual = hs_probe_relative(&self->probe, r);
        record[HS_EVALUATIONS] = evaluations;
    }
    return status;
}

int hs_newton_step(hs_newton *newton, const double *scaled, const double *k, double t, double h,
                   double *record, double *noise)
{
    hs_equations *equations = &newton->equations;
    equations->scaled = scaled;
    equations->k = k;
    equations->t = t;
    equations->h = h;
    equations->record = record;
    *noise = 0;

    double residual = 0;
    const int status =
        newton->dense ? solve_few(newton, &residual) : hs_krylov_solve(newton->krylov, &residual);
    if (status != HS_GOOD)
        return status;
    if (residual > HS_RESIDUAL_ROUND_OFF)
        *noise = residual;
    update_state(equations);
    remember(equations);
    return HS_GOOD;
}
