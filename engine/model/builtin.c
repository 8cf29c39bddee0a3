/* The built-in models, by name. */
#include "engine/model/private.h"

#include "engine/model/builtin_units.h"
#include "models/exact/exact.h"
#include "support/text.h"

#include <stdio.h>
#include <string.h>

enum { MOST_BUILTINS = 64 };

const char *hs_model_builtin_name(size_t index)
{
    const char *const *name = hs_builtin_models;
    while (*name && index-- > 0)
        name++;
    return *name;
}

static const char *find_builtin(const char *name, hamsim_error *err)
{
    const char *names[MOST_BUILTINS];
    size_t count = 0;
    for (; count < MOST_BUILTINS && (names[count] = hs_model_builtin_name(count)); count++)
        if (strcasecmp(name, names[count]) == 0)
            return names[count];
    const char *nearest = hs_suggest(name, names, count);
    if (nearest)
        hs_refuse(err, "unknown model \"%s\"; did you mean \"%s\"?", name, nearest);
    else
        hs_refuse(err, "unknown model \"%s\"; `hamsim list models` shows them all", name);
    return NULL;
}

hs_model *hs_model_builtin(const char *name, hs_isa isa, hamsim_error *err)
{
    name = find_builtin(name, err);
    hs_model *model = name ? hs_model_new(isa, err) : NULL;
    if (!model || !hs_model_use_units(model, name, err) ||
        !(model->private_->text = hs_pool_keep(
              &model->private_->pool, hs_format(err, "#include \"models/%s.c\"\n", name), err))) {
        hs_model_free(model);
        return NULL;
    }
    model->is_builtin = true;
    model->private_->flows = name;
    snprintf(model->identity, sizeof model->identity, "%s", name);
    model->exact = hs_exact_parts_of(name);
    model->private_->specs->exact = model->exact.solution;
    return model;
}
