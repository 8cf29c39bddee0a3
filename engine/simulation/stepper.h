/* Joins methods to a model: a scheme and a kernel for each. */
#ifndef HS_ENGINE_SIMULATION_STEPPER_H
#define HS_ENGINE_SIMULATION_STEPPER_H

#include "engine/model/model.h"
#include "integrators/stepping/batch.h"

typedef struct hs_stepper {
    hs_scheme *scheme;
    hs_layout layout;
    const hs_kernel *kernel; /* after hs_steppers_find_kernels */
} hs_stepper;

hs_system hs_system_of(const hs_model *model, int n);

/* Rounds the method and picks the layout that suits so many members. Every layout gives a member
 * the same bits, but for HS_SPANS, which is therefore chosen by the size of the system alone. */
bool hs_stepper_init(hs_stepper *stepper, const hs_model *model, int n, const hs_method *method,
                     bool symplectic, size_t members, hamsim_error *err);
void hs_stepper_clear(hs_stepper *stepper);

/* For all of them in one go, as a user's model compiles them side by side. */
bool hs_steppers_find_kernels(hs_stepper *steppers, size_t count, hs_model *model, int n,
                              hamsim_error *err);

/* The members in one batch. */
size_t hs_stepper_capacity(const hs_stepper *stepper);

/* A record that starts from (q, p). It still needs hs_batch_start. */
void hs_stepper_first_record(const hs_stepper *stepper, int n, const double *q, const double *p,
                             double *record);

#endif
