#include "engine/observers/list.h"

#define OBSERVERS(X)                                                                               \
    X(step_check)                                                                                  \
    X(energy) X(global_error) X(outcome) X(events) X(indicators) X(verify) X(particles)

#define DECLARE(name) extern const hs_observer hs_##name##_observer;
#define LIST(name) &hs_##name##_observer,

OBSERVERS(DECLARE)
const hs_observer *const hs_observers[HS_MAX_OBSERVERS + 1] = {OBSERVERS(LIST)};
