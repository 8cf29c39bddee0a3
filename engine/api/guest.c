#include "engine/api/guest.h"

hs_host_state hs_guest_arrive(void)
{
    hs_host_state host = {.locale = hs_locale_enter()};
    fegetenv(&host.arithmetic);
    fesetenv(FE_DFL_ENV);
    return host;
}

void hs_guest_depart(const hs_host_state *host)
{
    fesetenv(&host->arithmetic);
    hs_locale_leave(host->locale);
}
