/* The loop of a run: rounds of work, with the result and the checkpoint kept up to date. */
#include "engine/run/state.h"
#include "support/clock.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

/* Seconds. Readers see the first rows soon, and later ones about once a second. */
static const double FIRST_PUBLISHED = 0.2, PUBLISHED_EVERY = 1;

static bool take_rows(void *context, const hs_block *block, hamsim_error *err)
{
    hs_run *run = context;
    if (block->rows == 0)
        return true;
    if (!hs_writer_block(run->writer, run->rows, block, err))
        return false;
    run->rows += block->rows;
    run->last_row_time = block->time[block->rows - 1];
    return true;
}

/* The result reaches the disk before the checkpoint that counts on its rows. */
static bool save(hs_run *run, hamsim_error *err)
{
    if (!hs_simulation_drain(run->simulation, (hs_sink){take_rows, run}, err) ||
        !hs_run_publish(run, err))
        return false;
    if (run->rows == 0) /* nothing has been done that starting afresh would lose */
        return true;
    const char *path = run->path.text;
    hs_checkpoint checkpoint = {.path = hs_path_with(path, HS_CHECKPOINT_DRAFT),
                                .members = run->members,
                                .rows = run->rows,
                                .last_row_time = run->last_row_time,
                                .methods = run->schema.methods};
    snprintf(checkpoint.isa, sizeof checkpoint.isa, "%s", run->schema.isa);
    for (size_t m = 0; m < checkpoint.methods; m++)
        checkpoint.steps[m] = run->plan->methods[m].step;
    const hs_path newest = hs_path_with(path, HS_CHECKPOINT);
    return hs_writer_sync(run->writer, err) &&
           hs_checkpoint_write(&checkpoint, run->facts, run->simulation, err) &&
           (!hs_file_exists(newest.text) ||
            hs_file_rename(newest.text, hs_path_with(path, HS_CHECKPOINT_BEFORE).text, err)) &&
           hs_file_rename(checkpoint.path.text, newest.text, err) &&
           hs_file_sync(hs_path_folder(path).text, err);
}

static void report_progress(const hs_run *run)
{
    const hs_schedule *schedule = &run->plan->schedule;
    const double done = hs_simulation_time(run->simulation) - schedule->start;
    if (run->options.progress)
        run->options.progress(run->options.notes.context, done / (schedule->end - schedule->start));
}

static bool has_work(const hs_run *run)
{
    return hs_simulation_next_sample(run->simulation) <= run->last_sample;
}

static bool integrate(hs_run *run, hamsim_error *err)
{
    double publish_at = hs_clock() + FIRST_PUBLISHED;
    double save_at = hs_clock() + run->plan->checkpoint_every;
    while (has_work(run) && !hs_run_stopped(run)) {
        report_progress(run);
        if (!hs_simulation_round(run->simulation, run->last_sample, (hs_sink){take_rows, run},
                                 run->options.stop, err))
            return false;
        const double now = hs_clock();
        if (!has_work(run) || hs_run_stopped(run) || now < fmin(save_at, publish_at))
            continue;
        if (!(now >= save_at ? save(run, err) : hs_run_publish(run, err)))
            return false;
        if (now >= save_at)
            save_at = hs_clock() + run->plan->checkpoint_every;
        else /* the statuses of millions of members take a while to write */
            publish_at = now + fmax(PUBLISHED_EVERY, 50 * (hs_clock() - now));
    }
    return save(run, err);
}

/* Comes after the last checkpoint, so that a complete result can always be extended. */
static bool finish(hs_run *run, hs_run_outcome *outcome, hamsim_error *err)
{
    const char *path = run->path.text;
    unlink(hs_path_with(path, HS_CHECKPOINT_BEFORE).text);
    if (run->plan->compression && !run->options.in_job) {
        hs_writer_close(&run->writer);
        if (hs_run_compress(run, err))
            return true;
        if (hs_run_stopped(run)) {
            *outcome = HS_RUN_STOPPED;
            return true;
        }
        hs_note(run->options.notes, HS_WARNING, "the result stays uncompressed: %s", err->message);
        run->writer = hs_writer_open(path, path, &run->schema, err);
    }
    return run->writer && hs_writer_commit(run->writer, run->rows, true, err);
}

static bool carry_out(hs_run *run, hs_run_outcome *outcome, hamsim_error *err)
{
    *outcome = HS_RUN_STOPPED;
    if (hs_run_stopped(run) || !hs_run_open_result(run, err))
        return hs_run_stopped(run);
    if (run->resume.start == HS_START_CHECKPOINT)
        hs_note(run->options.notes, HS_NOTE, "resuming %s from t = %.6g",
                run->options.in_job ? run->whole_path.text : run->path.text,
                hs_simulation_time(run->simulation));
    if ((run->resume.is_whole && !save(run, err)) || !integrate(run, err))
        return false;
    if (has_work(run))
        return true;
    if (run->last_sample < run->plan->schedule.samples)
        return hs_fail(err, HAMSIM_ERROR_SYSTEM,
                       "%s reached the file-size limit (ulimit -f) at t = %.6g; raise the limit",
                       run->path.text, run->last_row_time);
    *outcome = HS_RUN_FINISHED;
    return finish(run, outcome, err);
}

bool hs_run_execute(hs_run *run, hs_run_outcome *outcome, hamsim_error *err)
{
    if (!run->prepared && !hs_run_prepare(run, err))
        return false;
    *outcome = HS_RUN_FINISHED;
    const bool finished = run->resume.start == HS_START_FINISHED;
    if (finished && !run->options.in_job)
        hs_note(run->options.notes, HS_NOTE, "%s is finished already", run->path.text);
    const bool ok = finished || carry_out(run, outcome, err);
    hs_writer_close(&run->writer);
    hs_stored_close(&run->resume.result);
    return ok;
}
