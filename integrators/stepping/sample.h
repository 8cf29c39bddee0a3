/* What a stepper gives out: samples, and steps that have been taken. */
#ifndef HS_INTEGRATORS_STEPPING_SAMPLE_H
#define HS_INTEGRATORS_STEPPING_SAMPLE_H

#include <hamsim/model.h>

#include <stddef.h>

enum { HS_LARGEST_BATCH = 32 };

/* Where a sample goes: a value for each member, or [member][n] and [member][component]. Any may be
 * NULL. The values of a member that has failed or stopped are NaN. */
typedef struct hs_sample {
    double *q, *p;
    double *energy;
    double *error; /* H + p_t - H0 */
    double *worst; /* the largest |error| checked since the sample before */
    double *invariants[HAMSIM_MAX_INVARIANTS];
    double *q_low, *p_low, *invariants_low; /* in double-double; the last has all the invariants */
    bool states_by_slot; /* q, p and their low parts have room for a stepper's slots only */
} hs_sample;

/* A member's index in those arrays: for its state, and for the rest. */
typedef struct hs_sample_place {
    size_t state, others;
} hs_sample_place;

/* What a sample off the grid cost. */
typedef struct hs_effort {
    double evaluations, iterations;
} hs_effort;

typedef struct hs_past_step {
    double number; /* from 1 */
    double start, end, length;
    double states[]; /* the model's q and p at the start, and then at the end */
} hs_past_step;

static inline size_t hs_past_step_length(int n)
{
    return sizeof(hs_past_step) / sizeof(double) + 4 * (size_t)n;
}

#endif
