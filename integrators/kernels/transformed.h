/* The Poincare transformation (Hairer, Lubich and Wanner, Geometric Numerical Integration, section
 * VIII.2.1). With the step scale g, fixed steps of
 *
 *     K = g(q, p, t) (H(q, p, t) + p_t),    where p_t starts at -H,
 *
 * are steps of about h g in time. K is a Hamiltonian, so a symplectic method stays symplectic.
 *
 * The last degree of freedom is (t, p_t). Its coordinate counts from the start of the step, which
 * the loop then moves into the clock. This file is a part of model_calls.h. */
#ifndef HS_KERNELS_TRANSFORMED_H
#define HS_KERNELS_TRANSFORMED_H

HAMSIM_INLINE hamsim_point hs_model_point(hamsim_point x)
{
    x.n--;
    x.t += x.q[x.n];
    return x;
}

/* Not K, but the factor H + p_t, which is the energy error. */
HAMSIM_INLINE real hs_energy(hamsim_point x)
{
    return hs_model_energy(hs_model_point(x)) + x.p[x.n - 1];
}

HAMSIM_INLINE void hs_gradient(hamsim_point x, real *dK_dq, real *dK_dp)
{
    const hamsim_point y = hs_model_point(x);
    real g[1 + HS_SCALE_VARIABLES];
    hs_step_scale(y, g);
    if (model.inverse_mass) {
        HS_CALL(dH_dq, y, dK_dq);
        HS_CALL(inverse_mass, y, dK_dp);
    } else {
        hs_model_gradient(y, dK_dq, dK_dp);
    }
    HS_IF_KNOWN("GCC unroll 8")
    for (int i = 0; i < y.n; i++) {
        dK_dq[i] *= g[0];
        dK_dp[i] = (model.inverse_mass ? dK_dp[i] * y.p[i] : dK_dp[i]) * g[0];
    }
    dK_dq[y.n] = model.dH_dt ? g[0] * HS_CALL(dH_dt, y) : real_of(0);
    dK_dp[y.n] = g[0];
    const real excess = hs_energy(x);
    HS_IF_KNOWN("GCC unroll 16")
    for (int j = 0; j < HS_SCALE_VARIABLES; j++) {
        const int variable = hs_scale_variable(j);
        real *slope = variable < y.n       ? &dK_dq[variable]
                      : variable < 2 * y.n ? &dK_dp[variable - y.n]
                                           : &dK_dq[y.n];
        *slope = real_fma(excess, g[1 + j], *slope);
    }
}

#endif
