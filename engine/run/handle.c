/* Making a run from its config, and freeing it. */
#include "engine/driver/equal_cost.h"
#include "engine/driver/perturbation.h"
#include "engine/observers/list.h"
#include "engine/run/fingerprint_json.h"
#include "engine/run/state.h"

#include <string.h>

static void describe_file(hs_run *run)
{
    const hs_plan *plan = run->plan;
    for (size_t m = 0; m < plan->method_count; m++)
        run->method_names[m] = plan->methods[m].name;

    run->members = hs_shard_members(run->options.shard, plan->members);
    run->schema = (hs_schema){
        .isa = hs_isa_name(plan->model->isa),
        .model = plan->model->spec->name ? plan->model->spec->name : "",
        .config = plan->config_text,
        .fingerprint = run->fingerprint,
        .shard = run->options.shard,
        .total_members = plan->members,
        .capacity = plan->schedule.samples + 1,
        .perturbation_warning = run->perturbation_warning,
        .event_names = plan->event_names,
        .methods = plan->method_count,
        .method_names = run->method_names,
        .description = hs_describe(plan->model->spec),
        .variables = plan->variables,
        .columns = hs_plan_columns(plan),
    };
    if (plan->bodies.particles)
        run->schema.description.first_particle = plan->bodies.numbers[hs_plan_massive(plan)];
}

bool hs_run_read_plan(hs_run *run, hs_isa isa, hamsim_error *err)
{
    const hs_run_options *options = &run->options;
    hs_plan *plan = hs_plan_read(&(hs_plan_request){HS_FOR_RESULT, options->config, options->states,
                                                    isa, .observers = hs_observers},
                                 err);
    if (!plan)
        return false;
    hs_plan_free(run->given);
    run->plan = run->given = plan;
    free(run->fingerprint);
    run->fingerprint = hs_fingerprint_json(plan, err);
    free(run->perturbation_warning);
    const bool checked = hs_perturbation_check(plan, &run->perturbation_warning, err);
    describe_file(run);
    return run->fingerprint && checked;
}

/* time.equal_cost measures, and might come out otherwise on another instruction set. */
bool hs_run_settle_steps(hs_run *run, hamsim_error *err)
{
    const hs_plan *given = run->given;
    if (!given->equal_cost || run->plan != given)
        return true;
    hs_plan_method methods[HS_MAX_METHODS];
    memcpy(methods, given->methods, given->method_count * sizeof *methods);
    for (size_t m = 1; m < given->method_count; m++)
        if (!methods[m].own_step)
            methods[m].step = run->resume.checkpoint.steps[m], methods[m].step_low = 0;
    hs_plan *settled = run->resume.start == HS_START_CHECKPOINT
                           ? hs_plan_with_methods(given, methods, given->method_count, err)
                           : hs_cost_equalize(given, run->options.notes, err);
    run->plan = settled ? settled : run->plan;
    return settled;
}

static bool name_files(hs_run *run, hamsim_error *err)
{
    const hs_run_options *options = &run->options;
    run->whole_path = hs_result_resolve(options->output ? options->output : run->plan->output_file);
    run->path = run->whole_path;
    if (options->shard.count && (options->in_job || !options->output))
        run->path =
            hs_result_resolve(hs_result_shard_path(run->whole_path.text, options->shard).text);
    if (!options->config.text && hs_file_same(run->whole_path.text, options->config.path))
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
    hs_result_release(run->path.text, run->lock);
    hs_result_release(run->whole_path.text, run->whole_lock);
    hs_simulation_free(run->simulation);
    hs_plan_free(run->plan != run->given ? run->plan : NULL);
    hs_plan_free(run->given);
    free(run->fingerprint);
    free(run->perturbation_warning);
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

const char *hs_run_perturbation_warning(const hs_run *run)
{
    return run->perturbation_warning;
}
