/* Finding the body whose error is the largest on its own scale. */
#ifndef HS_INTEGRATORS_STEPPING_BODIES_H
#define HS_INTEGRATORS_STEPPING_BODIES_H

/* Arrays of n values; an index [2] is HS_Q or HS_P. */
typedef struct hs_body_errors {
    int n, body_dof;
    const double *error[2];  /* either may be NULL */
    const double *motion[2]; /* how far each value moves, which its error is relative to */
    const double *state[2];
    double still; /* a body that moves less than this share of the liveliest counts for less */
} hs_body_errors;

/* Infinite if an error is not finite. `dof` gets the first of that body's. */
double hs_worst_body(const hs_body_errors *errors, int *dof);

#endif
