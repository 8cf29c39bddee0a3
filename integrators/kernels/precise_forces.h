/* The model's functions in the precision of the step. This file is a part of forces.h. Where
 * H_p = w p, the functions for one vector may be given NULL for P. */
#ifndef HS_KERNELS_PRECISE_FORCES_H
#define HS_KERNELS_PRECISE_FORCES_H

#if HS_WIDE

HAMSIM_INLINE wide_point hs_wide_arguments(const hs_workspace *work, wide t, const wide *Q,
                                           const wide *P)
{
    const wide *k = (wide *)work->input->arrays.wide;
    return (wide_point){k, k + work->parameters + work->n, Q, P, t};
}

HAMSIM_INLINE void hs_precise_forces(const hs_workspace *work, const wide *t, const wide *Q,
                                     wide *out)
{
    hs_wide_dH_dq(hs_wide_arguments(work, *t, Q, NULL), out);
}

HAMSIM_INLINE void hs_precise_velocities(const hs_workspace *work, const wide *t, const wide *P,
                                         wide *out)
{
    hs_wide_dH_dp(hs_wide_arguments(work, *t, NULL, P), out);
}

HAMSIM_INLINE void hs_precise_gradient(const hs_workspace *work, int u, wide t, const wide *Q,
                                       const wide *P, wide *H_q, wide *H_p)
{
    (void)u;
    if (HS_SEPARABLE) {
        hs_precise_forces(work, &t, Q, H_q);
        hs_precise_velocities(work, &t, P, H_p);
    } else {
        hs_wide_gradient(hs_wide_arguments(work, t, Q, P), H_q, H_p);
    }
}

HAMSIM_INLINE wide hs_precise_dH_dt(const hs_workspace *work, int u, wide t, const wide *Q,
                                    const wide *P)
{
    (void)u;
    return hs_wide_dH_dt(hs_wide_arguments(work, t, Q, P));
}

/* The state as the model sees it, in two arrays of room. */
HAMSIM_INLINE wide_point hs_wide_state(const hs_workspace *work, wide t, wide *q, wide *p)
{
    return hs_wide_arguments(work, t, hs_state_values(work, HS_Q, q),
                             hs_state_values(work, HS_P, p));
}

/* H + p_t - H0 */
HAMSIM_INLINE real hs_energy_error(const hs_workspace *work, int u, wide t)
{
    HS_PRECISE_ARRAY(q, work, 1);
    HS_PRECISE_ARRAY(p, work, 2);
    const wide p_t = {*hs_head(work, HS_P_T, u), *hs_head(work, HS_P_T_ERROR, u)};
    const wide total = wide_add(hs_wide_energy(hs_wide_state(work, t, q, p)), p_t);
    return wide_gap(total, wide_from(*hs_head(work, HS_ENERGY0, u)));
}

#else

#define hs_precise_forces hs_forces
#define hs_precise_velocities hs_velocities

HAMSIM_INLINE void hs_precise_gradient(const hs_workspace *work, int u, real t, const real *Q,
                                       const real *P, real *H_q, real *H_p)
{
    hs_gradient(hs_model_arguments(work, u, t, Q, P), H_q + u * work->n, H_p + u * work->n);
}

HAMSIM_INLINE real hs_precise_dH_dt(const hs_workspace *work, int u, real t, const real *Q,
                                    const real *P)
{
    return hs_dH_dt(hs_model_arguments(work, u, t, Q, P ? P : work->p));
}

#define hs_energy_error(work, u, t) hs_error_of_energy(work, u, hs_state_energy(work, u, t))

#endif

HAMSIM_INLINE real hs_error_of_energy(const hs_workspace *work, int u, real H)
{
    if (HS_DRIVEN)
        H += *hs_head(work, HS_P_T, u);
    return H - *hs_head(work, HS_ENERGY0, u);
}

/* dH/dq, and unless it is w p also dH/dp, in a kernel with one vector. */
HAMSIM_INLINE void hs_precise_field(const hs_workspace *work, precise t, const precise *Q,
                                    const precise *P, precise *H_q, precise *H_p)
{
    if (HS_QUADRATIC)
        hs_precise_forces(work, &t, Q, H_q);
    else
        hs_precise_gradient(work, 0, t, Q, P, H_q, H_p);
}

#endif
