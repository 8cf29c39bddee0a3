/* What has been found wrong with one trajectory. It ends the trajectory's record, and stays there
 * while the rest is in a kernel's lanes. Each field is NaN until there is something to say. */
#ifndef HS_INTEGRATORS_STEPPING_DIAGNOSTICS_H
#define HS_INTEGRATORS_STEPPING_DIAGNOSTICS_H

/* What the model gives just beyond the last good state. */
enum { HS_AHEAD_FINITE, HS_AHEAD_BAD_GRADIENT, HS_AHEAD_BAD_ENERGY };

/* A `dof` is the first of some body's degrees of freedom, or -1 where the system is one body. */
typedef struct hs_diagnostics {
    double unresolved_at, unresolved_dof, unresolved_error; /* the first step that was too long */
    double energy_at;                                       /* when the energy error became large */
    double noise_at, noise; /* the first iteration that had to end above round-off, and where */
    double failure_dof, failure_ahead;
    double failure_error; /* the largest |H + p_t - H0| between the last sample and the failure */
    double trusted_until; /* under verification */
} hs_diagnostics;

enum { HS_DIAGNOSTICS = sizeof(hs_diagnostics) / sizeof(double) };

#endif
