/* A record (integrators/kernels/record.h) as a list of named sections. A checkpoint stores that
 * list with its records, so a section can be added or moved without a new format. */
#ifndef HS_INTEGRATORS_STEPPING_SECTIONS_H
#define HS_INTEGRATORS_STEPPING_SECTIONS_H

#include "integrators/stepping/diagnostics.h"
#include "integrators/stepping/scheme.h"

#include <math.h>

enum { HS_MAX_SECTIONS = 32 };

/* Checkpoints hold these as they are. */
typedef struct hs_section {
    char name[16];    /* padded with zeros */
    uint64_t version; /* raised when the meaning of its values changes */
    uint64_t length;  /* in doubles */
} hs_section;

typedef struct hs_sections {
    size_t count;
    hs_section items[HS_MAX_SECTIONS]; /* in the order in which they lie in a record */
} hs_sections;

/* What a kernel keeps track of while it steps (integrators/kernels/monitors.h). */
typedef struct hs_monitors {
    int64_t energy_every; /* 0: never between samples */
    enum { HS_NO_ARRAYS, HS_KEEPS_KICKS, HS_KEEPS_EXTENT, HS_KEEPS_TANGENTS } arrays;
    double tangent_bar; /* as in hs_kernel_input */
    bool events;        /* it flags the steps that may have a crossing */
    bool every_step;    /* it returns after each, for an observer that has no monitor */
    bool may_stop;      /* some observer may answer HS_STOP */
    int particles;      /* so many last bodies may fail alone */
} hs_monitors;

/* The section of a member that has events, or may be stopped. Both times are NaN at first. */
typedef struct hs_stop {
    double time, last_event;
    double step; /* the number of the step that holds the stop, or else of the last one searched */
} hs_stop;

/* Where things begin in a record. `particles` has the time at which each has failed. */
typedef struct hs_record_layout {
    hs_sections sections;
    size_t monitored, controller, observers, particles, diagnostics, length;
    size_t stop; /* 0 if there is none */
    int monitored_arrays;
} hs_record_layout;

/* The observers' sections follow each other. Any may be empty. */
hs_record_layout hs_record_layout_of(const hs_scheme *scheme, int n, const hs_monitors *monitors,
                                     const hs_section *observers, size_t count);

/* All zero, with nothing monitored, stopped or found. */
void hs_record_clear(const hs_record_layout *layout, double *record);

/* A field of the head or of the controller. */
static inline double *hs_record_field(const hs_record_layout *layout, double *record, int field)
{
    return record + (field < HS_HEAD ? 0 : layout->controller - HS_HEAD) + field;
}

static inline hs_diagnostics *hs_record_diagnostics(const hs_record_layout *layout, double *record)
{
    return (hs_diagnostics *)(record + layout->diagnostics);
}

/* NaN for a member that has not been stopped. */
static inline double hs_record_stop_time(const hs_record_layout *layout, const double *record)
{
    return layout->stop ? ((const hs_stop *)(record + layout->stop))->time : NAN;
}

size_t hs_sections_length(const hs_sections *sections);

/* Those of a record of checkpoint format 1 that was `length` long, once its method's count of steps
 * has been put after it. */
hs_sections hs_sections_of_format_1(size_t length, int n);

/* Divides the section "events" of release 1.1 into the stop and the crossings. */
void hs_sections_upgrade(hs_sections *saved);

/* Refuses saved sections from which a record with the `wanted` ones cannot go on. */
bool hs_sections_check(const hs_sections *saved, const hs_sections *wanted, hamsim_error *err);

/* Copies the sections that both have, and leaves the rest of the record as it is. */
void hs_sections_copy(const hs_sections *saved, const double *from, const hs_sections *wanted,
                      double *to);

#endif
