/* --resume: finding what to go on from, and refusing what does not continue it. */
#include "engine/run/fingerprint_json.h"
#include "engine/run/state.h"
#include "support/text.h"

#include <math.h>
#include <string.h>

static bool has_checkpoint(const char *path)
{
    return hs_file_exists(hs_path_with(path, HS_CHECKPOINT).text) ||
           hs_file_exists(hs_path_with(path, HS_CHECKPOINT_BEFORE).text);
}

/* Replaces the NaN of a step that varies by the first of some member. A forbidden one has none. */
static bool read_first_step(const hs_reader *reader, double *step, hamsim_error *err)
{
    const hs_column *sizes = hs_reader_find(reader, HS_DATA_STEP_SIZE);
    double steps[4096];
    for (size_t first = 0; sizes && isnan(*step) && first < reader->members;
         first += HS_COUNT(steps)) {
        const hs_box box = {
            {0, 1}, {0, 1}, hs_range_from(first, HS_COUNT(steps), reader->members), {0, 0}};
        if (!hs_reader_column(reader, sizes, box, steps, err))
            return false;
        for (size_t i = 0; isnan(*step) && i < box.members.count; i++)
            *step = steps[i];
    }
    return true;
}

/* A step takes its sign from time.end, so it is the end that has to be named. */
static bool check_direction(const hs_schedule *schedule, const hs_stored *result, hamsim_error *err)
{
    double step;
    if (!result->reader->rows || hs_stored_time(result, 0) != schedule->start)
        return true;
    if (!hs_reader_doubles(result->reader, "step", (hs_range){0, 1}, &step, err) ||
        !read_first_step(result->reader, &step, err))
        return false;
    return isnan(step) || (step < 0) == (schedule->end < schedule->start) ||
           hs_refuse(err, "time.end is %s, but the result runs %s from t = %s",
                     hs_number_text(schedule->end).text, step < 0 ? "backward" : "forward",
                     hs_number_text(schedule->start).text);
}

static bool open_result(const hs_run *run, const char *path, hs_shard shard, hs_stored *result,
                        hamsim_error *err)
{
    if (!hs_file_exists(path))
        return hs_refuse(err, "its checkpoint is there, but the result is missing");
    if (!hs_stored_open(result, path, err) || !check_direction(&run->plan->schedule, result, err) ||
        !hs_fingerprint_compare(run->fingerprint, run->options.config.path,
                                result->schema.fingerprint, "the result", err))
        return false;
    const hs_schema *schema = &result->schema;
    if (schema->shard.count != shard.count || schema->shard.index != shard.index ||
        schema->total_members != run->schema.total_members)
        return hs_refuse(err, "it holds other members than this run (see --shard)");
    if (schema->methods != run->schema.methods ||
        !hs_columns_equal(&schema->columns, &run->schema.columns))
        return hs_refuse(err, "it holds other datasets than this run");
    return true;
}

/* Whether the schedule ends before this time (-1), at it to within rounding (0), or after it. */
static int compare_end(const hs_schedule *schedule, double time)
{
    if (hs_schedule_after(schedule, time) <= schedule->samples)
        return 1;
    const hs_schedule reached = {.start = schedule->start, .end = time, .samples = 1};
    return time != schedule->start && hs_schedule_after(&reached, schedule->end) <= 1 ? -1 : 0;
}

static bool is_finished(const hs_run *run, const hs_stored *result)
{
    const hs_reader *reader = result->reader;
    return reader->complete && reader->rows > 0 &&
           compare_end(&run->plan->schedule, hs_stored_time(result, reader->rows - 1)) == 0;
}

/* The newest checkpoint, or else the one before. */
static bool read_checkpoint(const hs_run *run, const char *path, hs_range members,
                            hs_resume_point *resume, hamsim_error *err)
{
    const hs_path newest = hs_path_with(path, HS_CHECKPOINT);
    const hs_path before = hs_path_with(path, HS_CHECKPOINT_BEFORE);
    if (!hs_file_exists(newest.text))
        return hs_checkpoint_read(&resume->checkpoint, before.text, &resume->result, members, err);
    if (hs_checkpoint_read(&resume->checkpoint, newest.text, &resume->result, members, err))
        return true;
    hamsim_error ignored;
    if (!hs_checkpoint_read(&resume->checkpoint, before.text, &resume->result, members, &ignored))
        return false;
    hs_note(run->options.notes, HS_WARNING, "%s; going on from %s", err->message, before.text);
    return true;
}

static bool check_end(const hs_run *run, const hs_checkpoint *checkpoint, hamsim_error *err)
{
    const hs_schedule *schedule = &run->plan->schedule;
    return compare_end(schedule, checkpoint->last_row_time) >= 0 ||
           hs_refuse(err, "time.end is %s, but the result has rows up to t = %s",
                     hs_number_text(schedule->end).text,
                     hs_number_text(checkpoint->last_row_time).text);
}

static bool cannot_resume(const char *path, hamsim_error *err)
{
    return hs_fail(err, err->status, "cannot resume %s: %s; leave out --resume to start again",
                   path, err->message);
}

bool hs_resume_point_find(const hs_run *run, const char *path, hs_shard shard, hs_range members,
                          hs_resume_point *resume, hamsim_error *err)
{
    const bool fits = open_result(run, path, shard, &resume->result, err);
    if (fits && !resume->is_whole && is_finished(run, &resume->result)) {
        resume->start = HS_START_FINISHED;
        return true;
    }
    if (!has_checkpoint(path)) {
        const hs_reader *reader = resume->result.reader;
        if (fits && !resume->is_whole)
            resume->worthless = reader->rows == 0 || (run->options.in_job && !reader->complete);
        hs_stored_close(&resume->result);
        return true;
    }
    resume->start = HS_START_CHECKPOINT;
    return (fits && read_checkpoint(run, path, members, resume, err) &&
            check_end(run, &resume->checkpoint, err)) ||
           cannot_resume(path, err);
}

bool hs_run_find_resume_point(hs_run *run, hamsim_error *err)
{
    const hs_shard shard = run->options.shard;
    const char *whole = run->whole_path.text;
    const bool divided = strcmp(run->path.text, whole) != 0;
    hs_resume_point *resume = &run->resume;
    if ((divided || !shard.count) && !run->options.in_job &&
        !hs_result_check_division(whole, shard.count, err))
        return false;
    if (!hs_resume_point_find(run, run->path.text, shard, run->members, resume, err))
        return false;
    if (resume->start != HS_START_AFRESH || !divided || !has_checkpoint(whole))
        return true;
    resume->is_whole = true;
    return hs_resume_point_find(run, whole, (hs_shard){0}, run->members, resume, err);
}

bool hs_run_is_resumable(const hs_run *run)
{
    const bool ours = run->prepared || run->resume.start == HS_START_CHECKPOINT;
    return ours && has_checkpoint(run->path.text);
}
