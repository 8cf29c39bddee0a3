/* A run from beginning to end: read hs_run_execute, at the bottom, first. */
#include "engine/run/fingerprint_json.h"
#include "engine/run/state.h"

#include <string.h>
#include <unistd.h>

/* The tasks of a job array that were all given one -o would replace each other's work. */
static bool check_not_a_sibling(const hs_run *run, hamsim_error *err)
{
    const hs_shard shard = run->options.shard;
    HS_AUTO_STORED hs_stored earlier = {0};
    hamsim_error ignored;
    if (!shard.count || !hs_stored_open(&earlier, run->path.text, &ignored) ||
        earlier.schema.shard.count != shard.count || earlier.schema.shard.index == shard.index)
        return true;
    return hs_refuse(err,
                     "%s holds shard %zu/%zu; give each shard its own -o, or name them all with "
                     "--set output.file=FILE.h5",
                     run->path.text, earlier.schema.shard.index, shard.count);
}

/* Instruction sets round differently, so the one that began a run should finish it. */
static bool adopt_isa(hs_run *run, hamsim_error *err)
{
    const char *wanted = run->resume.checkpoint.isa, *forced = getenv("HAMSIM_ISA");
    if (!strcmp(wanted, run->schema.isa))
        return true;
    for (hs_isa isa = 0; isa < HS_ISA_COUNT && !(forced && *forced); isa++)
        if (!strcmp(wanted, hs_isa_name(isa)) && hs_isa_supported(isa))
            return hs_run_read_plan(run, isa, err) &&
                   hs_fingerprint_compare(run->fingerprint, run->options.config.path,
                                          run->resume.result.schema.fingerprint, run->path.text,
                                          err);
    hs_note(run->options.notes, HS_WARNING,
            "%s was begun with %s and goes on with %s, so its last bits may differ from those of "
            "an uninterrupted run",
            run->path.text, wanted, run->schema.isa);
    return true;
}

/* New rows must be relative to the same energy as the old ones, whatever rule or end gave it. */
static bool adopt_energy_scales(const hs_run *run, hamsim_error *err)
{
    const hs_range members = {run->resume.is_whole ? run->members.first : 0, run->members.count};
    return hs_reader_doubles(run->resume.result.reader, hs_datasets[HS_DATA_ENERGY_SCALE].name,
                             members, hs_simulation_trajectories(run->simulation)->energy_scale,
                             err);
}

static bool build_simulation(hs_run *run, hamsim_error *err)
{
    hs_hdf5_leave(); /* as the compiler may take seconds */
    if (hs_run_check_memory(run, err) && hs_run_settle_steps(run, err))
        run->simulation = hs_simulation_new(run->plan, run->members, run->options.threads,
                                            run->options.notes, err);
    hs_hdf5_enter();
    if (!run->simulation || run->resume.start == HS_START_AFRESH)
        return run->simulation != NULL;
    const hs_checkpoint *checkpoint = &run->resume.checkpoint;
    run->rows = checkpoint->rows;
    run->last_row_time = checkpoint->last_row_time;
    return (hs_checkpoint_load(checkpoint, run->simulation, err) &&
            adopt_energy_scales(run, err)) ||
           hs_fail_within(err, "cannot resume %s", run->path.text);
}

static void announce_start(const hs_run *run)
{
    const hs_run_options *options = &run->options;
    if (run->resume.start == HS_START_FINISHED && !options->in_job)
        hs_note(options->notes, HS_NOTE, "%s is finished already", run->path.text);
    if (run->resume.start == HS_START_CHECKPOINT)
        hs_note(options->notes, HS_NOTE, "resuming %s from t = %.6g",
                options->in_job ? run->whole_path.text : run->path.text,
                hs_simulation_time(run->simulation));
}

/* A complete result holds its events itself. */
static void remove_log(const hs_run *run)
{
    if (run->plan->event_names)
        unlink(hs_path_with(run->path.text, HS_EVENT_LOG).text);
}

/* A stop meanwhile is no failure. */
static bool complete_by_copy(hs_run *run, int compression, hs_run_outcome *outcome,
                             hamsim_error *err)
{
    hs_writer_close(&run->writer);
    if (hs_run_complete_copy(run, compression, err)) {
        remove_log(run);
        return true;
    }
    if (hs_run_stopped(run))
        *outcome = HS_RUN_STOPPED;
    return *outcome == HS_RUN_STOPPED;
}

/* Comes after the last checkpoint, so that a complete result can always be extended. */
static bool finish(hs_run *run, hs_run_outcome *outcome, hamsim_error *err)
{
    const char *path = run->path.text;
    if (run->last_sample < run->plan->schedule.samples)
        return hs_fail(err, HAMSIM_ERROR_SYSTEM,
                       "%s reached the file-size limit (ulimit -f) at t = %.6g; raise the limit",
                       path, run->last_row_time);
    *outcome = HS_RUN_FINISHED;
    unlink(hs_path_with(path, HS_CHECKPOINT_BEFORE).text);
    if (run->plan->compression && !run->options.in_job) {
        if (complete_by_copy(run, run->plan->compression, outcome, err))
            return true;
        hs_note(run->options.notes, HS_WARNING, "the result stays uncompressed: %s", err->message);
    }
    if (run->log)
        return complete_by_copy(run, 0, outcome, err);
    if (!run->writer)
        run->writer = hs_writer_open(path, path, &run->schema, err);
    return run->writer && hs_writer_commit(run->writer, run->rows, true, err);
}

static void close_files(hs_run **run)
{
    hs_writer_close(&(*run)->writer);
    hs_event_log_close(&(*run)->log);
    hs_stored_close(&(*run)->resume.result);
    hs_hdf5_leave();
}

bool hs_run_execute(hs_run *run, hs_run_outcome *outcome, hamsim_error *err)
{
    hs_hdf5_enter();
    __attribute__((cleanup(close_files))) hs_run *with_files = run;
    const hs_run_options *options = &with_files->options;
    *outcome = HS_RUN_STOPPED;

    /* Lock the result, and find out where to start. */
    run->lock = hs_result_claim(run->path.text, err);
    if (run->lock < 0 || !check_not_a_sibling(run, err) ||
        (options->resume && !hs_run_find_resume_point(run, err)))
        return false;
    const hs_start start = run->resume.start;
    if (start == HS_START_CHECKPOINT && !adopt_isa(run, err))
        return false;

    /* Build the simulation, and make sure that the disk can hold its rows. */
    if (start != HS_START_FINISHED && (!build_simulation(run, err) || !hs_run_size_file(run, err)))
        return false;
    run->prepared = true;
    if (options->may_begin && !options->may_begin(options->notes.context))
        return true;
    if (start == HS_START_FINISHED) {
        announce_start(run);
        remove_log(run);
        *outcome = HS_RUN_FINISHED;
        return true;
    }

    /* From here on, files change. A shard that starts from the whole needs its own checkpoint. */
    if (hs_run_stopped(run) || !hs_run_open_result(run, err))
        return hs_run_stopped(run);
    announce_start(run);
    if ((run->resume.is_whole && !hs_run_save(run, err)) || !hs_run_integrate(run, err))
        return false;
    return hs_run_has_work(run) || finish(run, outcome, err);
}
