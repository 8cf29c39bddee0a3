/* The inside of a batch, shared by batch.c, advance.c and sample.c. */
#ifndef HS_INTEGRATORS_STEPPING_BATCH_STATE_H
#define HS_INTEGRATORS_STEPPING_BATCH_STATE_H

#include "integrators/stepping/batch.h"
#include "integrators/stepping/newton.h"

/* The kernel's view of the members, or of the copy that steps to a sample. */
typedef struct view {
    hs_kernel_input lanes; /* first, so that the kernel's calls find the rest */
    hs_batch *batch;
    double *carried, *scaled;
} view;

struct hs_batch {
    hs_system system;
    const hs_scheme *scheme;
    const hs_kernel *kernel;
    hs_arena arena;
    double *base, *record, *invariants;
    void *scratch; /* the evaluator's */
    hs_newton *newton;
    view members, copy;
    size_t count;
    const double *k;
    int threads;
};

static inline double *head_of(const view *v, size_t member, int field)
{
    return v->carried + hs_arena_head(&v->batch->arena, member, field);
}

static inline bool is_good(const view *v, size_t member)
{
    return *head_of(v, member, HS_STATUS) == HS_GOOD;
}

static inline double time_of(const view *v, int64_t step)
{
    return v->lanes.origin + (double)step * v->lanes.step;
}

static inline void mark_failed(const view *v, size_t member, int status, double time)
{
    hs_arena_set(&v->batch->arena, head_of(v, member, HS_STATUS), status);
    hs_arena_set(&v->batch->arena, head_of(v, member, HS_FAILED_AT), time);
}

/* Lanes beyond the last member repeat it. */
static inline size_t source_of(const hs_batch *batch, size_t member)
{
    return member < batch->count ? member : batch->count - 1;
}

static const hs_team alone = {.count = 1};

void hs_view_set_grid(view *v, const hs_grid *grid);

/* The model's ordinary functions at an HS_SPANS member's state, for what its span functions lack.
 */
void hs_view_evaluate(const view *v, hs_evaluation at);

/* Takes the steps [first, last), unless there are several and a member fails among them. */
bool hs_view_try_steps(const view *v, int64_t first, int64_t last);

/* hs_kernel_input.keep and hs_kernel_input.rescue */
void hs_view_keep(const hs_kernel_input *lanes);
void hs_view_rescue(const hs_kernel_input *lanes, unsigned members, int64_t step);

#endif
