#include "engine/plan/observer.h"

#include <string.h>

static bool read_observers(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    int datasets = 0;
    for (const hs_observer *const *at = r->request->observers; at && *at; at++) {
        hs_plan_observer own = {*at, .place = plan->observer_count, .first_dataset = datasets};
        if (!(plan->purpose & (HS_FOR_RESULT | own.observer->also_for)))
            continue;
        if (own.observer->read && !own.observer->read(r, &own.settings))
            return false;
        if (own.observer->read && !own.settings)
            continue;
        plan->observers[plan->observer_count++] = own;
        for (const hs_dataset *it = own.observer->datasets; it && it->name; it++)
            datasets++;
    }
    return true;
}

hs_plan_track hs_plan_track_of(const hs_plan *plan, const hs_plan_method *method)
{
    return (hs_plan_track){.method = method,
                           .model = plan->model,
                           .dof = hs_plan_part_dof(plan),
                           .monitors.particles = plan->parts.apart ? 0 : plan->parts.each};
}

static bool list_tracks(hs_plan *plan, hamsim_error *err)
{
    plan->track_count = plan->kept_by_row = 0;
    if (!(plan->tracks = hs_pool_alloc(&plan->pool, HS_MAX_METHODS, sizeof *plan->tracks, err)))
        return false;
    for (size_t m = 0; m < plan->method_count; m++)
        hs_plan_add_track(plan, HS_METHOD_TRACK, m, &plan->methods[m]);
    for (const hs_plan_observer *it = plan->observers; it < plan->observers + plan->observer_count;
         it++) {
        if (it->observer->equip)
            it->observer->equip(plan, it);
        for (hs_plan_track *track = plan->tracks; track < plan->tracks + plan->track_count; track++)
            track->monitors.every_step |=
                it->observer->every_step && track->sections[it->place].length;
    }
    return true;
}

static bool read_tracks(hs_plan_reader *r)
{
    return list_tracks(r->plan, r->err);
}

static bool (*const steps[])(hs_plan_reader *) = {
    hs_read_model,          hs_read_precision,
    hs_read_units,          hs_find_solve,
    hs_read_initial,        hs_read_parameters,
    hs_read_initial_values, hs_read_ensemble,
    hs_order_bodies,        hs_read_solve,
    hs_read_methods,        hs_read_time,
    hs_read_steps,          hs_widen_methods,
    hs_read_output,         hs_read_elements,
    hs_read_angles,         hs_find_allowed_member,
    hs_check_members,       read_observers,
    hs_divide_particles,    read_tracks,
    hs_check_names,         hs_fingerprint_keys,
};

static bool fill(hs_plan *plan, const hs_plan_request *request, const hs_config *config,
                 hamsim_error *err)
{
    hs_plan_reader reader = {plan, request, config, config->root, .err = err};
    plan->purpose = request->purpose;
    plan->parts.count = 1;
    bool ok = (plan->ensemble = hs_alloc(1, sizeof *plan->ensemble, err));
    for (size_t i = 0; ok && i < HS_COUNT(steps); i++)
        ok = steps[i](&reader);
    free(reader.expressions);
    free(reader.origins);
    return ok && (plan->config_text =
                      hs_pool_keep(&plan->pool, hs_setting_print(config->root, err), err));
}

hs_plan *hs_plan_read(const hs_plan_request *request, hamsim_error *err)
{
    locale_t previous = hs_locale_enter();
    hs_config config = {0};
    hs_plan *plan =
        hs_plan_read_config(request, &config, err) ? hs_alloc(1, sizeof *plan, err) : NULL;
    const bool ok = plan && fill(plan, request, &config, err);
    hs_config_clear(&config);
    hs_locale_leave(previous);
    if (ok)
        return plan;
    hs_plan_free(plan);
    return NULL;
}

hs_plan *hs_plan_with_methods(const hs_plan *plan, const hs_plan_method *methods, size_t count,
                              hamsim_error *err)
{
    hs_plan *other = hs_alloc(1, sizeof *other, err);
    if (!other)
        return NULL;
    *other = *plan;
    other->pool = (hs_pool){0};
    other->borrows_all = true;
    other->equal_cost = false;
    other->method_count = count;
    if ((other->methods = hs_pool_alloc(&other->pool, count, sizeof *methods, err)) &&
        memcpy(other->methods, methods, count * sizeof *methods) && list_tracks(other, err))
        return other;
    hs_plan_free(other);
    return NULL;
}

void hs_plan_free(hs_plan *plan)
{
    if (!plan)
        return;
    if (!plan->borrows_all) {
        hs_ensemble_free(plan->ensemble);
        hs_variables_clear(&plan->variables);
        hs_model_free(plan->borrows_model ? NULL : plan->model);
        free(plan->fingerprint);
        free(plan->notes);
    }
    hs_pool_clear(&plan->pool);
    free(plan);
}
