/* The group events/NAME of a result, read and written as records. For use inside output/ only. */
#ifndef HS_OUTPUT_EVENT_GROUP_H
#define HS_OUTPUT_EVENT_GROUP_H

#include "output/event_records.h"
#include "output/h5.h"

enum { HS_EVENT_DATASETS = 6 };

typedef struct hs_event_group {
    hid_t datasets[HS_EVENT_DATASETS];
    size_t count, dof;
    bool has_bodies;
} hs_event_group;

/* After either, even if it fails, the group must be closed. */
bool hs_event_group_create(hs_event_group *group, hid_t file, const char *name, size_t count,
                           size_t dof, bool has_bodies);
bool hs_event_group_open(hs_event_group *group, hid_t file, const char *name);

#define HS_AUTO_EVENT_GROUP __attribute__((cleanup(hs_event_group_close)))
void hs_event_group_close(hs_event_group *group);

/* Neither touches HS_EVENT_NUMBER. `room` is for as many doubles as the records have. */
bool hs_event_group_write(const hs_event_group *group, hs_range range, const double *records,
                          double *room);
bool hs_event_group_read(const hs_event_group *group, hs_range range, double *records,
                         double *room);

#endif
