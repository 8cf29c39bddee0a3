/* Beginning a run's log of events. A checkpoint's records count the crossings that it vouches for,
 * and since it is written between rounds, those are the first in the log. */
#include "engine/run/state.h"
#include "output/events.h"

#include <string.h>

static int64_t crossings_of(const hs_run *run, size_t method, size_t member, size_t event)
{
    return hs_simulation_value(run->simulation,
                               (hs_cell){HS_DATA_EVENT_COUNT, 0, method, member, event})
        .integer;
}

static long long counted_crossings(const hs_run *run)
{
    long long total = 0;
    for (size_t m = 0; m < run->plan->method_count; m++)
        for (size_t member = 0; member < run->members.count; member++)
            for (size_t e = 0; e < run->plan->widths[HS_DATA_EVENT_COUNT]; e++)
                total += crossings_of(run, m, member, e);
    return total;
}

typedef struct selection {
    const hs_run *run;
    hs_event_log *log;
    double *taken; /* [method][member][event] */
} selection;

static bool is_resumed(const selection *self, const double *record)
{
    const hs_run *run = self->run;
    const double event = record[HS_EVENT_NUMBER], method = record[HS_EVENT_METHOD];
    const double member = record[HS_EVENT_MEMBER] - (double)run->members.first;
    const double events = (double)run->plan->widths[HS_DATA_EVENT_COUNT],
                 members = (double)run->members.count;
    if (!(event >= 0 && event < events && method >= 0 && method < (double)run->plan->method_count &&
          member >= 0 && member < members))
        return false;
    return self->taken[(size_t)((method * members + member) * events + event)]++ <
           (double)crossings_of(run, (size_t)method, (size_t)member, (size_t)event);
}

static bool select_resumed(void *context, double *records, size_t count, hamsim_error *err)
{
    const selection *self = context;
    const size_t width = hs_event_width(hs_plan_part_dof(self->run->plan));
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (is_resumed(self, records + i * width))
            memmove(records + kept++ * width, records + i * width, width * sizeof *records);
    return hs_event_log_append(self->log, records, kept, err);
}

static bool copy_resumed(const hs_run *run, hs_event_log *log, hamsim_error *err)
{
    const hs_reader *result = run->resume.result.reader;
    const size_t dof = hs_plan_part_dof(run->plan);
    HS_AUTO_FREE double *taken =
        hs_alloc(run->plan->method_count * run->members.count,
                 run->plan->widths[HS_DATA_EVENT_COUNT] * sizeof *taken, err);
    const hs_event_visitor visitor = {select_resumed, &(selection){run, log, taken}};
    if (!taken)
        return false;
    if (!result->complete)
        return hs_event_log_scan(hs_path_with(result->path, HS_EVENT_LOG).text, dof, visitor, err);
    if (hs_events_dof(result, err) != dof)
        return hs_refuse(err, "%s is damaged: cannot read its events", result->path);
    for (int event = 0; event < result->event_count; event++)
        if (!hs_events_scan(result, event, visitor, err))
            return false;
    return true;
}

bool hs_run_draft_log(hs_run *run, hamsim_error *err)
{
    const hs_resume_point *resume = &run->resume;
    const bool resumes = resume->start == HS_START_CHECKPOINT;
    if (!run->plan->event_names ||
        (resumes && !resume->is_whole && !resume->result.reader->complete))
        return true;
    HS_AUTO_EVENT_LOG hs_event_log *log = hs_event_log_open(
        hs_path_with(run->path.text, HS_EVENT_LOG_DRAFT).text, hs_plan_part_dof(run->plan), 0, err);
    return log && (!resumes || copy_resumed(run, log, err));
}

bool hs_run_open_log(hs_run *run, hamsim_error *err)
{
    const hs_path path = hs_path_with(run->path.text, HS_EVENT_LOG),
                  draft = hs_path_with(run->path.text, HS_EVENT_LOG_DRAFT);
    if (!run->plan->event_names)
        return true;
    if (hs_file_exists(draft.text) && !hs_file_replace(draft.text, path.text, err))
        return false;
    run->log =
        hs_event_log_open(path.text, hs_plan_part_dof(run->plan), counted_crossings(run), err);
    return run->log != NULL;
}
