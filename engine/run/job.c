/* The result for all the members, as the run that answers for a job of several shards treats it. */
#include "engine/run/state.h"

bool hs_run_claim_whole(hs_run *run, bool *finished, hamsim_error *err)
{
    const char *path = run->whole_path.text;
    hs_schema schema = run->schema;
    schema.shard = (hs_shard){0};
    *finished = false;
    run->whole_lock = hs_result_claim(path, err);
    if (run->whole_lock < 0)
        return false;
    if (run->options.resume) {
        hs_resume_point resume = {0};
        const bool found =
            hs_result_check_division(path, run->options.shard.count, err) &&
            hs_resume_point_find(run, path, schema.shard, (hs_range){0}, &resume, err);
        hs_stored_close(&resume.result);
        *finished = resume.start == HS_START_FINISHED;
        run->whole_goes_on = resume.start != HS_START_AFRESH;
        if (!found || *finished)
            return found;
    }
    /* The shards and the whole are on the disk together; those of a resumed job may be already. */
    const bool begun = run->options.resume && hs_file_exists(run->path.text);
    return hs_result_check_disk_space(path, (begun ? 1 : 2) * hs_schema_bytes(&schema), err);
}

bool hs_run_vacate_whole(hs_run *run, hamsim_error *err)
{
    return run->whole_goes_on ||
           hs_result_vacate(run->whole_path.text, run->options.force, run->options.notes, err);
}
