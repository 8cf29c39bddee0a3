/* Joins methods to a model: a scheme and a kernel for each. */
#ifndef HS_ENGINE_SIMULATION_STEPPER_H
#define HS_ENGINE_SIMULATION_STEPPER_H

#include "engine/plan/step_rule.h"
#include "integrators/stepping/batch.h"

typedef struct hs_stepper {
    hs_model *model;
    int dof; /* the model's, which a transformed system has one more than */
    hs_system system;
    hs_step_rule rule;
    hs_scheme *scheme;
    hs_layout layout;
    const hs_kernel *kernel;    /* after hs_steppers_find_kernels */
    size_t record_length, pace; /* the second is where the pace begins in a record */
    struct hs_stepper *side; /* if the steps vary: the same method with fixed steps, for samples */
} hs_stepper;

/* `wide` is the model in double-double, or NULL. */
hs_system hs_system_of(const hs_model *model, int n, const hs_program *wide);

/* Rounds the method and picks the layout that suits so many members. Every layout gives a member
 * the same bits, but for HS_SPANS from span_from on, which is therefore chosen by the size alone.
 * After a failure too, it must be cleared. */
bool hs_stepper_init(hs_stepper *stepper, hs_model *model, int n, const hs_method *method,
                     hs_method_traits traits, hs_step_rule rule, size_t members, hamsim_error *err);
void hs_stepper_clear(hs_stepper *stepper);

/* For all those of this model in one go, as a user's model compiles them side by side. */
bool hs_steppers_find_kernels(hs_stepper *steppers, size_t count, hs_model *model, int n,
                              hamsim_error *err);

/* The members in one batch. */
size_t hs_stepper_capacity(const hs_stepper *stepper);

hs_batch *hs_stepper_new_batch(const hs_stepper *stepper, hamsim_error *err);

/* All zero, with nothing watched or found. */
void hs_stepper_blank_record(const hs_stepper *stepper, double *record);

/* A record of fixed steps that starts from (q, p). It still needs hs_batch_start. `low` has the low
 * parts of q and then p, or is NULL. */
void hs_stepper_first_record(const hs_stepper *stepper, const double *q, const double *p,
                             const double *low, double *record);

/* A field of the pace of such a record, if the steps vary. */
static inline double hs_stepper_pace(const hs_stepper *stepper, const double *record, int field)
{
    return record[stepper->pace + field - HS_HEAD];
}

static inline double *hs_stepper_watched(const hs_stepper *stepper, double *record)
{
    return record + stepper->pace - (size_t)stepper->scheme->watched_arrays * stepper->system.n;
}

#endif
