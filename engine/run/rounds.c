/* The loop of a run: rounds of work, with the result and the checkpoint kept up to date. */
#include "engine/run/state.h"
#include "support/clock.h"

#include <math.h>
#include <stdio.h>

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

/* Other runs may use HDF5 during a round. */
static bool take_rows_in_turn(void *context, const hs_block *block, hamsim_error *err)
{
    hs_hdf5_enter();
    const bool taken = take_rows(context, block, err);
    hs_hdf5_leave();
    return taken;
}

static bool take_events(void *context, const hs_event_records *records, hamsim_error *err)
{
    return hs_event_log_append(((hs_run *)context)->log, records->data, records->count, err);
}

/* The result and the log reach the disk before the checkpoint that counts on them. */
bool hs_run_save(hs_run *run, hamsim_error *err)
{
    if (!hs_simulation_drain(run->simulation, (hs_sink){take_rows, run, take_events}, err) ||
        !hs_run_publish(run, err))
        return false;
    if (run->rows == 0 || run->options.temporary) /* starting afresh would lose nothing */
        return true;
    const char *path = run->path.text;
    hs_checkpoint checkpoint = {.path = hs_path_with(path, HS_CHECKPOINT_DRAFT),
                                .members = run->members,
                                .rows = run->rows,
                                .last_row_time = run->last_row_time,
                                .methods = run->plan->track_count};
    snprintf(checkpoint.isa, sizeof checkpoint.isa, "%s", run->schema.isa);
    for (size_t m = 0; m < checkpoint.methods; m++)
        checkpoint.steps[m] = run->plan->tracks[m].method->step;
    const hs_path newest = hs_path_with(path, HS_CHECKPOINT);
    return hs_writer_sync(run->writer, err) && (!run->log || hs_event_log_sync(run->log, err)) &&
           hs_checkpoint_write(&checkpoint, run->fingerprint, run->simulation, err) &&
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

bool hs_run_integrate(hs_run *run, hamsim_error *err)
{
    double publish_at = hs_clock() + FIRST_PUBLISHED;
    double save_at = hs_clock() + run->plan->checkpoint_every;
    while (hs_run_has_work(run) && !hs_run_stopped(run)) {
        hs_hdf5_leave();
        report_progress(run);
        const bool worked = hs_simulation_round(run->simulation, run->last_sample,
                                                (hs_sink){take_rows_in_turn, run, take_events},
                                                run->options.stop, err);
        hs_hdf5_enter();
        if (!worked)
            return false;
        const double now = hs_clock();
        if (!hs_run_has_work(run) || hs_run_stopped(run) || now < fmin(save_at, publish_at))
            continue;
        if (!(now >= save_at ? hs_run_save(run, err) : hs_run_publish(run, err)))
            return false;
        if (now >= save_at)
            save_at = hs_clock() + run->plan->checkpoint_every;
        else /* the statuses of millions of members take a while to write */
            publish_at = now + fmax(PUBLISHED_EVERY, 50 * (hs_clock() - now));
    }
    return hs_run_save(run, err);
}
