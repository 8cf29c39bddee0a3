/* Changing to tailored kernels (integrators/stepping/tailoring.h) between rounds, once a run has
 * shown that it is long enough to repay the compiler. Only the speed depends on it. */
#include "engine/compile/compiler.h"
#include "engine/driver/state.h"
#include "integrators/stepping/tailoring.h"

#include <math.h>
#include <string.h>

/* Compiling takes about a second, and saves from a tenth to half of the time. */
static const double SECONDS_TO_JUDGE = 0.1, SECONDS_WORTH_TAILORING = 4;

static bool is_wanted(const hs_simulation *self, const hs_workload *track)
{
    const char *choice = getenv("HAMSIM_TAILOR");
    if (choice && (!strcmp(choice, "always") || !strcmp(choice, "never")))
        return !strcmp(choice, "always");
    const hs_schedule *schedule = &self->all.plan->schedule;
    const double done = fabs(self->time - schedule->start), left = fabs(schedule->end - self->time);
    const double threads = fmin(self->all.threads, (double)self->tasks * self->team);
    return track->seconds > SECONDS_TO_JUDGE &&
           track->seconds * left > SECONDS_WORTH_TAILORING * threads / self->team * done &&
           !(self->all.plan->model->is_builtin && hs_compiler_has_own_flags());
}

static void tailor(const hs_trajectories *all, const hs_track *track, const hs_workload *workload)
{
    const hs_propagator *it = &track->spec.steps;
    const hs_scheme *scheme = it->scheme;
    /* Interleaved splittings have no zeros to drop, and unrolled they spill more. */
    const bool interleaved_splitting = scheme->shape == HS_SPLITTING && it->kernel->vectors > 1;
    /* Nor has the full matrix of a fixed implicit step, which over members makes too much code. */
    const bool large_matrix = it->layout == HS_MEMBERS && scheme->shape == HS_IMPLICIT &&
                              scheme->stepping == HS_FIXED && scheme->coefficients.stages >= 8;
    if (it->layout == HS_SPANS || scheme->wide || scheme->shape == HS_FLOWS ||
        interleaved_splitting || large_matrix ||
        scheme->coefficients.stages > HS_MOST_TAILORED_STAGES)
        return;
    hamsim_error ignored;
    HS_AUTO_FREE char *text =
        hs_tailoring_text(&it->system, scheme, all->k, all->members, &ignored);
    hs_kernel_request request = {it->layout, scheme->shape, scheme->stepping, track->plan->variant,
                                 .tailoring = text};
    if (text)
        hs_model_tailor(track->plan->model, track->plan->dof, &request);
    const hs_kernel *kernel = request.kernel;
    if (kernel && kernel->lanes == it->kernel->lanes && kernel->vectors == it->kernel->vectors)
        for (size_t i = 0; i < workload->task_count; i++)
            hs_stepper_set_kernel(workload->tasks[i].stepper, kernel);
}

void hs_tailor_tracks(hs_simulation *simulation, const volatile sig_atomic_t *stop)
{
    const hs_trajectories *all = &simulation->all;
    for (size_t m = 0; all->members && m < all->plan->track_count; m++) {
        hs_workload *workload = &simulation->workloads[m];
        if (workload->tailored || (stop && *stop) || !is_wanted(simulation, workload))
            continue;
        workload->tailored = true;
        tailor(all, &all->tracks[m], workload);
    }
}
