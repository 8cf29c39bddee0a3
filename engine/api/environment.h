/* What every call into the library puts aside while it works, and then puts back. */
#ifndef HS_ENGINE_API_ENVIRONMENT_H
#define HS_ENGINE_API_ENVIRONMENT_H

#include "support/text.h"

#include <fenv.h>

typedef struct hs_host_state {
    fenv_t arithmetic; /* the rounding mode, flushing to zero, traps and flags */
    locale_t locale;
} hs_host_state;

/* Out of line, so that the compiler moves no arithmetic past them. */
hs_host_state hs_environment_enter(void);
void hs_environment_leave(const hs_host_state *host);

/* `HS_IN_DEFAULT_ENVIRONMENT;` lasts to the end of its scope. */
#define HS_IN_DEFAULT_ENVIRONMENT                                                                  \
    __attribute__((cleanup(hs_environment_leave), unused)) const hs_host_state host_ =             \
        hs_environment_enter()

#endif
