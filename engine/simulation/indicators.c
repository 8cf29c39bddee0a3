#include "engine/simulation/indicators.h"

#include "integrators/stepping/tangent_metric.h"

#include <math.h>
#include <string.h>

/* Room for a state, weights and a tally, and to find the weights. */
size_t hs_indicators_work(const hs_plan *plan)
{
    if (!hs_plan_tangent_tracks(plan))
        return 0;
    return (2 + HS_METRIC_WORK) * (size_t)hs_tangents_dof(&plan->tangents) +
           2 * (size_t)hs_plan_part_dof(plan) + hs_tangents_tally_length(&plan->tangents);
}

hs_tangent_start hs_indicators_start(const hs_simulation *simulation, size_t member, void *scratch)
{
    const hs_plan *plan = simulation->plan;
    const size_t n = hs_plan_part_dof(plan), all = hs_tangents_dof(&plan->tangents);
    const hs_tangent_start start = {simulation->work, simulation->work + 2 * all,
                                    simulation->work + 2 * all + 2 * n};
    const double *q = simulation->initial + member * 2 * n;
    const hs_system with_tangents = hs_system_of(plan->tangent_model, (int)all, NULL);
    const hs_metric_task task = {.tangents = &plan->tangents,
                                 .model = &simulation->system,
                                 .with_tangents = &with_tangents,
                                 .k = hs_member_parameters(simulation, member),
                                 .q = q,
                                 .p = q + n,
                                 .t = plan->schedule.start,
                                 .span = plan->schedule.end - plan->schedule.start,
                                 .work = start.tally + hs_tangents_tally_length(&plan->tangents),
                                 .scratch = scratch};
    hs_tangent_metric(&task, start.weights);
    memcpy(start.state, q, n * sizeof *q);
    memcpy(start.state + all, q + n, n * sizeof *q);
    hs_tangents_start(&plan->tangents, start.weights, start.state, start.tally);
    return start;
}

void hs_indicators_complete_record(const hs_track *track, size_t member, int dof,
                                   hs_tangent_start start)
{
    double *watched = hs_stepper_watched(track->stepper, hs_track_record(track, member));
    memset(watched, 0, (size_t)HS_TANGENT_ARRAYS * track->stepper->system.n * sizeof *watched);
    memcpy(watched, start.weights, 2 * (size_t)dof * sizeof *watched);
    memcpy(hs_track_tally(track, member), start.tally,
           track->stepper->rule.tally_length * sizeof *watched);
}

static double elapsed_in(const hs_track *track, const double *record)
{
    return track->stepper->side ? hs_stepper_pace(track->stepper, record, HS_ELAPSED)
                                : record[HS_STEPS] * track->grid.step;
}

void hs_indicators_renormalise(const hs_worker *worker, size_t place, size_t member)
{
    const hs_track *track = &worker->simulation->tracks[worker->track];
    double *record = hs_track_record(track, member);
    hs_batch_get(track->batches[worker->batch], place, record);
    if (!hs_tangents_renormalise(&worker->simulation->plan->tangents, track->stepper->scheme,
                                 track->stepper->system.n, record)) {
        record[HS_STATUS] = HS_NOT_FINITE;
        record[HS_FAILED_AT] = track->grid.origin + elapsed_in(track, record);
    }
    hs_batch_replace(track->batches[worker->batch], place, record);
}

hs_sample hs_indicators_begin_row(const hs_simulation *simulation, hs_row_part part)
{
    double *room = simulation->work + part.thread * simulation->work_doubles;
    return (hs_sample){.q = room, .p = room + hs_tangents_dof(&simulation->plan->tangents)};
}

static void blank(const hs_simulation *simulation, hs_row_part part)
{
    for (hs_dataset_id id = 0; id < HS_DATASET_COUNT; id++)
        if (hs_datasets[id].needs & HS_WITH_INDICATORS && simulation->column_of[id] >= 0)
            hs_row_blank(simulation, part, simulation->column_of[id]);
}

void hs_indicators_finish_row(const hs_simulation *simulation, hs_row_part part,
                              const hs_sample *sample, double elapsed)
{
    const hs_track *track = &simulation->tracks[part.method];
    const hs_stepper *stepper = track->stepper;
    double *record = hs_track_record(track, part.first);
    part.method -= simulation->plan->method_count;
    if (isnan(sample->q[0])) {
        blank(simulation, part);
        return;
    }
    const hs_tangent_sample taken = {sample->q, sample->p + stepper->dof, fabs(elapsed),
                                     fabs(elapsed_in(track, record))};
    const hs_indicators out = {hs_row_cell(simulation, part, HS_DATA_LYAPUNOV, 0),
                               hs_row_cell(simulation, part, HS_DATA_MEGNO, 0),
                               hs_row_cell(simulation, part, HS_DATA_SALI, 0),
                               hs_row_cell(simulation, part, HS_DATA_SPECTRUM, 0),
                               hs_row_cell(simulation, part, HS_DATA_SYMPLECTICITY, 0)};
    hs_tangents_read(&simulation->plan->tangents, stepper->scheme, stepper->system.n, record, taken,
                     &out);
}

void hs_indicators_blank_ended(const hs_simulation *simulation)
{
    hs_row_part part = {.count = 1};
    for (part.row = 0; part.row < simulation->filling.rows; part.row++)
        for (part.method = 0; part.method < hs_plan_tangent_tracks(simulation->plan); part.method++)
            for (part.first = 0; part.first < simulation->members; part.first++)
                if (isnan(*hs_row_cell(simulation, part, HS_DATA_ENERGY, 0)))
                    blank(simulation, part);
}
