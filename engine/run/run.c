/* From a config to a simulation that is ready to go, without changing any result. */
#include "engine/run/facts_json.h"
#include "engine/run/state.h"
#include "engine/simulation/equal_cost.h"
#include "models/spec.h"

static void describe_file(hs_run *run)
{
    const hs_plan *plan = run->plan;
    for (size_t m = 0; m < plan->method_count; m++)
        run->method_names[m] = plan->methods[m].name;
    const size_t columns = hs_simulation_columns(plan, run->columns);
    run->members = hs_shard_members(run->options.shard, plan->members);
    run->schema = (hs_schema){
        .isa = hs_isa_name(plan->model->isa),
        .model = plan->model->spec->name ? plan->model->spec->name : "",
        .config = plan->config_text,
        .facts = run->facts,
        .shard = run->options.shard,
        .total_members = plan->members,
        .capacity = plan->schedule.samples + 1,
        .methods = plan->method_count,
        .method_names = run->method_names,
        .column_count = columns,
        .first_invariant = columns - hs_spec_invariants(plan->model->spec),
        .columns = run->columns,
        .swept_count = plan->swept_count,
        .swept_names = (const char *const *)plan->swept_names,
    };
}

bool hs_run_read_plan(hs_run *run, hs_isa isa, hamsim_error *err)
{
    const hs_run_options *options = &run->options;
    hs_plan *plan =
        hs_plan_read(options->config, options->settings, options->setting_count, isa, err);
    if (!plan)
        return false;
    if (run->plan)
        hs_plan_free(run->plan);
    run->plan = plan;
    free(run->facts);
    run->facts = hs_facts_json(plan, err);
    describe_file(run);
    return run->facts != NULL;
}

static bool name_files(hs_run *run, hamsim_error *err)
{
    const hs_run_options *options = &run->options;
    run->whole_path = hs_result_resolve(options->output ? options->output : run->plan->output_file);
    run->path = run->whole_path;
    if (options->shard.count && (options->in_job || !options->output))
        run->path =
            hs_result_resolve(hs_result_shard_path(run->whole_path.text, options->shard).text);
    if (hs_file_same(run->whole_path.text, options->config))
        return hs_refuse(err, "the output %s is the config itself", run->whole_path.text);
    return true;
}

hs_run *hs_run_new(const hs_run_options *options, hamsim_error *err)
{
    hs_run *run = hs_alloc(1, sizeof *run, err);
    if (!run)
        return NULL;
    run->options = *options;
    run->lock = run->whole_lock = -1;
    hs_isa isa;
    if (hs_isa_choose(&isa, err) && hs_run_read_plan(run, isa, err) && name_files(run, err))
        return run;
    hs_run_free(run);
    return NULL;
}

void hs_run_free(hs_run *run)
{
    if (!run)
        return;
    hs_writer_close(&run->writer);
    hs_stored_close(&run->resume.result);
    hs_result_release(run->path.text, run->lock);
    hs_result_release(run->whole_path.text, run->whole_lock);
    if (run->simulation)
        hs_simulation_free(run->simulation);
    if (run->plan)
        hs_plan_free(run->plan);
    free(run->facts);
    free(run);
}

const hs_plan *hs_run_plan(const hs_run *run)
{
    return run->plan;
}

const char *hs_run_path(const hs_run *run)
{
    return run->path.text;
}

const char *hs_run_whole_path(const hs_run *run)
{
    return run->whole_path.text;
}

bool hs_run_estimate(hs_run *run, hs_run_needs *needs, hamsim_error *err)
{
    *needs = (hs_run_needs){.members = run->members,
                            .memory = hs_simulation_bytes(run->plan, run->members.count),
                            .file = hs_schema_bytes(&run->schema)};
    hamsim_error obstacle;
    if (!hs_run_check_memory(run, &obstacle))
        hs_note(run->options.notes, HS_WARNING, "%s", obstacle.message);
    if (!hs_file_check_output(run->path.text, &obstacle) ||
        !hs_result_check_disk_space(run->path.text, needs->file, &obstacle))
        hs_note(run->options.notes, HS_WARNING, "%s", obstacle.message);
    return hs_cost_equalize(run->plan, run->options.notes, err);
}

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

static bool build_simulation(hs_run *run, hamsim_error *err)
{
    if (!hs_run_check_memory(run, err) || !hs_cost_equalize(run->plan, run->options.notes, err))
        return false;
    run->simulation = hs_simulation_new(run->plan, run->members.first, run->members.count,
                                        run->options.threads, err);
    if (!run->simulation || run->resume.start == HS_START_AFRESH)
        return run->simulation != NULL;
    const hs_checkpoint *checkpoint = &run->resume.checkpoint;
    run->rows = checkpoint->rows;
    run->last_row_time = checkpoint->last_row_time;
    return hs_checkpoint_load(checkpoint, run->simulation, err) ||
           hs_fail_within(err, "cannot resume %s", run->path.text);
}

bool hs_run_prepare(hs_run *run, hamsim_error *err)
{
    run->lock = hs_result_claim(run->path.text, err);
    if (run->lock < 0 || !check_not_a_sibling(run, err) ||
        (run->options.resume && !hs_run_find_resume_point(run, err)))
        return false;
    run->prepared = run->resume.start == HS_START_FINISHED ||
                    (build_simulation(run, err) && hs_run_size_file(run, err));
    return run->prepared;
}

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
