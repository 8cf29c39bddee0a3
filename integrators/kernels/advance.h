/* The functions that the engine calls to advance a batch: the step loop, compiled for each shape.
 */
#ifndef HS_KERNELS_ADVANCE_H
#define HS_KERNELS_ADVANCE_H

#include "integrators/kernels/loop.h"
#include "integrators/kernels/registers.h"

HAMSIM_INLINE int64_t hs_advance_without_iteration(const hs_kernel_input *input,
                                                   const hs_team *team, hs_shape shape,
                                                   int64_t count)
{
    HS_LINK(input->host);
    hs_workspace work = hs_workspace_of(input, team,
                                        HS_GENERAL && HS_INTERLEAVE > 1 ? input->size / input->n
                                        : shape == HS_EXPLICIT          ? HS_EXPLICIT_INTERLEAVE
                                                                        : HS_INTERLEAVE);
    hs_held held;
    hs_hold(&work, &held);
    count = hs_step_loop(&work, shape, NULL, count);
    hs_write_back(&work);
    hs_leave();
    return count;
}

static inline int64_t hs_explicit_advance(const hs_kernel_input *input, const hs_team *team,
                                          int64_t count)
{
    return hs_advance_without_iteration(input, team, HS_EXPLICIT, count);
}

static inline int64_t hs_splitting_advance(const hs_kernel_input *input, const hs_team *team,
                                           int64_t count)
{
    return hs_advance_without_iteration(input, team, HS_SPLITTING, count);
}

#if HS_ON_FLOWS
static int64_t hs_flows_advance(const hs_kernel_input *input, const hs_team *team, int64_t count)
{
    HS_LINK(input->host);
    hs_workspace work = hs_workspace_of(input, team, 1);
    hs_flows flows;
    hs_flows_load(&work, &flows);
    count = hs_step_loop(&work, HS_FLOWS, NULL, count);
    hs_flows_store(&work);
    hs_leave();
    return count;
}
#endif

HAMSIM_INLINE int64_t hs_implicit_loop(const hs_workspace *work, hs_stages *x, int64_t count)
{
    x->alive = hs_members_with(work, hs_is_good(work, 0));
    count = hs_step_loop(work, HS_IMPLICIT, x, count);
    if (hs_leads(work)) {
        *hs_head(work, HS_ITERATIONS, 0) += x->sweeps;
        *hs_head(work, HS_EVALUATIONS, 0) += x->sweeps * (double)hs_method_of(work)->live;
    }
    return count;
}

/* Further copies of the step pay where the force is cheap, and cost too much time to compile
 * elsewhere. */
#if HS_SMALL && HS_DOF <= 4 && !HS_WIDE && !defined(HS_NO_UNROLLING)
#define HS_SPECIALISES 1
#else
#define HS_SPECIALISES 0
#endif

/* Under HS_STAGES, each sweep waits for the one before, so the stages are best kept in registers.
 */
#define HS_STAGES_IN_REGISTERS (HS_LAYOUT == HS_STAGES && HS_SPECIALISES && HAMSIM_LANES > 2)

#ifdef HS_TAILORED
static inline int64_t hs_implicit_advance(const hs_kernel_input *input, const hs_team *team,
                                          int64_t count)
{
    const hs_coefficients *method = &hs_tailored_method;
    hs_workspace work = hs_workspace_of(input, team, 1);
    hs_held held;
    hs_hold(&work, &held);
#if HS_SMALL
    real room[HS_IMPLICIT_STAGE_ARRAYS * ((HS_TAILORED + HS_GROUP - 1) / HS_GROUP) * HS_DOF] = {0};
#else
    real *room = hs_scratch_from(&work, HS_SCRATCH_ARRAYS);
#endif
    hs_stages x = hs_stages_in(room, work.size, method->stages, method->live, method->depth);
    x.has_polynomial = method->estimator == HS_BY_POLYNOMIAL;
    count = hs_implicit_loop(&work, &x, count);
    hs_leave();
    return count;
}
#else
/* The step is compiled up to three times, with more or less of the method's form as constants. */
static inline int64_t hs_implicit_advance(const hs_kernel_input *input, const hs_team *team,
                                          int64_t count)
{
    enum { MOST = HS_UNROLLED_STAGES };
    HS_LINK(input->host);
    const hs_coefficients *method = input->coefficients;
    const bool doubles = HS_STEPPING == HS_AUTOMATIC && method->estimator == HS_BY_DOUBLING;
    hs_workspace work = hs_workspace_of(input, team, 1);
    hs_held held;
    hs_hold(&work, &held);
    real *scratch = hs_scratch_from(&work, HS_SCRATCH_ARRAYS);
#if HS_STAGES_IN_REGISTERS
    real room[HS_IMPLICIT_STAGE_ARRAYS * MOST / HS_GROUP * HS_DOF] = {0};
#else
    __attribute__((unused)) real *room = scratch;
#endif
    if (HS_SPECIALISES && method->stages == MOST && method->depth == 0 &&
        !doubles) { /* as gauss(8) */
        hs_stages x = hs_stages_in(room, work.size, MOST, MOST, 0);
        x.has_polynomial = true;
        count = hs_implicit_loop(&work, &x, count);
    } else if (HS_STAGES_IN_REGISTERS && HS_STEPPING != HS_AUTOMATIC &&
               method->stages > MOST - HS_GROUP && method->stages <= MOST) {
        hs_stages x = hs_stages_in(room, work.size, MOST, method->live, method->depth);
        x.count = method->stages;
        count = hs_implicit_loop(&work, &x, count);
    } else {
        hs_stages x = hs_stages_in(scratch, work.size, method->stages, method->live, method->depth);
        x.has_polynomial = !doubles;
        count = hs_implicit_loop(&work, &x, count);
    }
    hs_leave();
    return count;
}

#endif

#endif
