/* `methods`. The steps are read with the time. */
#include "engine/config/config.h"
#include "engine/plan/read_tableaux.h"
#include "engine/plan/reader.h"
#include "integrators/catalogue/expression.h"

#include <inttypes.h>

hs_method *hs_config_method(const hs_plan_request *request, const char *expression,
                            hamsim_error *err)
{
    hs_config config = {0};
    hs_tableaux all = {0};
    hs_method *method = NULL;
    if (hs_plan_read_config(request, &config, err) && hs_tableaux_read(config.root, &all, err))
        method = hs_method_parse(expression, all.items, all.count, err);
    hs_tableaux_clear(&all);
    hs_config_clear(&config);
    return method;
}

/* To 2^-60, so that a later release may compute the last digits of a coefficient another way. */
static uint64_t hash_row(uint64_t hash, const hs_quad *row, int s)
{
    for (int i = 0; i < s; i++) {
        const double rounded = (double)roundq(row[i] * 0x1p60) + 0.0; /* -0 + 0 is +0 */
        hash = hs_hash(hash, &rounded, sizeof rounded);
    }
    return hash;
}

static uint64_t hash_tableau(uint64_t hash, const hs_tableau *tableau)
{
    for (int i = 0; i < tableau->s; i++)
        hash = hash_row(hash, tableau->A[i], tableau->s);
    return hash_row(hash, tableau->b, tableau->s);
}

static bool fingerprint_coefficients(hs_plan_reader *r, hs_setting *name, const hs_method *method)
{
    HS_AUTO_FREE char *key = hs_format(r->err, "%s (its coefficients, as from tableaux)",
                                       hs_setting_key(name->parent).text);
    return key &&
           hs_fingerprint_add(r, key, "hash %016" PRIx64,
                              hash_tableau(hash_tableau(HS_HASH_START, &method->p), &method->q));
}

static bool read_method(hs_plan_reader *r, const hs_setting *group, const hs_tableaux *all,
                        hs_plan_method *entry)
{
    hs_setting *name = hs_setting_require(group, "name", "\"rk4\"", r->err);
    entry->name = name ? hs_plan_keep(r, hs_format(r->err, "%s", name->text)) : NULL;
    if (!entry->name)
        return false;
    const bool separable = hs_spec_separable(r->plan->model->spec);
    const hs_method *method = entry->method =
        hs_plan_keep(r, hs_method_parse(name->text, all->items, all->count, r->err));
    if (!method || !hs_method_find_traits(method, separable, &entry->traits, r->err))
        return hs_blame_location(name->location, r->err);
    return (!method->on_flows || hs_use(r, entry, HS_USES_FLOWS, name)) &&
           (!method->separable_only || hs_use(r, entry, HS_USES_SPLITTING, name)) &&
           fingerprint_coefficients(r, name, method) &&
           (!*method->warning ||
            hs_add_warning(r, name->location, "%s: %s", name->text, method->warning));
}

static const hs_setting *methods_or_default(hs_plan_reader *r)
{
    hs_setting *list = hs_setting_find(r->root, "methods");
    if (list)
        return list;
    list = hs_setting_add(r->root, "methods", HS_LIST, NULL, r->err);
    hs_setting *group = list ? hs_setting_add(list, NULL, HS_GROUP, NULL, r->err) : NULL;
    return group && hs_setting_default(group, "name",
                                       hs_plan_is_wide(r->plan) ? "gauss(16)" : "gauss(8)", r->err)
               ? list
               : NULL;
}

bool hs_read_methods(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    const hs_setting *list = methods_or_default(r);
    if (!list)
        return false;
    if (!list->count)
        return hs_refuse_setting(list, r->err, "must not be empty");
    if (list->count > HS_MAX_METHODS)
        return hs_refuse_setting(list, r->err, "more than the limit of %d", HS_MAX_METHODS);
    plan->methods = hs_plan_alloc(r, list->count, sizeof *plan->methods);
    hs_tableaux all = {0};
    bool ok = plan->methods && hs_tableaux_read(r->root, &all, r->err);
    for (size_t i = 0; ok && i < list->count; i++)
        ok = read_method(r, list->items[i], &all, &plan->methods[plan->method_count++]);
    hs_tableaux_clear(&all);
    return ok;
}
