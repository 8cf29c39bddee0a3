/* A run's result file: making it, keeping it up to date, and completing it. */
#include "engine/run/state.h"
#include "output/copy.h"
#include "output/events.h"
#include "output/scan.h"

#include <string.h>
#include <unistd.h>

enum { TILE_VALUES = 4096 };

static bool write_column(hs_run *run, const hs_column *column, hamsim_error *err)
{
    const hs_box whole = hs_box_for(column, hs_schema_box(&run->schema));
    const size_t cells = TILE_VALUES / column->width + 1;
    HS_AUTO_FREE hs_value *values = hs_alloc(cells * column->width, sizeof *values, err);
    if (!values)
        return false;
    for (hs_box tile = {0}; hs_box_next(whole, cells, &tile);) {
        for (size_t i = 0; i < tile.methods.count * tile.members.count; i++)
            for (size_t k = 0; k < column->width; k++)
                values[i * column->width + k] = hs_simulation_value(
                    run->simulation, (hs_cell){column->id, column->number,
                                               tile.methods.first + i / tile.members.count,
                                               tile.members.first + i % tile.members.count, k});
        if (!hs_writer_column(run->writer, column, tile, values, err))
            return false;
    }
    return true;
}

/* Writes every column that has exactly these axes. */
static bool write_columns(hs_run *run, unsigned axes, hamsim_error *err)
{
    const hs_columns *columns = &run->schema.columns;
    for (size_t c = 0; c < columns->count; c++)
        if (columns->items[c].dataset->axes == axes && !write_column(run, &columns->items[c], err))
            return false;
    return true;
}

bool hs_run_publish(hs_run *run, hamsim_error *err)
{
    return write_columns(run, HS_BY_METHOD | HS_BY_MEMBER, err) &&
           (run->totals_final || write_columns(run, HS_BY_METHOD, err)) &&
           hs_writer_commit(run->writer, run->rows, false, err);
}

static bool fill_draft(hs_run *run, hamsim_error *err)
{
    const hs_resume_point *resume = &run->resume;
    if (resume->start == HS_START_AFRESH)
        return write_columns(run, HS_BY_MEMBER, err) && hs_run_publish(run, err);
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
    if (!hs_run_draft_log(run, err) || (goes_on && !hs_run_open_log(run, err)))
        return false;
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
           hs_file_rename(draft.text, path, err) && hs_run_open_log(run, err);
}

bool hs_run_complete_copy(hs_run *run, int compression, hamsim_error *err)
{
    const char *path = run->path.text;
    const hs_path draft = hs_path_with(path, HS_DRAFT);
    hs_schema schema = run->schema;
    schema.compression = compression;
    HS_AUTO_READER hs_reader *plain = hs_reader_open(path, err);
    HS_AUTO_WRITER hs_writer *complete =
        plain ? hs_writer_create(draft.text, path, &schema, err) : NULL;
    const hs_copy copy = {.from = plain,
                          .to = complete,
                          .rows = run->rows,
                          .members = {0, run->members.count},
                          .stop = run->options.stop};
    const hs_path log = hs_path_with(path, HS_EVENT_LOG);
    const hs_fold fold = {log.text, hs_plan_part_dof(run->plan), &schema, complete,
                          run->options.stop};
    if (complete && hs_copy_result(&copy, err) && (!run->log || hs_events_fold(&fold, err)) &&
        hs_writer_commit(complete, run->rows, true, err) && hs_file_replace(draft.text, path, err))
        return true;
    unlink(draft.text);
    return false;
}
