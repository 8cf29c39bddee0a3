#ifndef HS_ENGINE_STABILITY_PLOT_H
#define HS_ENGINE_STABILITY_PLOT_H

#include "integrators/catalogue/profile.h"

/* Draws the region |R(z)| <= 1 of each tableau and, for a pair or a splitting method, how much a
 * step amplifies the oscillator. */
bool hs_stability_plot(const hs_method *method, const hs_profile *profile, const char *name,
                       const char *path, hamsim_error *err);

#endif
