/* A run's result file: making it, keeping it up to date, and compressing it. */
#include "engine/run/state.h"
#include "output/copy.h"

#include <string.h>
#include <unistd.h>

enum { BATCH = 4096 }; /* members at a time */

static bool write_swept(hs_run *run, hamsim_error *err)
{
    double values[BATCH];
    for (size_t s = 0; s < run->plan->swept_count; s++) {
        for (size_t first = 0; first < run->members.count; first += BATCH) {
            const hs_range batch = hs_range_from(first, BATCH, run->members.count);
            for (size_t i = 0; i < batch.count; i++)
                values[i] = hs_plan_swept_value(run->plan, s, run->members.first + first + i);
            if (!hs_writer_doubles(run->writer, run->plan->swept_names[s], batch, values, err))
                return false;
        }
    }
    return true;
}

static bool write_members(hs_run *run, hs_range batch, hamsim_error *err)
{
    double values[BATCH];
    int status[BATCH];
    for (size_t m = 0; m < run->schema.methods; m++) {
        for (size_t i = 0; i < batch.count; i++)
            status[i] = hs_simulation_status(run->simulation, m, batch.first + i, &values[i]);
        if (!hs_writer_status(run->writer, m, batch, status, values, err))
            return false;
    }
    for (size_t i = 0; i < batch.count; i++)
        values[i] = hs_simulation_energy_scale(run->simulation, batch.first + i);
    return hs_writer_doubles(run->writer, "energy_scale", batch, values, err);
}

static bool write_methods(hs_run *run, hamsim_error *err)
{
    hs_method_table table;
    for (size_t m = 0; m < run->schema.methods; m++) {
        const hs_plan_method *method = &run->plan->methods[m];
        const hs_method_totals totals = hs_simulation_totals(run->simulation, m);
        table.step[m] = method->step;
        table.order[m] = method->traits.order;
        table.symplectic[m] = method->traits.symplectic;
        table.steps[m] = totals.steps;
        table.evaluations[m] = totals.evaluations;
        table.iterations[m] = totals.iterations;
        table.seconds[m] = totals.seconds;
    }
    return hs_method_table_write(run->writer, run->schema.methods, &table, err);
}

bool hs_run_publish(hs_run *run, hamsim_error *err)
{
    for (size_t first = 0; first < run->members.count; first += BATCH)
        if (!write_members(run, hs_range_from(first, BATCH, run->members.count), err))
            return false;
    return (run->totals_final || write_methods(run, err)) &&
           hs_writer_commit(run->writer, run->rows, false, err);
}

static bool fill_draft(hs_run *run, hamsim_error *err)
{
    const hs_resume_point *resume = &run->resume;
    if (resume->start == HS_START_AFRESH)
        return write_swept(run, err) && hs_run_publish(run, err);
    const hs_copy copy = {
        .from = resume->result.reader,
        .to = run->writer,
        .rows = run->rows,
        .members = {resume->is_whole ? run->members.first : 0, run->members.count},
        .stop = run->options.stop};
    return hs_copy_result(&copy, err) && hs_run_publish(run, err);
}

bool hs_run_open_result(hs_run *run, hamsim_error *err)
{
    const char *path = run->path.text;
    hs_resume_point *resume = &run->resume;
    const bool goes_on = resume->start == HS_START_CHECKPOINT && !resume->is_whole;
    /* A damaged newest checkpoint must not take the place of the good one before it. */
    const hs_path newest = hs_path_with(path, HS_CHECKPOINT);
    if (goes_on && strcmp(resume->checkpoint.path.text, newest.text) != 0)
        unlink(newest.text);
    if (run->in_place) {
        hs_stored_close(&resume->result);
        run->writer = hs_writer_open(path, path, &run->schema, err);
        return run->writer && hs_run_publish(run, err);
    }

    const hs_path draft = hs_path_with(path, HS_DRAFT);
    const bool discard = run->options.force || resume->worthless;
    if (run->vacate_first && !hs_result_vacate(path, discard, run->options.notes, err))
        return false;
    run->writer = hs_writer_create(draft.text, path, &run->schema, err);
    if (!run->writer || !fill_draft(run, err))
        return false;
    hs_stored_close(&resume->result);
    if (goes_on)
        return hs_file_replace(draft.text, path, err);
    return hs_result_vacate(path, discard, run->options.notes, err) &&
           hs_file_rename(draft.text, path, err);
}

bool hs_run_compress(hs_run *run, hamsim_error *err)
{
    const char *path = run->path.text;
    const hs_path draft = hs_path_with(path, HS_DRAFT);
    hs_schema schema = run->schema;
    schema.compression = run->plan->compression;
    HS_AUTO_READER hs_reader *plain = hs_reader_open(path, err);
    HS_AUTO_WRITER hs_writer *packed =
        plain ? hs_writer_create(draft.text, path, &schema, err) : NULL;
    const hs_copy copy = {.from = plain,
                          .to = packed,
                          .rows = run->rows,
                          .members = {0, run->members.count},
                          .stop = run->options.stop};
    if (packed && hs_copy_result(&copy, err) && hs_writer_commit(packed, run->rows, true, err) &&
        hs_file_replace(draft.text, path, err))
        return true;
    unlink(draft.text);
    return false;
}
