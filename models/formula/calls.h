/* Calling the interpreter, from a unit of the build. HS_INTERPRET is its name for this unit's
 * instruction set and width of vector. */
#ifndef HS_MODELS_FORMULA_CALLS_H
#define HS_MODELS_FORMULA_CALLS_H

#include "models/linkage.h"

real HS_INTERPRET(const hs_code *code, const void **places, long part, long *strides);

HAMSIM_INLINE real hs_interpret(const hs_translation *of, hs_routine_kind function, hamsim_point x,
                                const real *dq, const real *dp, real *out, real *second_out)
{
    const real t = x.t;
    const void *places[HS_PLACES] = {
        [HS_IN_K] = x.k, x.c, x.q, x.p, &t, dq, dp, out, [HS_IN_SECOND_OUT] = second_out};
    return HS_INTERPRET(&of->functions[function], places, -1, NULL);
}

#endif
