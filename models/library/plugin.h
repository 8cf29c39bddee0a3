/* A shared library that implements <hamsim/plugin.h>, loaded. */
#ifndef HS_MODELS_LIBRARY_PLUGIN_H
#define HS_MODELS_LIBRARY_PLUGIN_H

#include <hamsim/error.h>
#include <hamsim/model.h>
#include <hamsim/plugin.h>

enum { HS_PLUGIN_MAX_DOF = 16384 }; /* the adapter copies a point to the stack */

typedef __typeof__(hamsim_plugin_energy) hs_plugin_scalar;
typedef __typeof__(hamsim_plugin_dH_dq) hs_plugin_vector;

typedef struct hs_plugin {
    int parameter_count;
    hs_plugin_scalar *energy, *dH_dt;
    hs_plugin_vector *dH_dq, *dH_dp;
    __typeof__(hamsim_plugin_hessian_times) *hessian_times; /* or NULL */
    int dof;
    bool separable;
    hamsim_parameter parameters[HAMSIM_MAX_PARAMETERS];
    char text[HAMSIM_PLUGIN_TEXT + 1]; /* holds their names */
    void *library;
} hs_plugin;

/* `path` must have a slash in it, or the system's own libraries would be searched. */
hs_plugin *hs_plugin_open(const char *path, hamsim_error *err);
void hs_plugin_free(hs_plugin *plugin);

#endif
