/* `methods` and `tableaux`. The steps are read with the time. */
#include "engine/config/config.h"
#include "engine/plan/reader.h"
#include "integrators/catalogue/catalogue.h"
#include "integrators/catalogue/expression.h"

#include <inttypes.h>
#include <math.h>
#include <strings.h>

typedef struct tableaux {
    hs_named_tableau *items;
    size_t count;
} tableaux;

static void clear_tableaux(tableaux *all)
{
    for (size_t i = 0; i < all->count; i++) {
        free((void *)all->items[i].A);
        free((void *)all->items[i].b);
    }
    free(all->items);
}

/* Evaluates the entries here, where a bad one still has its line. The nodes c are never used, but
 * where they are given they catch a mistyped row. */
static bool check_entries(hs_setting *A, hs_setting *b, hs_setting *c, size_t s, hamsim_error *err)
{
    if (c && hs_setting_leaf_count(c) != s)
        return hs_refuse_setting(c, err, "needs %zu entries, as b has", s);
    HS_AUTO_FREE double *a = hs_setting_numbers(A, err);
    HS_AUTO_FREE double *weights = a ? hs_setting_numbers(b, err) : NULL;
    HS_AUTO_FREE double *nodes = weights && c ? hs_setting_numbers(c, err) : NULL;
    for (size_t i = 0; nodes && i < s; i++) {
        double sum = 0, size = 1;
        for (size_t j = 0; j < s; j++) {
            sum += a[i * s + j];
            size += fabs(a[i * s + j]);
        }
        if (fabs(sum - nodes[i]) > 1e-13 * size)
            return hs_refuse_setting(c, err, "c[%zu] is %.15g, but that row of A sums to %.15g", i,
                                     nodes[i], sum);
    }
    return weights && (nodes || !c);
}

static bool read_tableau(const hs_setting *group, hs_named_tableau *tableau, hamsim_error *err)
{
    hs_setting *A = hs_setting_require(group, "A", "((0, 0), (\"2/3\", 0))", err);
    hs_setting *b = A ? hs_setting_require(group, "b", "(\"1/4\", \"3/4\")", err) : NULL;
    if (!b)
        return false;
    const size_t s = hs_setting_leaf_count(b);
    if (s < 1 || s > HS_MAX_STAGES)
        return hs_refuse_setting(b, err, "has %zu stages, but the limits are 1 and %d", s,
                                 HS_MAX_STAGES);
    const size_t rows = A->kind == HS_SCALAR ? 1 : A->count;
    if (rows != s)
        return hs_refuse_setting(A, err, "needs %zu rows, one for each weight in b, but has %zu", s,
                                 rows);
    for (size_t i = 0; i < A->count; i++)
        if (hs_setting_leaf_count(A->items[i]) != s)
            return hs_refuse_setting(A->items[i], err,
                                     "needs %zu entries, zeros included, but has %zu", s,
                                     hs_setting_leaf_count(A->items[i]));
    *tableau = (hs_named_tableau){.name = group->name,
                                  .s = (int)s,
                                  .A = hs_setting_texts(A, err),
                                  .b = hs_setting_texts(b, err)};
    return tableau->A && tableau->b && check_entries(A, b, hs_setting_find(group, "c"), s, err) &&
           (hs_named_tableau_check(tableau, err) || hs_blame_location(group->location, err));
}

static bool read_tableaux(const hs_setting *root, tableaux *all, hamsim_error *err)
{
    const hs_setting *group = hs_setting_find(root, "tableaux");
    if (!group)
        return true;
    all->items = hs_alloc(group->count, sizeof *all->items, err);
    if (!all->items)
        return false;
    all->count = group->count;
    for (size_t i = 0; i < group->count; i++) {
        const hs_setting *item = group->items[i];
        for (size_t j = 0; j < i; j++)
            if (!strcasecmp(item->name, group->items[j]->name))
                return hs_refuse_setting(item, err,
                                         "the same name as %s, since methods ignore case",
                                         group->items[j]->name);
        if (!read_tableau(item, &all->items[i], err))
            return false;
    }
    return true;
}

hs_method *hs_config_method(const char *path, const char *expression, hamsim_error *err)
{
    hs_config config = {0};
    tableaux all = {0};
    hs_method *method = NULL;
    if (hs_config_read(&config, path, NULL, 0, err) && read_tableaux(config.root, &all, err))
        method = hs_method_parse(expression, all.items, all.count, err);
    clear_tableaux(&all);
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

static bool add_method_facts(hs_plan_reader *r, hs_setting *name, const hs_method *method)
{
    HS_AUTO_FREE char *key = hs_format(r->err, "%s (its coefficients, as from tableaux)",
                                       hs_setting_key(name->parent).text);
    return key && hs_add_text_fact(r, name) &&
           hs_add_fact(r, key, "hash %016" PRIx64,
                       hash_tableau(hash_tableau(HS_HASH_START, &method->p), &method->q));
}

static bool read_method(hs_plan_reader *r, const hs_setting *group, const tableaux *all,
                        hs_plan_method *entry)
{
    hs_setting *name = hs_setting_require(group, "name", "\"rk4\"", r->err);
    entry->name = name ? hs_format(r->err, "%s", name->text) : NULL;
    if (!entry->name)
        return false;
    const bool separable = hs_spec_separable(r->plan->model->spec);
    const hs_method *method = entry->method =
        hs_method_parse(name->text, all->items, all->count, r->err);
    if (!method || !hs_method_find_traits(method, separable, &entry->traits, r->err))
        return hs_blame_location(name->location, r->err);
    if (method->separable_only && !separable)
        return hs_refuse_at(name->location, r->err,
                            "%s is a splitting method, which needs a separable H = T(p) + V(q); "
                            "%s is symplectic for this H too",
                            name->text, hs_method_alternative(entry->traits.order).text);
    return add_method_facts(r, name, method) &&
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
    return group && hs_setting_default(group, "name", "gauss(8)", r->err) ? list : NULL;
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
    plan->methods = hs_alloc(list->count + HS_TWINS, sizeof *plan->methods, r->err);
    tableaux all = {0};
    bool ok = plan->methods && read_tableaux(r->root, &all, r->err);
    for (size_t i = 0; ok && i < list->count; i++)
        ok = read_method(r, list->items[i], &all, &plan->methods[plan->method_count++]);
    clear_tableaux(&all);
    return ok;
}
