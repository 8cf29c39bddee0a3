/* What the driver shows its observers (engine/plan/observer.h). Each part of a member with test
 * particles (engine/plan/plan.h) counts as a member here, unless the member is called whole. */
#ifndef HS_ENGINE_OBSERVERS_TRAJECTORIES_H
#define HS_ENGINE_OBSERVERS_TRAJECTORIES_H

#include "engine/plan/observer.h"
#include "output/event_records.h"
#include "output/reader.h"

#include <stdatomic.h>
#include <stdio.h>

typedef struct hs_track {
    const hs_plan_track *plan;
    hs_linkage linkage;
    hs_stepper_spec spec;
    bool has_looked;                /* for the compiled kernels of its three propagators */
    struct hs_upgrade *upgrades[3]; /* engine/driver/upgrade.h */
    double *records;
    size_t sections[HS_MAX_OBSERVERS]; /* where each observer's begins in a record */
} hs_track;

/* Receives every row once, in order, on the thread that drives the simulation. */
typedef struct hs_sink {
    bool (*take)(void *context, const hs_block *block, hamsim_error *err);
    void *context;
    /* Gets each round's crossings at its end, a member's in their order. For a plan with events. */
    bool (*take_events)(void *context, const hs_event_records *records, hamsim_error *err);
} hs_sink;

typedef struct hs_trajectories {
    const hs_plan *plan;
    hs_system system;
    size_t first_member; /* whole, within the ensemble */
    size_t members, parts;
    int threads;

    double *k, *initial; /* by member; `initial` is q then p */
    double *initial_low; /* in double-double */
    bool *forbidden;
    double *energy_scale; /* by whole member */
    hs_track *tracks;

    /* The rows that this round makes, and the number of the first. The result has those before. */
    hs_columns columns;
    int column_of[HS_DATASET_COUNT]; /* each dataset's first, or -1 */
    hs_block block;
    size_t block_rows; /* that there is room for */
    int64_t next_sample;
    double last_row_time;
    hs_sink sink;

    hs_pool pool;             /* for memory that lasts as long as this */
    atomic_bool lacks_memory; /* fails the round */
} hs_trajectories;

/* One observer at work on them. */
struct hs_observation {
    hs_trajectories *all;
    const hs_plan_observer *plan;
    const void *settings;
    void *state; /* its own */
};

/* One member on one track, as a thread has it in a stepper. */
struct hs_observed {
    const hs_observation *own;
    const hs_track *track;
    size_t member;
    void *section;
    hs_stepper *stepper;
    size_t slot;
    int thread;
};

/* A group of a stepper, which has just been sampled for a row of the block. */
struct hs_row {
    const hs_track *track;
    size_t number;
    const hs_member *members;
    size_t first_slot, count;
    hs_stepper *stepper;
    int thread;
    hs_sample sample;
    long double elapsed;
};

/* One value of a dataset without rows. An axis that the dataset lacks is ignored. */
struct hs_cell {
    hs_dataset_id id;
    int number; /* of a column of HS_DATA_EXTRA, among the observer's own */
    size_t method, whole, component;
};

/* It describes the member that it struck first. */
struct hs_warning {
    const hs_reader *file;
    size_t method, index; /* the second is that member's, within the file */
    size_t members;       /* how many it holds for; 0 if there is no such warning */
    int64_t member;       /* its number in the whole ensemble */
    double time;          /* NaN in a file of release 1.0 */
    char message[400];
};

static inline bool hs_warning_value(const hs_warning *it, hs_dataset_id id, double *value,
                                    hamsim_error *err)
{
    return hs_reader_members(it->file, id, it->method, (hs_range){it->index, 1}, value, err);
}

#define hs_warning_says(it, ...) (snprintf((it)->message, sizeof(it)->message, __VA_ARGS__) > 0)

static inline hs_value hs_real(double x)
{
    return (hs_value){.real = x};
}

static inline hs_value hs_integer(int64_t x)
{
    return (hs_value){.integer = x};
}

static inline const double *hs_member_parameters(const hs_trajectories *all, size_t member)
{
    return all->k + member * all->system.parameters;
}

static inline double *hs_track_record(const hs_track *track, size_t member)
{
    return track->records + member * track->spec.steps.record.length;
}

static inline void *hs_track_section(const hs_observation *own, const hs_track *track,
                                     size_t member)
{
    return hs_track_record(track, member) + track->sections[own->plan->place];
}

static inline hs_diagnostics *hs_track_diagnostics(const hs_track *track, size_t member)
{
    return hs_record_diagnostics(&track->spec.steps.record, hs_track_record(track, member));
}

/* Of a track that has one. */
static inline hs_stop *hs_track_stop(const hs_track *track, size_t member)
{
    return (hs_stop *)(hs_track_record(track, member) + track->spec.steps.record.stop);
}

/* NaN for a member that has not been stopped. */
static inline double hs_stop_time(const hs_track *track, size_t member)
{
    return hs_record_stop_time(&track->spec.steps.record, hs_track_record(track, member));
}

/* Where a member's values lie in a column of the block; NULL if the result lacks the dataset. */
static inline double *hs_series_at(const hs_trajectories *all, hs_dataset_id id, int number,
                                   size_t row, size_t method, size_t member)
{
    if (all->column_of[id] < 0)
        return NULL;
    const int column = all->column_of[id] + number;
    return all->block.data[column] +
           ((row * all->plan->method_count + method) * all->members + member) *
               all->columns.items[column].width;
}

/* Where the state of one of a row's members begins in its sample. */
static inline size_t hs_row_state(const hs_row *row, size_t i)
{
    return (row->sample.states_by_slot ? row->first_slot + i : row->members[i].number) *
           row->track->plan->dof;
}

/* Whether a time is nearer to the start than another, which may be NaN. */
static inline bool hs_comes_first(const hs_plan *plan, double time, double other)
{
    return !isnan(time) &&
           !(fabs(other - plan->schedule.start) <= fabs(time - plan->schedule.start));
}

/* The part of a whole member for which this field of the diagnostics has the earliest time. */
#define hs_earliest_part(all, track, whole, field)                                                 \
    hs_earliest_part_by(all, track, whole, offsetof(hs_diagnostics, field) / sizeof(double))

static inline size_t hs_earliest_part_by(const hs_trajectories *all, const hs_track *track,
                                         size_t whole, size_t field)
{
    size_t chosen = whole * all->parts;
    for (size_t member = chosen + 1; member < (whole + 1) * all->parts; member++)
        if (hs_comes_first(all->plan, ((double *)hs_track_diagnostics(track, member))[field],
                           ((double *)hs_track_diagnostics(track, chosen))[field]))
            chosen = member;
    return chosen;
}

/* A `dof` of a member's diagnostics, as the result numbers it. */
static inline int64_t hs_result_dof(const hs_trajectories *all, size_t member, double dof)
{
    if (!(dof >= 0) || !all->plan->bodies.particles)
        return isnan(dof) ? -1 : (int64_t)dof;
    const int body = hs_part_body(all->plan, member % all->parts, (int)dof / 3);
    return body < 0 ? -1 : 3 * body;
}

#endif
