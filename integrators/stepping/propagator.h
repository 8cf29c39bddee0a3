/* A method on a system, ready to take steps. Threads share it, and it changes only while it has no
 * batch. */
#ifndef HS_INTEGRATORS_STEPPING_PROPAGATOR_H
#define HS_INTEGRATORS_STEPPING_PROPAGATOR_H

#include "integrators/stepping/sections.h"
#include "integrators/stepping/system.h"

typedef struct hs_propagator {
    hs_system system;
    hs_scheme *scheme;
    hs_layout layout;
    const hs_kernel *kernel;
    int vectors; /* the kernel's, or fewer if it is a general one */
    hs_monitors monitors;
    hs_record_layout record;
} hs_propagator;

/* The degrees of freedom, without the one that a transformed H adds. */
static inline int hs_propagator_dof(const hs_propagator *propagator)
{
    return propagator->system.n - (propagator->scheme->stepping == HS_TRANSFORMED);
}

static inline bool hs_steps_vary(const hs_propagator *propagator)
{
    return propagator->scheme->stepping != HS_FIXED;
}

#endif
