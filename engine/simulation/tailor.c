/* Changing to tailored kernels (integrators/stepping/tailoring.h) between rounds, once a run has
 * shown that it is long enough to repay the compiler. Only the speed depends on it. */
#include "engine/compile/compiler.h"
#include "engine/simulation/state.h"
#include "integrators/stepping/tailoring.h"

#include <math.h>
#include <string.h>

/* Compiling takes about a second, and saves from a tenth to half of the time. */
static const double SECONDS_TO_JUDGE = 0.1, SECONDS_WORTH_TAILORING = 4;

static bool is_wanted(const hs_simulation *self, const hs_track *track)
{
    const char *choice = getenv("HAMSIM_TAILOR");
    if (choice && (!strcmp(choice, "always") || !strcmp(choice, "never")))
        return !strcmp(choice, "always");
    const hs_schedule *schedule = &self->plan->schedule;
    const double done = fabs(self->time - schedule->start), left = fabs(schedule->end - self->time);
    const double threads = fmin(self->threads, (double)self->tasks * self->team);
    return track->seconds > SECONDS_TO_JUDGE &&
           track->seconds * left > SECONDS_WORTH_TAILORING * threads / self->team * done &&
           !(self->plan->model->is_builtin && hs_compiler_has_own_flags());
}

static void tailor(const hs_simulation *self, hs_track *track)
{
    const hs_stepper *stepper = track->stepper;
    /* Interleaved splittings have no zeros to drop, and unrolled they spill more. */
    const bool interleaved_splitting =
        stepper->scheme->shape == HS_SPLITTING && stepper->kernel->vectors > 1;
    /* Nor has the full matrix of a fixed implicit step, which over members makes too much code. */
    const bool large_matrix =
        stepper->layout == HS_MEMBERS && stepper->scheme->shape == HS_IMPLICIT &&
        stepper->rule.stepping == HS_FIXED && stepper->scheme->coefficients.stages >= 8;
    if (stepper->layout == HS_SPANS || stepper->rule.wide || stepper->scheme->shape == HS_FLOWS ||
        interleaved_splitting || large_matrix ||
        stepper->scheme->coefficients.stages > HS_MOST_TAILORED_STAGES)
        return;
    hamsim_error ignored;
    HS_AUTO_FREE char *text =
        hs_tailoring_text(&stepper->system, stepper->scheme, self->k, self->members, &ignored);
    hs_kernel_request request = {stepper->layout, stepper->scheme->shape, stepper->rule.stepping,
                                 hs_step_rule_variant(&stepper->rule), .tailoring = text};
    if (text)
        hs_model_tailor(stepper->model, stepper->dof, &request);
    const hs_kernel *kernel = request.kernel, *general = stepper->kernel;
    if (kernel && kernel->lanes == general->lanes && kernel->vectors == general->vectors)
        for (size_t i = 0; i < track->batch_count; i++)
            hs_batch_set_kernel(track->batches[i], kernel);
}

void hs_tailor_tracks(hs_simulation *simulation, const volatile sig_atomic_t *stop)
{
    for (size_t m = 0; simulation->members && m < hs_plan_tracks(simulation->plan); m++) {
        hs_track *track = &simulation->tracks[m];
        if (track->tailored || (stop && *stop) || !is_wanted(simulation, track))
            continue;
        track->tailored = true;
        tailor(simulation, track);
    }
}
