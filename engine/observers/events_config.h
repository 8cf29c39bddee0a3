/* The `events` list. */
#ifndef HS_ENGINE_OBSERVERS_EVENTS_CONFIG_H
#define HS_ENGINE_OBSERVERS_EVENTS_CONFIG_H

#include "engine/plan/reader.h"

typedef struct hs_events {
    int count;
    int directions[HS_MAX_EVENTS];
    int64_t limits[HS_MAX_EVENTS]; /* the crossing at which a member stops, or 0 */
    int particles[HS_MAX_EVENTS];  /* what each is about, as hs_translate_bodies says */
    bool may_stop;
    const hs_translation *translation;
} hs_events;

extern const hs_key hs_events_keys[];

/* As hs_observer.read, with an hs_events. */
bool hs_events_read(hs_plan_reader *r, void **settings);

#endif
