#include "models/library/plugin.h"

#include "support/expr.h"

#include <dlfcn.h>
#include <fenv.h>
#include <string.h>

static void *required(const hs_plugin *plugin, const char *name, hamsim_error *err)
{
    void *function = dlsym(plugin->library, name);
    if (!function)
        hs_refuse(err, "the library does not export %s (see <hamsim/plugin.h>)", name);
    return function;
}

static int optional_number(const hs_plugin *plugin, const char *name)
{
    int (*function)(void) = dlsym(plugin->library, name);
    return function ? function() : 0;
}

static char *trimmed(char *text)
{
    text += strspn(text, " \t\n");
    for (size_t end = strlen(text); end > 0 && strchr(" \t\n", text[end - 1]);)
        text[--end] = '\0';
    return text;
}

static bool add_parameter(hs_plugin *plugin, char *item, hamsim_error *err)
{
    char *equals = strchr(item, '=');
    if (!equals)
        return hs_refuse(err, "expected NAME = VALUE, not \"%.80s\"", item);
    if (plugin->parameter_count == HAMSIM_MAX_PARAMETERS)
        return hs_refuse(err, "there are more than %d", HAMSIM_MAX_PARAMETERS);
    *equals = '\0';
    hs_quad value;
    if (!hs_expr_constant(equals + 1, &value, err))
        return false;
    plugin->parameters[plugin->parameter_count++] =
        (hamsim_parameter){trimmed(item), (double)value, 0};
    return true;
}

static bool read_parameters(hs_plugin *plugin, hamsim_error *err)
{
    void (*describe)(char *) = dlsym(plugin->library, "hamsim_plugin_parameters");
    if (describe)
        describe(plugin->text);
    char *rest = plugin->text;
    for (char *item; (item = strsep(&rest, ","));)
        if (*(item = trimmed(item)) && !add_parameter(plugin, item, err))
            return hs_fail_within(err, "hamsim_plugin_parameters");
    return true;
}

static bool bind(hs_plugin *plugin, hamsim_error *err)
{
    int (*version)(void) = required(plugin, "hamsim_plugin_version", err);
    if (!version)
        return false;
    if (version() != HAMSIM_PLUGIN_VERSION)
        return hs_refuse(
            err,
            "the library is for version %d of the plugin interface; this hamsim has version %d",
            version(), HAMSIM_PLUGIN_VERSION);
    plugin->dH_dt = dlsym(plugin->library, "hamsim_plugin_dH_dt");
    plugin->hessian_times = dlsym(plugin->library, "hamsim_plugin_hessian_times");
    plugin->dof = optional_number(plugin, "hamsim_plugin_dof");
    plugin->separable = optional_number(plugin, "hamsim_plugin_separable");
    if (plugin->dof < 0 || plugin->dof > HS_PLUGIN_MAX_DOF)
        return hs_refuse(err, "hamsim_plugin_dof gives %d; it must be from 0 to %d", plugin->dof,
                         HS_PLUGIN_MAX_DOF);
    plugin->energy = required(plugin, "hamsim_plugin_energy", err);
    plugin->dH_dq = plugin->energy ? required(plugin, "hamsim_plugin_dH_dq", err) : NULL;
    plugin->dH_dp = plugin->dH_dq ? required(plugin, "hamsim_plugin_dH_dp", err) : NULL;
    return plugin->dH_dp && read_parameters(plugin, err);
}

hs_plugin *hs_plugin_open(const char *path, hamsim_error *err)
{
    hs_plugin *plugin = hs_alloc(1, sizeof *plugin, err);
    if (!plugin)
        return NULL;
    /* Never unloaded: it may have started threads or registered handlers of its own. */
    fenv_t before; /* one that was linked with -ffast-math changes it */
    fegetenv(&before);
    plugin->library = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    fesetenv(&before);
    if (plugin->library ? bind(plugin, err)
                        : hs_refuse(err, "cannot be loaded as a shared library: %s", dlerror()))
        return plugin;
    hs_plugin_free(plugin);
    return NULL;
}

void hs_plugin_free(hs_plugin *plugin)
{
    if (plugin && plugin->library)
        dlclose(plugin->library);
    free(plugin);
}
