/* Runs a model.library, by calling it once for each lane. The engine fills in the rest of the spec.
 */
#include "models/library/plugin.h"
#include "models/linkage.h"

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
    const hs_plugin *plugin = HS_LINKAGE_OF(x)->plugin;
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
    call(x, HS_LINKAGE_OF(x)->plugin->energy, NULL, &value);
    return value;
}

static real dH_dt(hamsim_point x)
{
    real value = {0};
    hs_plugin_scalar *function = HS_LINKAGE_OF(x)->plugin->dH_dt;
    if (function)
        call(x, function, NULL, &value);
    return value;
}

static void dH_dq(hamsim_point x, real *out)
{
    call(x, NULL, HS_LINKAGE_OF(x)->plugin->dH_dq, out);
}

static void dH_dp(hamsim_point x, real *out)
{
    call(x, NULL, HS_LINKAGE_OF(x)->plugin->dH_dp, out);
}

/* The engine takes this out of the spec of a library that lacks the function. */
static void hessian_times(hamsim_point x, const real *dq, const real *dp, real *out_q, real *out_p)
{
    const hs_plugin *plugin = HS_LINKAGE_OF(x)->plugin;
    double k[HAMSIM_MAX_PARAMETERS], t, q[x.n], p[x.n], along[2][x.n], result[2][x.n];
    for (int lane = 0; lane < HAMSIM_LANES; lane++) {
        int differences =
            take_lane(k, x.k, plugin->parameter_count, lane) + take_lane(&t, &x.t, 1, lane);
        differences += take_lane(q, x.q, x.n, lane) + take_lane(p, x.p, x.n, lane);
        differences += take_lane(along[0], dq, x.n, lane) + take_lane(along[1], dp, x.n, lane);
        if (lane == 0 || differences) {
            memset(result, 0, sizeof result);
            plugin->hessian_times(x.n, k, t, q, p, along[0], along[1], result[0], result[1]);
        }
        for (int i = 0; i < x.n; i++) {
            out_q[i][lane] = result[0][i];
            out_p[i][lane] = result[1][i];
        }
    }
}

static const hamsim_model_spec model = {
    .name = "library",
    .energy = energy,
    .dH_dq = dH_dq,
    .dH_dp = dH_dp,
    .dH_dt = dH_dt,
    .hessian_times = hessian_times,
};
