/* Which datasets a plan's result has. */
#include "engine/plan/observer.h"

#include <string.h>

static void add_invariants(hs_columns *columns, const hamsim_model_spec *spec, int n)
{
    for (int i = 0; i < hs_spec_invariants(spec); i++) {
        const int width = hs_invariant_components(&spec->invariants[i], n);
        hs_columns_add(columns, HS_DATA_INVARIANT, spec->invariants[i].name, width > 1 ? width : 0);
    }
}

static size_t last_axis_length(const hs_plan *plan, hs_dataset_id id, int dof)
{
    if (id == HS_DATA_INVARIANT_LOW)
        return hs_spec_invariant_values(plan->model->spec, plan->dof);
    if (hs_dataset_is_by_body(id))
        return plan->bodies.count;
    return plan->widths[id] ? plan->widths[id] : hs_datasets[id].last_axis ? (size_t)dof : 0;
}

static hs_columns columns_of(const hs_plan *plan, unsigned features, int dof)
{
    hs_columns columns = {0};
    if (hs_spec_invariants(plan->model->spec))
        features |= HS_WITH_INVARIANTS;
    for (hs_dataset_id id = 0; id < HS_DATASET_COUNT; id++) {
        const hs_dataset *row = &hs_datasets[id];
        if (id == HS_DATA_INVARIANT)
            add_invariants(&columns, plan->model->spec, plan->dof);
        for (size_t s = 0; id == HS_DATA_SWEPT && s < plan->swept_count; s++)
            hs_columns_add(&columns, id, plan->swept_names[s], 0);
        if (row->name && !row->added_later && !(row->needs & ~features))
            hs_columns_add(&columns, id, NULL, last_axis_length(plan, id, dof));
    }
    for (size_t i = 0; i < plan->observer_count; i++)
        for (const hs_dataset *it = plan->observers[i].observer->datasets; it && it->name; it++)
            hs_columns_add_extra(&columns, it);
    hs_columns_add_later_ones(&columns);
    return columns;
}

hs_columns hs_plan_columns(const hs_plan *plan)
{
    return columns_of(plan, plan->features, plan->dof);
}

hs_columns hs_plan_part_columns(const hs_plan *plan)
{
    const unsigned features = plan->features;
    const unsigned states = features & HS_WITH_ELEMENTS ? HS_WITH_STATES : 0;
    return columns_of(plan, (features | states) & ~(HS_WITH_VELOCITIES | HS_WITH_ELEMENTS),
                      hs_plan_part_dof(plan));
}

bool hs_check_names(hs_plan_reader *r)
{
    const hs_columns columns = hs_plan_columns(r->plan);
    for (size_t c = 0; r->plan->purpose == HS_FOR_RESULT && c < columns.count; c++)
        for (size_t before = 0; before < c; before++)
            if (!strcmp(columns.items[c].name, columns.items[before].name) ||
                (r->plan->event_names && !strcmp(columns.items[c].name, "events")))
                return hs_refuse_setting(r->model, r->err,
                                         "this run's result has a dataset \"%s\" of its own; give "
                                         "the invariant or swept parameter another name",
                                         columns.items[c].name);
    return true;
}
