/* All the observers. */
#ifndef HS_ENGINE_OBSERVERS_LIST_H
#define HS_ENGINE_OBSERVERS_LIST_H

#include "engine/plan/observer.h"

/* Up to a NULL. They are called in this order, and their warnings are shown in it. */
extern const hs_observer *const hs_observers[HS_MAX_OBSERVERS + 1];

#endif
