/* The functions of a model that calls a plugin, once for each lane. */
#ifndef HS_MODELS_LIBRARY_ADAPTER_H
#define HS_MODELS_LIBRARY_ADAPTER_H

#include "models/library/plugin.h"

#include <string.h>

/* Copies a lane over the one before it, and tells whether they differ. */
static bool take_lane(double *to, const real *from, int count, int lane)
{
    bool differs = false;
    for (int i = 0; i < count; i++) {
        differs =
            differs || (lane > 0 && ((real_mask)from[i])[lane] != ((real_mask)from[i])[lane - 1]);
        to[i] = from[i][lane];
    }
    return differs;
}

/* Calls whichever function is given. A single trajectory is the same in every lane, and is
 * evaluated once. */
static void call(hamsim_point x, hs_plugin_scalar *scalar, hs_plugin_vector *vector, real *out)
{
    const hs_plugin *plugin = x.host;
    double k[HAMSIM_MAX_PARAMETERS], t, q[x.n], p[x.n], result[x.n];
    for (int lane = 0; lane < HAMSIM_LANES; lane++) {
        int differences =
            take_lane(k, x.k, plugin->parameter_count, lane) + take_lane(&t, &x.t, 1, lane);
        differences += take_lane(q, x.q, x.n, lane) + take_lane(p, x.p, x.n, lane);
        if (lane == 0 || differences) {
            memset(result, 0, sizeof result);
            if (vector)
                vector(x.n, k, t, q, p, result);
            else if (scalar)
                result[0] = scalar(x.n, k, t, q, p);
        }
        for (int i = 0; i < (vector ? x.n : 1); i++)
            out[i][lane] = result[i];
    }
}

static real energy(hamsim_point x)
{
    real value = {0};
    call(x, ((const hs_plugin *)x.host)->energy, NULL, &value);
    return value;
}

static real dH_dt(hamsim_point x)
{
    real value = {0};
    hs_plugin_scalar *function = ((const hs_plugin *)x.host)->dH_dt;
    if (function)
        call(x, function, NULL, &value);
    return value;
}

static void dH_dq(hamsim_point x, real *out)
{
    call(x, NULL, ((const hs_plugin *)x.host)->dH_dq, out);
}

static void dH_dp(hamsim_point x, real *out)
{
    call(x, NULL, ((const hs_plugin *)x.host)->dH_dp, out);
}

#endif
