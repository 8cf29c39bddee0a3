/* The inside of a batch, shared by the files of this folder. */
#ifndef HS_INTEGRATORS_STEPPING_BATCH_STATE_H
#define HS_INTEGRATORS_STEPPING_BATCH_STATE_H

#include "integrators/stepping/batch.h"
#include "integrators/stepping/newton.h"

/* What a kernel is called on: the members themselves, or the copy of them that steps to a sample.
 */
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
    hs_system system;
    const hs_scheme *scheme;
    const hs_kernel *kernel;
    hs_arena arena;
    double *base, *record, *invariants;
    double *work;      /* HS_BATCH_WORK values for each degree of freedom */
    void *scratch;     /* the evaluator's */
    hs_newton *newton; /* once a step has needed it */
    bool lacks_memory; /* for that */
    hs_member_set members, copy;
    size_t count;
    const double *k[HS_LARGEST_BATCH];       /* each member's */
    bool unprepared;                         /* some member's constants have yet to be worked out */
    hs_findings *findings[HS_LARGEST_BATCH]; /* each member's, or NULL */
    int invariant_widths[HAMSIM_MAX_INVARIANTS + 1]; /* ends with 0 */
    unsigned suspects, flagged;
    const hs_member_set *sampled;
    hs_team_plan team;
};

/* Without the one that a transformed H adds. */
static inline int model_dof(const hs_batch *batch)
{
    return batch->system.n - (batch->scheme->stepping == HS_TRANSFORMED);
}

/* How findings name the body that has this degree of freedom. */
static inline int name_of_body(const hs_batch *batch, int dof)
{
    const int n = model_dof(batch), each = hs_spec_body_dof(batch->system.spec, n);
    return each == n ? -1 : dof - dof % each;
}

static inline double *head_of(const hs_member_set *set, size_t member, int field)
{
    return set->carried + hs_arena_head(&set->batch->arena, member, field);
}

static inline bool is_good(const hs_member_set *set, size_t member)
{
    return *head_of(set, member, HS_STATUS) == HS_GOOD;
}

/* The time at which a member stands, after so many more steps of a fixed grid. */
static inline double time_of(const hs_member_set *set, size_t member, int64_t more)
{
    const hs_kernel_input *input = &set->input;
    if (set->batch->scheme->stepping != HS_FIXED)
        return input->origin + *head_of(set, member, HS_ELAPSED);
    const double steps = *head_of(set, member, HS_STEPS);
    return input->aside ? input->origin + steps * input->grid_step + (double)more * input->step
                        : input->origin + (steps + (double)more) * input->grid_step;
}

static inline void mark_failed(const hs_member_set *set, size_t member, int status, double time)
{
    hs_arena_set(&set->batch->arena, head_of(set, member, HS_STATUS), status);
    hs_arena_set(&set->batch->arena, head_of(set, member, HS_FAILED_AT), time);
}

/* Lanes beyond the last member repeat it. */
static inline size_t source_of(const hs_batch *batch, size_t member)
{
    return member < batch->count ? member : batch->count - 1;
}

static const hs_team alone = {.count = 1};

void hs_batch_set_grid(hs_batch *batch, const hs_grid *grid);

/* Makes the next steps this long. */
void hs_member_set_scale(hs_member_set *set, double step, double step_low);

/* The model's ordinary functions at an HS_SPANS member's state, for what its span functions lack.
 */
void hs_member_set_evaluate(const hs_member_set *set, hs_evaluation at);

/* Calls the kernel, on the batch's team if that pays. */
int64_t hs_team_advance(const hs_member_set *set, int64_t count);

/* Takes up to so many steps, and returns how many: none if a member fails among several. */
int64_t hs_member_set_try_steps(const hs_member_set *set, int64_t count);

/* Copies the members, but not the predictor's memory, which is for another length of step. */
void hs_batch_copy_members(hs_batch *batch);

/* Settles batch->suspects, using the copy. */
void hs_batch_examine(hs_batch *batch);

/* Fills in the findings of a member that has failed, from a set that has its last good state. */
void hs_batch_diagnose(const hs_member_set *last_good, size_t member);

/* hs_kernel_input.keep and hs_kernel_input.rescue */
void hs_member_set_keep(const hs_kernel_input *input);
void hs_member_set_rescue(const hs_kernel_input *input, unsigned members, int64_t since);

#endif
