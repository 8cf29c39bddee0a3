/* Finding out whether a suspect step (integrators/kernels/resolution.h) was too long. A copy goes
 * back over it in two halves, and should arrive at the momenta from which the step began. */
#include "integrators/stepping/batch.h"
#include "integrators/stepping/bodies.h"

#include <math.h>
#include <string.h>

/* The higher the order, the smaller the error at which a method is about to lose the orbit. That of
 * flows is relative to the whole momentum, of which their kicks are a small part. */
static double tolerable_error(const hs_scheme *scheme)
{
    return scheme->shape == HS_FLOWS
               ? 3e-4
               : fmin(0.05, fmax(pow(0.125, scheme->coefficients.order), 1e-4));
}

static void go_back(hs_batch *batch, unsigned suspects, int parts)
{
    hs_batch_step_copy(batch, suspects, parts, -batch->members.input.step / parts, 0);
}

/* Flows have not shown the momenta from which the step began, so a whole step back finds them. A
 * corrector would only add to the cost. */
static void examine_flows(hs_batch *batch, unsigned suspects)
{
    const hs_arena *arena = &batch->arena;
    hs_coefficients plain = batch->scheme->coefficients;
    plain.corrector_kicks = 0;
    batch->copy.input.coefficients = &plain;
    go_back(batch, suspects, 1);
    memcpy(arena->arrays.momenta, batch->copy.carried + arena->state + arena->array,
           arena->array * sizeof(double));
    go_back(batch, suspects, 2);
    batch->copy.input.coefficients = &batch->scheme->coefficients;
}

/* A kick may vanish, so its scale also has the largest change in it, and a little of the momentum.
 */
static double step_error(const hs_batch *batch, size_t member, int *dof)
{
    const hs_arena *arena = &batch->arena;
    const size_t first = hs_arena_first(arena, member), stride = hs_arena_stride(arena);
    const double *now = batch->members.carried + arena->state + first;
    const double *back = batch->copy.carried + arena->state + first;
    const double *monitored = batch->members.carried + arena->monitored + first;
    const int n = hs_propagator_dof(batch->propagator);
    double *error = batch->evaluator->work, *distance = error + n, *scale = distance + n;
    double *q = scale + n, *p = q + n;
    const bool arrived = is_good(&batch->copy, member), flows = batch->scheme->shape == HS_FLOWS;
    for (int d = 0; d < n; d++) {
        const size_t i = d * stride;
        const double before = flows ? arena->arrays.momenta[first + i]
                                    : monitored[HS_P_BEFORE * arena->array + i],
                     kick = now[arena->array + i] - before;
        q[d] = now[i];
        p[d] = now[arena->array + i];
        error[d] = arrived ? back[arena->array + i] - before : kick;
        distance[d] = arrived ? back[i] - q[d] : 1;
        scale[d] = flows ? fabs(p[d])
                         : fabs(kick) + monitored[HS_KICK_BAR * arena->array + i] + fabs(p[d]) / 16;
    }
    const hs_body_errors errors = {.n = n,
                                   .body_dof = hs_spec_body_dof(batch->propagator->system.spec, n),
                                   .error[HS_P] = error,
                                   .motion = {distance, scale},
                                   .state = {q, p},
                                   .still = 1};
    const double worst = hs_worst_body(&errors, dof);
    return arrived ? fmin(worst, 1) : 1;
}

void hs_batch_examine(hs_batch *batch)
{
    const hs_member_set *members = &batch->members;
    const unsigned suspects = batch->suspects;
    batch->suspects = 0;
    if (batch->scheme->shape == HS_FLOWS)
        examine_flows(batch, suspects);
    else
        go_back(batch, suspects, 2);
    for (size_t member = 0; member < hs_arena_capacity(&batch->arena); member++) {
        if (!(suspects >> member & 1) || !is_good(members, member))
            continue;
        int dof;
        const double error = step_error(batch, member, &dof);
        const bool resolved = error <= tolerable_error(batch->scheme);
        double *due = head_of(members, member, HS_EXAMINATION_DUE);
        const double steps = *head_of(members, member, HS_STEPS);
        hs_arena_set(&batch->arena, due,
                     resolved ? fmax(*due, steps) + HS_STEPS_PER_EXAMINATION : INFINITY);
        hs_diagnostics *diagnostics = batch->diagnostics[member];
        if (!resolved && diagnostics) {
            diagnostics->unresolved_at = time_of(members, member, 0);
            diagnostics->unresolved_dof = name_of_body(batch, dof);
            diagnostics->unresolved_error = error;
        }
    }
}
