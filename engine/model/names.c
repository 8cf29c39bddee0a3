/* What a model calls its coordinates and momenta. */
#include "engine/model/model.h"

#include "models/description/description.h"
#include "support/text.h"

#include <stdio.h>
#include <string.h>

hs_variable_name hs_model_variable(const hs_model *model, bool momentum, int index)
{
    const hs_formula *formula = model->formula;
    if (!formula)
        return hs_variable_numbered(momentum, index);
    size_t at = 0;
    for (const int *lengths = model->formula_lengths; index && index >= lengths[at]; at++)
        index -= lengths[at] ? lengths[at] : 1;
    const char *declared = (momentum ? formula->momenta : formula->coordinates)[at];
    hs_variable_name name;
    snprintf(name.text, sizeof name.text, model->formula_lengths[at] ? "%.*s[%d]" : "%.*s",
             (int)strcspn(declared, "["), declared, index);
    return name;
}

static hs_variable_name coordinate_of(const void *model, int index)
{
    return hs_model_variable(model, false, index);
}

static hs_variable_name momentum_of(const void *model, int index)
{
    return hs_model_variable(model, true, index);
}

bool hs_model_variables(const hs_model *model, int n, hs_variables *variables, hamsim_error *err)
{
    const int named = model->formula ? n : 0;
    variables->names[0] = hs_variables_list(coordinate_of, model, named, err);
    variables->names[1] = hs_variables_list(momentum_of, model, named, err);
    variables->angles =
        hs_format(err, "%s", model->is_builtin ? hs_describe_angles(model->spec->name) : "");
    return variables->names[0] && variables->names[1] && variables->angles;
}
