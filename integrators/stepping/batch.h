/* As many members as one kernel takes at once, in its lanes. The inside of a stepper. */
#ifndef HS_INTEGRATORS_BATCH_H
#define HS_INTEGRATORS_BATCH_H

#include "integrators/stepping/arena.h"
#include "integrators/stepping/newton.h"
#include "integrators/stepping/sample.h"

typedef struct hs_batch hs_batch;

/* What a kernel is called on: the members themselves, or the copy of them that steps aside. */
typedef struct hs_member_set {
    hs_kernel_input input; /* first, so that the kernel's calls find the rest */
    hs_batch *batch;
    double *carried, *scaled;
} hs_member_set;

typedef struct hs_team_plan {
    int threads;
    double step_seconds;       /* on one of them, roughly */
    double elapsed, busy;      /* since the team was last judged */
    double pause, alone_until; /* while other programs want the cores */
} hs_team_plan;

enum { HS_BATCH_WORK = 8 };

struct hs_batch {
    const hs_propagator *propagator;
    const hs_scheme *scheme; /* the propagator's */
    const hs_kernel *kernel; /* the same, or one with its layout, lanes and vectors */
    hs_arena arena;
    hs_evaluator *evaluator; /* with HS_BATCH_WORK values of work for each degree of freedom */
    double *record, *invariants;
    hs_newton *newton; /* once a step has needed it */
    bool lacks_memory; /* for that */
    hs_member_set members, copy;
    const hs_member_set *sampled;

    size_t count; /* of the members; the lanes beyond repeat the last */
    const double *k[HS_LARGEST_BATCH];
    hs_diagnostics *diagnostics[HS_LARGEST_BATCH]; /* or NULL */
    bool unprepared; /* some member's constants have yet to be worked out */

    int invariant_widths[HAMSIM_MAX_INVARIANTS + 1]; /* ends with 0 */
    unsigned suspects, flagged;
    hs_team_plan team;
};

/* How diagnostics name the body that has this degree of freedom. */
static inline int name_of_body(const hs_batch *batch, int dof)
{
    const int n = hs_propagator_dof(batch->propagator),
              each = hs_spec_body_dof(batch->propagator->system.spec, n);
    return each == n ? -1 : dof - dof % each;
}

static inline double *head_of(const hs_member_set *set, size_t member, int field)
{
    return set->carried + hs_arena_head(&set->batch->arena, member, field);
}

static inline void set_head(const hs_member_set *set, size_t member, int field, double value)
{
    hs_arena_set(&set->batch->arena, head_of(set, member, field), value);
}

static inline bool is_good(const hs_member_set *set, size_t member)
{
    return *head_of(set, member, HS_STATUS) == HS_GOOD;
}

/* The time at which a member stands, after so many more steps of a fixed grid. */
static inline double time_of(const hs_member_set *set, size_t member, int64_t more)
{
    const hs_grid *grid = &set->input.grid;
    if (set->batch->scheme->stepping != HS_FIXED)
        return grid->origin + *head_of(set, member, HS_ELAPSED);
    const double steps = *head_of(set, member, HS_STEPS);
    return set->input.aside ? grid->origin + steps * grid->step + (double)more * set->input.step
                            : grid->origin + (steps + (double)more) * grid->step;
}

static inline void mark_failed(const hs_member_set *set, size_t member, int status, double time)
{
    set_head(set, member, HS_STATUS, status);
    set_head(set, member, HS_FAILED_AT, time);
}

static const hs_team alone = {.count = 1};

/* The propagator must outlive the batch. */
hs_batch *hs_batch_new(const hs_propagator *propagator, hamsim_error *err);
void hs_batch_free(hs_batch *batch);

/* As hs_stepper_check. */
bool hs_batch_check(const hs_batch *batch, hamsim_error *err);

void hs_batch_set_grid(hs_batch *batch, const hs_grid *grid);

/* Gives a slot its member's parameters, which must stay where they are, and says where the
 * diagnostics go. hs_batch_prepare must follow before any step. */
void hs_batch_assign(hs_batch *batch, size_t slot, const double *k, hs_diagnostics *diagnostics);
void hs_batch_prepare(hs_batch *batch);

/* Writes a record into a slot. With NULL, the slot is vacant. */
void hs_batch_put(hs_batch *batch, size_t slot, const double *record);

/* Fixed steps: every member takes so many more, or fewer if one is flagged. Returns how many. One
 * that fails is marked in its record; the others go on. */
int64_t hs_batch_advance(hs_batch *batch, int64_t count);

/* Varying steps: makes at most so many attempts, and none after some member has failed, has been
 * flagged or has passed its target. */
void hs_batch_pursue(hs_batch *batch, int64_t most);

/* Takes one fixed step on trial, which may flag members. The second function undoes it. */
void hs_batch_try_step(hs_batch *batch);
void hs_batch_undo_step(hs_batch *batch);

/* The one way to a state within a step: a copy of the members takes so many steps of this length,
 * and becomes `sampled`. Only those in `wanted` count. Returns what they cost. */
hs_effort hs_batch_step_copy(hs_batch *batch, unsigned wanted, int steps, double length,
                             double length_low);

/* Sets the H0 of these members from their states. */
void hs_batch_start(hs_batch *batch, unsigned slots);

/* Finds H and the invariants of `sampled`, which is `rest` ahead of the members. If the copy has
 * failed, the sample alone is NaN, but at the `last` sample the member fails too. */
void hs_batch_observe(hs_batch *batch, double rest, bool last);

/* Then writes one member's values, or NaN if it is `blank`, and resets its HS_WORST. */
void hs_batch_read(hs_batch *batch, size_t member, const hs_sample *out, hs_sample_place place,
                   bool blank);

/* Makes the next steps this long. */
void hs_member_set_scale(hs_member_set *set, double step, double step_low);

/* The model's ordinary functions at an HS_SPANS member's state, for what its span functions lack.
 */
void hs_member_set_evaluate(const hs_member_set *set, hs_evaluation at);

/* Calls the kernel, on the batch's team if that pays. */
int64_t hs_team_advance(const hs_member_set *set, int64_t count);

/* Takes up to so many steps, and returns how many: none if a member fails among several. */
int64_t hs_member_set_try_steps(const hs_member_set *set, int64_t count);

/* Settles batch->suspects, using the copy. */
void hs_batch_examine(hs_batch *batch);

/* Fills in the diagnostics of a member that has failed, from a set that has its last good state. */
void hs_batch_diagnose(const hs_member_set *last_good, size_t member);

/* hs_kernel_input.iteration.keep and .rescue */
void hs_member_set_keep(const hs_kernel_input *input);
void hs_member_set_rescue(const hs_kernel_input *input, unsigned members, int64_t since);

#endif
