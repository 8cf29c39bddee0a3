/* model.angles, with the names that it chooses from. Only plots heed it. */
#include "engine/plan/reader.h"

#include <string.h>

/* A C or library model may have a parameter of this name, and the key is then that parameter. */
static hs_setting *find_angles(const hs_plan_reader *r)
{
    const hamsim_model_spec *spec = r->plan->model->spec;
    for (int i = 0; r->parameters == r->model && i < hs_spec_parameters(spec); i++)
        if (!strcmp(spec->parameters[i].name, "angles"))
            return NULL;
    return hs_setting_find(r->model, "angles");
}

static bool add_angle(hs_plan_reader *r, const hs_setting *setting, hs_text *list)
{
    const hs_variables *variables = &r->plan->variables;
    const char *name = setting->text;
    const int dof = r->plan->dof, index = hs_variables_find(variables, dof, false, name);
    if (index < 0 && !hs_variables_is_array(variables, name)) {
        if (hs_variables_find(variables, dof, true, name) >= 0)
            return hs_refuse_setting(
                setting, r->err, "%s is a momentum, and only a coordinate can be an angle", name);
        hs_variables_refuse(variables, dof, name, r->err);
        return hs_blame(setting, r->err);
    }
    hs_text_printf(list, "%s%s", list->length ? "," : "",
                   index < 0 ? name : hs_variables_label(variables, false, index).text);
    return true;
}

bool hs_read_angles(hs_plan_reader *r)
{
    hs_variables *variables = &r->plan->variables;
    if (!hs_model_variables(r->plan->model, r->plan->dof, variables, r->err))
        return false;
    hs_setting *angles = find_angles(r);
    if (!angles)
        return true;
    HS_AUTO_FREE hs_setting **leaves = hs_setting_leaves(angles, r->err);
    hs_text list = {0};
    bool ok = leaves != NULL;
    for (size_t i = 0; ok && leaves[i]; i++)
        ok = add_angle(r, leaves[i], &list);
    free(variables->angles);
    variables->angles = hs_text_finish(&list, r->err);
    return ok && variables->angles;
}
