/* As many members as one kernel takes at once: load their records, step, sample, store them. This
 * is how fixed steps go; varying.h has the others. */
#ifndef HS_INTEGRATORS_BATCH_H
#define HS_INTEGRATORS_BATCH_H

#include "integrators/stepping/arena.h"
#include "integrators/stepping/findings.h"

typedef struct hs_batch hs_batch;

enum { HS_LARGEST_BATCH = 32 };

/* A test particle that is not there, or has failed, lies so far out along x that nothing pulls it.
 */
#define HS_PARKED 0x1p400

/* Fixed step number i starts at origin + i step. An automatic `step` gives only the direction. */
typedef struct hs_grid {
    double origin, step;
    int64_t energy_every;       /* 0: never between samples */
    double tolerance, max_step; /* of automatic steps; 0 for round-off, and for no limit */
    bool watched;       /* whether to keep the watchers' arrays, and examine suspect steps */
    double tangent_bar; /* as in hs_kernel_input */
    double origin_low, step_low; /* in double-double */
} hs_grid;

/* The scheme and the kernel must outlive the batch. */
hs_batch *hs_batch_new(const hs_system *system, const hs_scheme *scheme, const hs_kernel *kernel,
                       hamsim_error *err);
void hs_batch_free(hs_batch *batch);

/* The memory for Newton's method is taken when a step first needs it. This fails if there was none.
 * Members have then been marked as failed through no fault of theirs, and must not be saved. */
bool hs_batch_check(const hs_batch *batch, hamsim_error *err);

/* Changes to a kernel with the same layout, lanes and vectors. */
void hs_batch_set_kernel(hs_batch *batch, const hs_kernel *kernel);

/* The threads that share the work on an HS_SPANS member; one unless set. */
void hs_batch_set_team(hs_batch *batch, int threads, double force_seconds);

/* Takes `count` consecutive records and sets of parameters. The latter must stay where they are. */
void hs_batch_load(hs_batch *batch, const hs_grid *grid, size_t count, const double *records,
                   const double *k);
void hs_batch_store(const hs_batch *batch, double *records);

/* The same for records that lie apart: those with these numbers. */
void hs_batch_gather(hs_batch *batch, const hs_grid *grid, size_t count, const uint32_t *numbers,
                     const double *records, const double *k);

/* One member's record, and changing it. */
void hs_batch_get(const hs_batch *batch, size_t place, double *record);
void hs_batch_replace(hs_batch *batch, size_t place, const double *record);

/* Says where the findings about a member go, once it is in the batch. Otherwise there are none. */
void hs_batch_report_to(hs_batch *batch, size_t place, hs_findings *findings);

/* Sets each member's H0 from its state. */
void hs_batch_start(hs_batch *batch);

/* Every member takes so many more steps, or fewer if one is flagged. Returns how many. One that
 * fails is marked in its record; the others go on. */
int64_t hs_batch_advance(hs_batch *batch, int64_t count);

/* A bit for each place whose last step the kernel has flagged since this was last asked. */
unsigned hs_batch_take_flagged(hs_batch *batch);

/* Takes one step that may flag members, but of which the second leaves no trace. */
void hs_batch_look_ahead(hs_batch *batch);
void hs_batch_come_back(hs_batch *batch);

/* A step that has been taken. */
typedef struct hs_past_step {
    double number; /* from 1 */
    double start, end, length;
    double states[]; /* the model's q and p at the start, and then at the end */
} hs_past_step;

static inline size_t hs_past_step_length(int n)
{
    return sizeof(hs_past_step) / sizeof(double) + 4 * (size_t)n;
}

/* Of a member that was flagged for its events. Returns the record's HS_WORST. */
double hs_batch_last_step(const hs_batch *batch, size_t place, hs_past_step *step);

/* Where a sample goes: a value for each member, or [member][n] and [member][component]. Any may be
 * NULL. A failed member's values are NaN. */
typedef struct hs_sample {
    double *q, *p;
    double *energy;
    double *error; /* H + p_t - H0 */
    double *worst; /* the largest |error| checked since the sample before */
    double *invariants[HAMSIM_MAX_INVARIANTS];
    double *q_low, *p_low, *invariants_low; /* in double-double; the last has all the invariants */
} hs_sample;

/* What a sample off the grid cost. */
typedef struct hs_effort {
    double evaluations, iterations;
} hs_effort;

/* Samples the members where they stand. Unless `rest` is 0, a copy first takes a step of
 * that length, which leaves the trajectory as it is. If that step fails, the sample alone is NaN,
 * but at the `last` sample the member fails too. */
hs_effort hs_batch_sample(hs_batch *batch, double rest, double rest_low, bool last,
                          const hs_sample *out);

/* After hs_batch_sample with `out` NULL: one member's sample, as if it were the only one. */
void hs_batch_read(hs_batch *batch, size_t place, const hs_sample *out);

#endif
