/* Whether a run fits in memory, on the disk and under the file-size limit. */
#include "engine/run/state.h"
#include "support/os.h"

#include <math.h>
#include <string.h>
#include <sys/stat.h>

bool hs_run_check_memory(const hs_run *run, hamsim_error *err)
{
    const double needed = hs_simulation_memory(run->plan, run->members.count).bytes;
    const double available = needed < 100e6 ? INFINITY : hs_os_memory();
    return needed <= available ||
           hs_fail(err, HAMSIM_ERROR_SYSTEM,
                   "not enough memory: the run needs about %s, and there is %s; divide its "
                   "members with --shard, or run fewer methods at once",
                   hs_size_text(needed).text, hs_size_text(available).text);
}

static double checkpoint_bytes(const hs_run *run)
{
    double bytes = 4096 + (double)strlen(run->fingerprint);
    const hs_trajectories *all = hs_simulation_trajectories(run->simulation);
    for (size_t m = 0; m < run->plan->track_count; m++)
        bytes += (double)sizeof(hs_sections) +
                 8 * (double)all->tracks[m].spec.steps.record.length * (double)all->members;
    return bytes;
}

/* Under a limit, the file gets as many rows as fit; a later --resume makes it longer. */
static bool apply_size_limit(hs_run *run, hamsim_error *err)
{
    const double limit = hs_file_size_limit(), bytes = hs_schema_bytes(&run->schema);
    const double excess = fmax(0, ceil((bytes - limit) / hs_schema_row_bytes(&run->schema)));
    if (excess > 0 && excess >= (double)(run->schema.capacity - run->rows))
        return hs_fail(err, HAMSIM_ERROR_SYSTEM,
                       "%s needs %s, but the file-size limit (ulimit -f) is %s", run->path.text,
                       hs_size_text(bytes).text, hs_size_text(limit).text);
    if (excess > 0)
        hs_note(run->options.notes, HS_WARNING,
                "%s needs %s, but the file-size limit (ulimit -f) is %s; running as far as fits",
                run->path.text, hs_size_text(bytes).text, hs_size_text(limit).text);
    run->schema.capacity -= (size_t)excess;
    run->last_sample -= (int64_t)excess;
    return true;
}

static bool check_disk(hs_run *run, hamsim_error *err)
{
    const char *path = run->path.text;
    /* A checkpoint is written while the last two are still there. */
    const double bytes = hs_schema_bytes(&run->schema) + 3 * checkpoint_bytes(run);
    if (run->in_place || hs_result_check_disk_space(path, bytes, err))
        return true;
    struct stat earlier;
    run->vacate_first = run->options.force && run->resume.start == HS_START_AFRESH &&
                        stat(path, &earlier) == 0 &&
                        bytes <= hs_file_free_bytes(path) + 512 * (double)earlier.st_blocks;
    return run->vacate_first;
}

bool hs_run_size_file(hs_run *run, hamsim_error *err)
{
    const hs_resume_point *resume = &run->resume;
    run->last_sample = run->plan->schedule.samples;
    run->schema.capacity =
        run->rows +
        (size_t)(run->last_sample + 1 - hs_simulation_trajectories(run->simulation)->next_sample);
    if (!apply_size_limit(run, err))
        return false;
    const hs_schema *earlier = &resume->result.schema;
    const bool same_length = resume->start == HS_START_CHECKPOINT && !resume->is_whole &&
                             earlier->capacity == run->schema.capacity;
    run->in_place = same_length && earlier->columns.count == run->schema.columns.count &&
                    !earlier->compression &&
                    !(run->plan->event_names && resume->result.reader->complete) &&
                    !strcmp(earlier->config, run->schema.config);
    run->totals_final = same_length && run->rows == run->schema.capacity;
    return check_disk(run, err);
}

bool hs_run_estimate(hs_run *run, hs_run_needs *needs, hamsim_error *err)
{
    const hs_memory_needs memory = hs_simulation_memory(run->plan, run->members.count);
    *needs =
        (hs_run_needs){run->members, .memory = memory.bytes, .newton_memory = memory.newton_bytes,
                       .file = hs_schema_bytes(&run->schema)};
    hamsim_error obstacle;
    if (!hs_run_check_memory(run, &obstacle))
        hs_note(run->options.notes, HS_WARNING, "%s", obstacle.message);
    if (!hs_file_check_output(run->path.text, &obstacle) ||
        !hs_result_check_disk_space(run->path.text, needs->file, &obstacle))
        hs_note(run->options.notes, HS_WARNING, "%s", obstacle.message);
    return hs_plan_count_forbidden(run->plan, run->members, &needs->forbidden, err) &&
           hs_run_settle_steps(run, err);
}
