/* What every call into the library puts aside while it works, and then puts back. */
#ifndef HS_ENGINE_API_GUEST_H
#define HS_ENGINE_API_GUEST_H

#include "support/text.h"

#include <fenv.h>

typedef struct hs_host_state {
    fenv_t arithmetic; /* the rounding mode, flushing to zero, traps and flags */
    locale_t locale;
} hs_host_state;

/* Out of line, so that the compiler moves no arithmetic past them. */
hs_host_state hs_guest_arrive(void);
void hs_guest_depart(const hs_host_state *host);

/* `HS_AS_GUEST;` lasts to the end of its scope. */
#define HS_AS_GUEST                                                                                \
    __attribute__((cleanup(hs_guest_depart), unused)) const hs_host_state host_ = hs_guest_arrive()

#endif
