/* The functions of any formula, through the interpreter. The engine takes those that it has. */
#include "models/formula/calls.h"

#define RUN(function, out, second_out)                                                             \
    hs_interpret(HS_LINKAGE_OF(x)->formula, function, x, NULL, NULL, out, second_out)
#define FILLS(name, function)                                                                      \
    HAMSIM_INLINE void name(hamsim_point x, real *out)                                             \
    {                                                                                              \
        RUN(function, out, NULL);                                                                  \
    }
#define EACH_INVARIANT(X) X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7)
#define INVARIANT(i) FILLS(invariant##i, HS_FN_INVARIANT + (i))
#define INVARIANT_FIELD(i) {NULL, invariant##i, NULL},

FILLS(prepare, HS_FN_PREPARE)
FILLS(dH_dq, HS_FN_DH_DQ)
FILLS(dH_dp, HS_FN_DH_DP)
FILLS(inverse_mass, HS_FN_INVERSE_MASS)
EACH_INVARIANT(INVARIANT)

HAMSIM_INLINE real energy(hamsim_point x)
{
    return RUN(HS_FN_ENERGY, NULL, NULL);
}

HAMSIM_INLINE real dH_dt(hamsim_point x)
{
    return RUN(HS_FN_DH_DT, NULL, NULL);
}

HAMSIM_INLINE void gradient(hamsim_point x, real *by_q, real *by_p)
{
    RUN(HS_FN_GRADIENT, by_q, by_p);
}

static double run_span(hs_routine_kind function, hamsim_span x, double *out)
{
    const void *places[HS_PLACES] = {[HS_IN_K] = x.k, [HS_IN_Q] = x.q, x.p, [HS_IN_OUT] = out};
    return HS_INTERPRET(&hs_linked->formula->functions[function], places, x.first / HAMSIM_SPAN,
                        NULL)[0];
}

static void span_dH_dq(hamsim_span x, double *out)
{
    run_span(HS_FN_SPAN_DH_DQ, x, out);
}

static double span_energy(hamsim_span x)
{
    return run_span(HS_FN_SPAN_ENERGY, x, NULL);
}

static const hamsim_model_spec model = {
    .prepare = prepare,
    .energy = energy,
    .dH_dq = dH_dq,
    .dH_dp = dH_dp,
    .dH_dt = dH_dt,
    .inverse_mass = inverse_mass,
    .gradient = gradient,
    .invariants = {EACH_INVARIANT(INVARIANT_FIELD)},
    .span_dH_dq = span_dH_dq,
    .span_energy = span_energy,
};

#include "models/formula/interpreter.h"
