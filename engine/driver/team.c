/* Whether threads should share each system, rather than take a task each. No result depends on it.
 */
#include "engine/driver/state.h"

/* A thread must have this much of a force to compute, to be worth the two barriers around it. With
 * the second, a user would miss the other threads. */
static const double SECONDS_PER_THREAD = 1e-6, SECONDS_TO_BE_LARGE = 5e-5;

static const char *obstacle(const hs_simulation *self)
{
    static const struct {
        unsigned feature;
        const char *name;
    } features[] = {{HS_WITH_VARYING_STEPS, "with steps that vary"},
                    {HS_WITH_LOW_PARTS, "in double-double"},
                    {HS_WITH_VERIFICATION, "under output.verify"},
                    {HS_WITH_INDICATORS, "with indicators"},
                    {HS_WITH_PARTICLES, "with test particles"}};
    for (size_t i = 0; i < HS_COUNT(features); i++)
        if (self->all.plan->features & features[i].feature)
            return features[i].name;
    for (size_t m = 0; m < self->all.plan->method_count; m++)
        if (self->all.tracks[m].spec.steps.layout == HS_SPANS)
            return NULL;
    return self->all.system.spec->span_dH_dq ? "by these methods" : "for this kind of model";
}

/* The cost of H stands in for that of its gradient. */
static double seconds_of_energy(hs_simulation *self, size_t track)
{
    hs_stepper *stepper = self->workloads[track].tasks->stepper;
    const hs_member first = hs_member_of(&self->all, &self->all.tracks[track], 0);
    hs_stepper_load(stepper, 0, &first, 1);
    return hs_stepper_time_energy(stepper);
}

void hs_team_form(hs_simulation *simulation, hs_notes notes)
{
    const hs_trajectories *all = &simulation->all;
    const int threads = (int)fmin(all->threads, hs_cores());
    simulation->team = 1;
    if (all->members == 0 || simulation->tasks >= (size_t)threads || all->system.n < HAMSIM_SPAN)
        return;
    const char *why_not = obstacle(simulation);
    size_t timed = 0;
    while (!why_not && all->tracks[timed].spec.steps.layout != HS_SPANS)
        timed++;
    const double seconds = seconds_of_energy(simulation, timed);
    if (why_not && seconds > SECONDS_TO_BE_LARGE)
        hs_note(notes, HS_NOTE,
                "only %zu of %d threads have work, as one system is not shared among them %s",
                simulation->tasks, threads, why_not);
    const double spans = ceil((double)all->system.n / HAMSIM_SPAN);
    const int team = (int)fmin(fmin(seconds / SECONDS_PER_THREAD, spans), threads);
    simulation->team = why_not || (size_t)team <= simulation->tasks ? 1 : team;
    for (size_t m = 0; m < all->plan->track_count; m++)
        for (size_t i = 0; all->tracks[m].spec.steps.layout == HS_SPANS &&
                           i < simulation->workloads[m].task_count;
             i++)
            hs_stepper_set_team(simulation->workloads[m].tasks[i].stepper, simulation->team,
                                seconds);
}
