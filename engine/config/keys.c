#include "engine/config/keys.h"

#include "engine/config/decode.h"
#include "support/limits.h"
#include "support/text.h"

#include <string.h>
#include <unistd.h>

static const hs_key keys[] = {
    {"model", HS_KEY_GROUP, 0},
    {"model.name", HS_KEY_VALUE, 1},
    {"model.hamiltonian", HS_KEY_VALUE, 2},
    {"model.coordinates", HS_KEY_VALUES, 2},
    {"model.momenta", HS_KEY_VALUES, 2},
    {"model.parameters", HS_KEY_GROUP, 2},
    {"model.parameters.*", HS_KEY_VALUES, 0},
    {"model.sizes", HS_KEY_GROUP, 2},
    {"model.sizes.*", HS_KEY_VALUE, 0},
    {"model.definitions", HS_KEY_GROUP, 2},
    {"model.definitions.*", HS_KEY_VALUE, 0},
    {"model.invariants", HS_KEY_GROUP, 2},
    {"model.invariants.*", HS_KEY_VALUE, 0},
    {"model.source", HS_KEY_INPUT, 3},
    {"model.library", HS_KEY_INPUT, 4},
    {"model.angles", HS_KEY_VALUES, 0},
    {"model.*", HS_KEY_VALUES, 0},
    {"initial", HS_KEY_GROUP, 0},
    {"initial.q", HS_KEY_VALUES, 1},
    {"initial.p", HS_KEY_VALUES, 1},
    {"initial.energy", HS_KEY_VALUE, 0},
    {"initial.solve", HS_KEY_VALUE, 0},
    {"initial.v", HS_KEY_VALUES, 0},
    {"initial.frame", HS_KEY_VALUE, 0},
    {"initial.bodies", HS_KEY_GROUPS_OR_TEXTS, 0},
    {"initial.bodies.name", HS_KEY_VALUE, 0},
    {"initial.bodies.mass", HS_KEY_VALUE, 0},
    {"initial.bodies.primary", HS_KEY_VALUE, 0},
    {"initial.bodies.position", HS_KEY_VALUES, 0},
    {"initial.bodies.velocity", HS_KEY_VALUES, 0},
    {"initial.bodies.horizons", HS_KEY_INPUT, 0},
    {"initial.bodies.a", HS_KEY_VALUE, 0},
    {"initial.bodies.e", HS_KEY_VALUE, 0},
    {"initial.bodies.inclination", HS_KEY_VALUE, 0},
    {"initial.bodies.node", HS_KEY_VALUE, 0},
    {"initial.bodies.periapsis", HS_KEY_VALUE, 0},
    {"initial.bodies.mean_anomaly", HS_KEY_VALUE, 0},
    {"initial.bodies.periapsis_distance", HS_KEY_VALUE, 0},
    {"initial.bodies.period", HS_KEY_VALUE, 0},
    {"initial.bodies.periapsis_longitude", HS_KEY_VALUE, 0},
    {"initial.bodies.true_anomaly", HS_KEY_VALUE, 0},
    {"initial.bodies.mean_longitude", HS_KEY_VALUE, 0},
    {"initial.bodies.true_longitude", HS_KEY_VALUE, 0},
    {"initial.bodies.periapsis_time", HS_KEY_VALUE, 0},
    {"initial.*", HS_KEY_VALUE, 2},
    {"methods", HS_KEY_GROUPS, 0},
    {"methods.name", HS_KEY_VALUE, 0},
    {"methods.step", HS_KEY_VALUE, 0},
    {"methods.tolerance", HS_KEY_VALUE, 0},
    {"methods.max_step", HS_KEY_VALUE, 0},
    {"methods.step_scale", HS_KEY_VALUE, 0},

    {"tableaux", HS_KEY_GROUP, 0},
    {"tableaux.*", HS_KEY_GROUP, 0},
    {"tableaux.*.A", HS_KEY_VALUES, 0},
    {"tableaux.*.b", HS_KEY_VALUES, 0},
    {"tableaux.*.c", HS_KEY_VALUES, 0},
    {"time", HS_KEY_GROUP, 0},
    {"time.start", HS_KEY_VALUE, 0},
    {"time.step", HS_KEY_VALUE, 0},
    {"time.tolerance", HS_KEY_VALUE, 0},
    {"time.max_step", HS_KEY_VALUE, 0},
    {"time.step_scale", HS_KEY_VALUE, 0},

    {"time.end", HS_KEY_VALUE, 1},
    {"time.steps", HS_KEY_VALUE, 2},
    {"time.equal_cost", HS_KEY_VALUE, 0},
    {"output", HS_KEY_GROUP, 0},
    {"output.file", HS_KEY_OUTPUT, 0},
    {"output.samples", HS_KEY_VALUE, 1},
    {"output.interval", HS_KEY_VALUE, 2},
    {"output.times", HS_KEY_VALUES, 3},
    {"output.spacing", HS_KEY_VALUE, 0},
    {"output.states", HS_KEY_VALUE, 0},
    {"output.elements", HS_KEY_VALUE, 0},
    {"output.verify", HS_KEY_VALUE, 0},
    {"output.check_steps", HS_KEY_VALUE, 0},
    {"output.global_error", HS_KEY_VALUE, 0},
    {"output.energy_every", HS_KEY_VALUE, 0},
    {"output.compression", HS_KEY_VALUE, 0},
    {"ensemble", HS_KEY_GROUP, 0},
    {"ensemble.sweep", HS_KEY_GROUPS, 0},
    {"ensemble.sweep.key", HS_KEY_VALUE, 0},
    {"ensemble.sweep.from", HS_KEY_VALUE, 1},
    {"ensemble.sweep.to", HS_KEY_VALUE, 1},
    {"ensemble.sweep.count", HS_KEY_VALUE, 1},
    {"ensemble.sweep.values", HS_KEY_VALUES, 2},
    {"ensemble.perturb", HS_KEY_GROUP, 0},
    {"ensemble.perturb.count", HS_KEY_VALUE, 0},
    {"ensemble.perturb.scale", HS_KEY_VALUE, 1},
    {"ensemble.perturb.relative", HS_KEY_VALUE, 2},
    {"ensemble.perturb.seed", HS_KEY_VALUE, 0},
    {"ensemble.file", HS_KEY_INPUT, 0},
    {"events", HS_KEY_GROUPS, 0},
    {"events.name", HS_KEY_VALUE, 0},
    {"events.when", HS_KEY_VALUE, 0},
    {"events.direction", HS_KEY_VALUE, 0},
    {"events.action", HS_KEY_VALUE, 0},
    {"events.limit", HS_KEY_VALUE, 0},
    {"indicators", HS_KEY_VALUES, 0},
    {"precision", HS_KEY_VALUE, 0},
    {"checkpoint", HS_KEY_GROUP, 0},
    {"checkpoint.every", HS_KEY_VALUE, 0},
};

const hs_key *hs_key_at(size_t index)
{
    return index < HS_COUNT(keys) ? &keys[index] : NULL;
}

static const char *last_name(const hs_key *key)
{
    const char *dot = strrchr(key->path, '.');
    return dot ? dot + 1 : key->path;
}

static bool is_wild(const hs_key *key)
{
    return *last_name(key) == '*';
}

static bool is_within(const hs_key *key, const hs_key *group)
{
    const size_t length = last_name(key) - key->path;
    if (!group)
        return !length;
    return length == strlen(group->path) + 1 && !strncmp(key->path, group->path, length - 1);
}

const hs_key *hs_key_find(const hs_key *group, const char *name)
{
    for (const hs_key *key = keys; key < keys + HS_COUNT(keys); key++)
        if (is_within(key, group) && (is_wild(key) || !strcmp(last_name(key), name)))
            return key;
    return NULL;
}

const char *hs_key_top_name(const char *name)
{
    return strcmp(name, "method") ? name : "methods";
}

void hs_set_unknown(const char *what, const char *word, const char *const *candidates, size_t count,
                    hamsim_error *err)
{
    enum { MOST_LISTED = 24 };
    /* Any one letter is a single edit from any other. */
    const char *near = strlen(word) > 1 ? hs_suggest(word, candidates, count) : NULL;
    hs_text list = {0};
    for (size_t i = 0; i < count && i < MOST_LISTED; i++)
        hs_text_printf(&list, "%s%s", i ? ", " : "; the choices are ", candidates[i]);
    HS_AUTO_FREE char *choices = hs_text_finish(&list, err);
    if (near)
        hs_error_set(err, HAMSIM_ERROR_INPUT, "unknown %s \"%.200s\"; did you mean %s?", what, word,
                     near);
    else if (choices)
        hs_error_set(err, HAMSIM_ERROR_INPUT, "unknown %s \"%.200s\"%s%s", what, word, choices,
                     count > MOST_LISTED ? ", ..." : "");
}

/* A key of this name in another group, as when `step` stands outside `time`. */
static const hs_key *find_elsewhere(const char *name)
{
    const hs_key *found = NULL;
    for (const hs_key *key = keys; key < keys + HS_COUNT(keys); key++)
        if (!strcmp(last_name(key), name) && (!found || strlen(key->path) < strlen(found->path)))
            found = key;
    return found;
}

/* Whether the key is worth offering: a built-in model has no use for `coordinates`. */
static bool is_open(const hs_key *key, const hs_key *group_key, const hs_setting *group)
{
    for (size_t i = 0; group_key == hs_key_find(NULL, "model") && i < group->count; i++) {
        const int choice = hs_key_find(group_key, group->items[i]->name)->choice;
        if (choice)
            return !key->choice || choice == key->choice;
    }
    return true;
}

static bool refuse_unknown(const hs_setting *setting, const hs_key *group, const char *const *extra,
                           size_t count, hamsim_error *err)
{
    const hs_key_text full = hs_setting_key(setting);
    const char *dot = strchr(setting->name, '.');
    if (dot)
        return hs_refuse_at(setting->location, err,
                            "keys have dots only in --set; here write %.*s = { %s = ...; };",
                            (int)(dot - setting->name), setting->name, dot + 1);
    const hs_key *other = find_elsewhere(setting->name);
    if (other && other->path != last_name(other))
        return hs_refuse_at(setting->location, err, "unknown key \"%s\"; did you mean %s?",
                            full.text, other->path);
    if (other)
        return hs_refuse_at(setting->location, err,
                            "unknown key \"%s\"; %s belongs at the top level, outside the braces",
                            full.text, other->path);
    HS_AUTO_FREE const char **names = hs_alloc(count + HS_COUNT(keys), sizeof *names, err);
    if (!names)
        return false;
    for (size_t i = 0; i < count; i++)
        names[i] = extra[i];
    for (const hs_key *key = keys; key < keys + HS_COUNT(keys); key++)
        if (is_within(key, group) && !is_wild(key) && is_open(key, group, setting->parent))
            names[count++] = last_name(key);
    hs_set_unknown("key", setting->name, names, count, err);
    if (group)
        hs_error_prefix(err, "%s", hs_setting_key(setting->parent).text);
    return hs_blame_location(setting->location, err);
}

bool hs_keys_check_names(const hs_setting *group, const char *const *names, size_t count,
                         hamsim_error *err)
{
    const hs_key *group_key = hs_key_find(NULL, group->name);
    for (size_t i = 0; i < group->count; i++) {
        bool known = !is_wild(hs_key_find(group_key, group->items[i]->name));
        for (size_t j = 0; j < count && !known; j++)
            known = !strcmp(names[j], group->items[i]->name);
        if (!known)
            return refuse_unknown(group->items[i], group_key, names, count, err);
    }
    return true;
}

static bool check_scalar(hs_setting *setting, hamsim_error *err)
{
    /* (1/3) reads as a list of one, and means its item. */
    while (setting->kind == HS_LIST && setting->count == 1) {
        hs_setting *item = setting->items[0];
        setting->count = 0;
        item->parent = NULL;
        hs_setting_swap(setting, item);
        hs_setting_remove(item);
    }
    if (setting->kind != HS_SCALAR)
        return hs_refuse_setting(setting, err, "must be a single value, not a %s",
                                 setting->kind == HS_LIST ? "list" : "group");
    return *setting->text || hs_refuse_setting(setting, err, "must not be empty");
}

static bool check_values(hs_setting *setting, int depth, hamsim_error *err)
{
    if (depth > HS_MAX_LIST_DEPTH)
        return hs_refuse_setting(setting, err, "lists nest deeper than the limit of %d",
                                 HS_MAX_LIST_DEPTH);
    if (setting->kind == HS_GROUP)
        return hs_refuse_setting(setting, err, "must be a value or a [list], not a { group }");
    if (setting->kind == HS_SCALAR)
        hs_decode_plain(setting->text);
    for (size_t i = 0; i < setting->count; i++)
        if (!check_values(setting->items[i], depth + 1, err))
            return false;
    return true;
}

bool hs_setting_make_absolute(hs_setting *setting, hamsim_error *err)
{
    HS_AUTO_FREE char *path = hs_config_source_path(setting->location.source, setting->text, err);
    if (!path)
        return false;
    HS_AUTO_FREE char *folder = path[0] == '/' ? NULL : getcwd(NULL, 0);
    if (path[0] != '/' && !folder)
        return hs_fail_errno(err, "cannot find the working directory");
    free(setting->text);
    setting->text = hs_format(err, "%s%s%s", folder ? folder : "", folder ? "/" : "", path);
    return setting->text != NULL;
}

static bool check_setting(hs_setting *setting, const hs_key *key, hamsim_error *err);

static bool check_group(hs_setting *group, const hs_key *group_key, hamsim_error *err)
{
    const hs_key *name = hs_key_find(group_key, "name");
    if (group->kind == HS_SCALAR && name && !is_wild(name) && !hs_setting_wrap(group, "name", err))
        return false;
    if (group->kind != HS_GROUP)
        return hs_refuse_setting(group, err, "must be a group: { key = value; ... }");
    const hs_setting *chosen = NULL;
    for (size_t i = 0; i < group->count; i++) {
        hs_setting *item = group->items[i];
        const hs_key *key = hs_key_find(group_key, item->name);
        if (!key)
            return refuse_unknown(item, group_key, NULL, 0, err);
        if (!check_setting(item, key, err))
            return false;
        if (!key->choice || is_wild(key)) /* a misspelling is better reported as one, later */
            continue;
        if (chosen && hs_key_find(group_key, chosen->name)->choice != key->choice)
            return hs_refuse_at(item->location, err, "give either %s or %s, not both",
                                hs_setting_key(chosen).text, hs_setting_key(item).text);
        chosen = item;
    }
    return true;
}

static bool check_setting(hs_setting *setting, const hs_key *key, hamsim_error *err)
{
    switch (key->shape) {
    case HS_KEY_VALUE:
        return check_scalar(setting, err) && check_values(setting, 0, err);
    case HS_KEY_VALUES:
        return check_values(setting, 0, err);
    case HS_KEY_INPUT:
        return check_scalar(setting, err) && hs_setting_make_absolute(setting, err);
    case HS_KEY_OUTPUT:
        return check_scalar(setting, err);
    case HS_KEY_GROUP:
        return check_group(setting, key, err);
    case HS_KEY_GROUPS_OR_TEXTS:
        if (setting->kind == HS_SCALAR)
            return check_scalar(setting, err);
        break;
    case HS_KEY_GROUPS:
        break;
    }
    if (setting->kind != HS_LIST && !hs_setting_wrap(setting, NULL, err))
        return false;
    for (size_t i = 0; i < setting->count; i++)
        if ((key->shape == HS_KEY_GROUPS || setting->items[i]->kind != HS_SCALAR) &&
            !check_group(setting->items[i], key, err))
            return false;
    return true;
}

bool hs_keys_check(hs_setting *root, hamsim_error *err)
{
    hs_setting *method = hs_setting_find(root, "method");
    if (method && hs_setting_find(root, "methods"))
        return hs_refuse_at(method->location, err, "give either method or methods, not both");
    if (method) {
        hs_setting *methods = hs_setting_add(root, "methods", HS_LIST, NULL, err);
        if (!methods)
            return false;
        hs_setting_swap(method, methods);
        hs_setting_remove(method);
    }
    return check_group(root, NULL, err);
}
