/* The interface of `model.library`: a shared library that exports these functions, in any language.
 *
 * Each is given the n degrees of freedom, the parameters k, the time t, and n values each of q and
 * p. They are called from several threads at once, so they must keep no state. In Fortran, declare
 * them bind(c, name="..."), with n and t passed by value. */
#ifndef HAMSIM_PLUGIN_H
#define HAMSIM_PLUGIN_H

#ifdef __cplusplus
extern "C" {
#endif

enum { HAMSIM_PLUGIN_VERSION = 1, HAMSIM_PLUGIN_TEXT = 4096 };

#pragma GCC visibility push(default)

/* Required. The first returns the HAMSIM_PLUGIN_VERSION that the library was written for. */
int hamsim_plugin_version(void);
double hamsim_plugin_energy(int n, const double *k, double t, const double *q, const double *p);
void hamsim_plugin_dH_dq(int n, const double *k, double t, const double *q, const double *p,
                         double *out);
void hamsim_plugin_dH_dp(int n, const double *k, double t, const double *q, const double *p,
                         double *out);

/* Required exactly when H depends on t. */
double hamsim_plugin_dH_dt(int n, const double *k, double t, const double *q, const double *p);

/* Optional: the number of degrees of freedom. Without it, or if it gives 0, any number will do. */
int hamsim_plugin_dof(void);

/* Optional: nonzero claims that H = T(p) + V(q, t), which opens the splitting methods. */
int hamsim_plugin_separable(void);

/* Optional: writes the names and defaults of the parameters, in the order of k, as in
 * "mass = 1, omega = 2*pi". `text` holds HAMSIM_PLUGIN_TEXT zero bytes beforehand. */
void hamsim_plugin_parameters(char *text);

/* Optional, for the indicators: the Hessian of H times the direction (dq, dp), which is by how much
 * dH_dq and dH_dp change along it. Without it, they use differences of the gradient. */
void hamsim_plugin_hessian_times(int n, const double *k, double t, const double *q, const double *p,
                                 const double *dq, const double *dp, double *out_q, double *out_p);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif
