#include "engine/plan/plan.h"

#include "engine/config/config.h"
#include "engine/plan/reader.h"

static bool (*const steps[])(hs_plan_reader *) = {
    hs_read_model,   hs_read_precision,  hs_read_units,          hs_find_solve,
    hs_read_initial, hs_read_parameters, hs_read_initial_values, hs_read_ensemble,
    hs_order_bodies, hs_read_solve,      hs_read_methods,        hs_read_time,
    hs_read_steps,   hs_widen_methods,   hs_read_output,         hs_read_elements,
    hs_read_events,  hs_read_indicators, hs_read_verify,         hs_divide_particles,
    hs_read_angles,  hs_check_names,     hs_find_allowed_member, hs_check_members,
};

static bool fill(hs_plan *plan, hs_setting *root, hs_given_states states, hs_isa isa,
                 hamsim_error *err)
{
    hs_plan_reader reader = {.plan = plan, .root = root, .isa = isa, .states = states, .err = err};
    plan->ensemble = hs_alloc(1, sizeof *plan->ensemble, err);
    if (!plan->ensemble)
        return false;
    plan->parts.count = 1;
    bool ok = true;
    for (size_t i = 0; ok && i < HS_COUNT(steps); i++)
        ok = steps[i](&reader);
    free(reader.expressions);
    free(reader.origins);
    plan->config_text = ok ? hs_setting_print(root, err) : NULL;
    return plan->config_text != NULL;
}

hs_plan *hs_plan_read(hs_config_input input, hs_given_states states, hs_isa isa, hamsim_error *err)
{
    locale_t previous = hs_locale_enter();
    hs_config config = {0};
    hs_plan *plan = hs_alloc(1, sizeof *plan, err);
    const bool ok =
        plan && hs_config_read(&config, input, err) && fill(plan, config.root, states, isa, err);
    hs_config_clear(&config);
    hs_locale_leave(previous);
    if (ok)
        return plan;
    hs_plan_free(plan);
    return NULL;
}

static void free_strings(char **strings, size_t count)
{
    for (size_t i = 0; i < count; i++)
        free(strings[i]);
    free(strings);
}

void hs_plan_free(hs_plan *plan)
{
    if (!plan)
        return;
    for (size_t i = 0; i < hs_plan_tracks(plan) - hs_plan_tangent_tracks(plan); i++) {
        free(plan->methods[i].name);
        free(plan->methods[i].method);
    }
    for (size_t i = 0; i < plan->fact_count; i++) {
        free(plan->facts[i].key);
        free(plan->facts[i].value);
    }
    free_strings(plan->swept_names, plan->swept_count);
    free_strings(plan->warnings, plan->warning_count);
    hs_ensemble_free(plan->ensemble);
    hs_variables_clear(&plan->variables);
    hs_model_free(plan->tangent_model);
    hs_model_free(plan->model);
    free(plan->bodies.primaries);
    free(plan->events.names);
    free(plan->schedule.times);
    free(plan->methods);
    free(plan->facts);
    free(plan->output_file);
    free(plan->config_text);
    free(plan);
}
