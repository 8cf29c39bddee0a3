#include "engine/api/environment.h"

hs_host_state hs_environment_enter(void)
{
    hs_host_state host = {.locale = hs_locale_enter()};
    fegetenv(&host.arithmetic);
    fesetenv(FE_DFL_ENV);
    return host;
}

void hs_environment_leave(const hs_host_state *host)
{
    fesetenv(&host->arithmetic);
    hs_locale_leave(host->locale);
}
