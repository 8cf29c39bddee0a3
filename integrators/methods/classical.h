/* The classical explicit Runge-Kutta methods, as data. */
#ifndef HS_INTEGRATORS_METHODS_CLASSICAL_H
#define HS_INTEGRATORS_METHODS_CLASSICAL_H

#include "integrators/methods/method.h"

typedef struct hs_classical hs_classical;

extern const hs_classical hs_euler, hs_heun, hs_kutta3, hs_rk4, hs_rk38, hs_ssprk3, hs_dopri5,
    hs_dop853;

/* Sets method->p, the precision and the embedding. */
void hs_classical_load(const hs_classical *data, hs_method *method);

#endif
