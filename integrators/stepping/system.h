/* A model with its number of degrees of freedom, as the code around the kernels sees it. */
#ifndef HS_INTEGRATORS_SYSTEM_H
#define HS_INTEGRATORS_SYSTEM_H

#include "integrators/kernels/unit.h"
#include "models/spec.h"
#include "support/error.h"

typedef struct hs_system {
    const hamsim_model_spec *spec;
    const hs_unit *unit; /* the one that has `evaluate` */
    const void *host;
    int n;              /* one more than the model's, if H is transformed */
    int parameters;     /* the length of k, which in double-double ends with its low parts */
    int wide_constants; /* those that the model has in double-double */
} hs_system;

/* One thread's means to evaluate a system at a point. */
typedef struct hs_evaluator {
    hs_system system;
    double *work; /* for its owner */
    _Alignas(64) char scratch[];
} hs_evaluator;

/* With room for so many doubles of work. For free(). */
static inline hs_evaluator *hs_evaluator_new(const hs_system *system, size_t work,
                                             hamsim_error *err)
{
    const size_t bytes = system->unit->scratch_bytes(system->n, system->host);
    hs_evaluator *self = hs_alloc_aligned(1, sizeof *self + bytes + work * sizeof(double), err);
    if (self) {
        self->system = *system;
        self->work = (double *)(self->scratch + bytes);
    }
    return self;
}

/* Fills in `n` and `host`. */
static inline void hs_evaluate_at(hs_evaluator *evaluator, hs_evaluation at)
{
    at.n = evaluator->system.n;
    at.host = evaluator->system.host;
    evaluator->system.unit->evaluate(&at, evaluator->scratch);
}

#endif
