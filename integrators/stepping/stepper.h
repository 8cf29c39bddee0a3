/* The stepper: it takes members to a time, gives their states there, and lets them be changed,
 * saved and loaded. Runs, convergence studies and the C and Python integrators are all its clients.
 *
 * It has a slot for each member that its kernel takes at once. Slots that move together are a
 * group: all of them under fixed steps, and each on its own where the steps vary.
 *
 * No step is cut short to land on a time, so no trajectory depends on where it is sampled. A fixed
 * step stops short of the time, a varying one passes it, and a copy then takes the rest. */
#ifndef HS_INTEGRATORS_STEPPING_STEPPER_H
#define HS_INTEGRATORS_STEPPING_STEPPER_H

#include "integrators/stepping/grid.h"
#include "integrators/stepping/propagator.h"
#include "integrators/stepping/sample.h"

/* What steppers are made from. The two for dense output take fixed steps of one member. */
typedef struct hs_stepper_spec {
    hs_grid grid;
    hs_propagator steps;
    hs_propagator samples;   /* if the steps vary */
    hs_propagator crossings; /* if there are events, which its system has; always in double */
    hs_system transformed;   /* under a step scale */
} hs_stepper_spec;

static inline size_t hs_stepper_slots(const hs_stepper_spec *spec)
{
    const hs_kernel *kernel = spec->steps.kernel;
    return kernel->layout == HS_MEMBERS ? (size_t)kernel->lanes * spec->steps.vectors : 1;
}

static inline size_t hs_stepper_group_size(const hs_stepper_spec *spec)
{
    return hs_steps_vary(&spec->steps) ? 1 : hs_stepper_slots(spec);
}

/* For one thread. */
typedef struct hs_stepper hs_stepper;

/* An observer's answer after a step. It changes the state in hs_stepper_record. A stop is at the
 * end of the step, unless the observer has put a time into the record's hs_stop. */
typedef enum hs_answer { HS_GO_ON, HS_STOP, HS_STATE_CHANGED } hs_answer;

/* Why a step is shown: a monitor has `flagged` it, or it has been `taken` under `every_step`. A
 * flagged step may be only a trial, and is then shown again when it is taken. */
typedef struct hs_step_report {
    size_t slot;
    bool flagged, taken;
} hs_step_report;

typedef struct hs_step_callback {
    hs_answer (*after_step)(void *context, hs_step_report step);
    void *context;
} hs_step_callback;

/* The spec must outlive it. */
hs_stepper *hs_stepper_new(const hs_stepper_spec *spec, hamsim_error *err);
void hs_stepper_free(hs_stepper *stepper);
void hs_stepper_observe(hs_stepper *stepper, hs_step_callback callback);

/* The memory for Newton's method is taken when a step first needs it. This fails if there was none.
 * Members have then been marked as failed through no fault of theirs, and must not be saved. */
bool hs_stepper_check(const hs_stepper *stepper, hamsim_error *err);

/* The record and the parameters must stay where they are while it is loaded. */
typedef struct hs_member {
    double *record;
    const double *k;
    size_t number; /* its place in a sample */
} hs_member;

/* Gives a group these members, in place of any that it had. With none, it is vacant. A member that
 * has yet to start has a record from hs_record_clear, and needs hs_stepper_set_state. */
void hs_stepper_load(hs_stepper *stepper, size_t group, const hs_member *members, size_t count);

/* Brings the records of a group up to date. They are all that there is to keep of a trajectory. */
void hs_stepper_save(hs_stepper *stepper, size_t group);

/* The same for one slot, whose record it returns. */
double *hs_stepper_record(hs_stepper *stepper, size_t slot);

/* Starts a member from (q, p), or starts it again at the time where its last step ended. Its energy
 * error counts from there. `low` has the low parts of q and then p, or is NULL. */
void hs_stepper_set_state(hs_stepper *stepper, size_t slot, const double *q, const double *p,
                          const double *low);

/* Steps until some group can be sampled at its time, times[group], or has ended; and returns that
 * group. Returns -1 if `most` steps were not enough, or an observer was called first. */
int hs_stepper_advance_to(hs_stepper *stepper, const double *times, int64_t most);

/* Where a sample lies, and what it cost under fixed steps. */
typedef struct hs_sampled {
    long double elapsed;
    hs_effort effort;
} hs_sampled;

/* Samples a group that has been advanced to this time. If the step there fails, the sample alone is
 * NaN, but at the `last` sample the member fails too. */
hs_sampled hs_stepper_state_at(hs_stepper *stepper, size_t group, double time, double time_low,
                               bool last, const hs_sample *out);

/* Of a member that was flagged for its events. */
void hs_stepper_last_step(const hs_stepper *stepper, size_t slot, hs_past_step *step);

/* The dense output for such a step. */
struct hs_dense *hs_stepper_dense_output(const hs_stepper *stepper);

/* This changes only the speed. The threads share the steps of an HS_SPANS member, whose force takes
 * one of them so many seconds. */
void hs_stepper_set_team(hs_stepper *stepper, int threads, double force_seconds);

/* The seconds that H takes at the state of the member in the first slot. */
double hs_stepper_time_energy(hs_stepper *stepper);

/* H0 of a record whose state has just been set. */
double hs_initial_energy(const hs_stepper_spec *spec, const double *record);

/* The time since the origin at which a record stands. */
static inline double hs_elapsed(const hs_stepper_spec *spec, double *record)
{
    return hs_steps_vary(&spec->steps) ? *hs_record_field(&spec->steps.record, record, HS_ELAPSED)
                                       : record[HS_STEPS] * spec->grid.step;
}

/* The length of its last step; before any, that of the first to be tried. */
static inline double hs_last_step(const hs_stepper_spec *spec, double *record)
{
    return hs_steps_vary(&spec->steps) ? *hs_record_field(&spec->steps.record, record, HS_LAST_STEP)
                                       : spec->grid.step;
}

#endif
