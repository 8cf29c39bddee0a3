#include "engine/config/keys.h"

#include "engine/config/decode.h"
#include "support/limits.h"
#include "support/text.h"

#include <string.h>
#include <unistd.h>

/* The observers have keys of their own. */
static const hs_key keys[] = {
    {"model", .type = HS_KEY_GROUP},
    {"model.name", HS_KEY_TEXT, HS_COMPARED_AS_READ, .choice = 1},
    {"model.hamiltonian", HS_KEY_TEXT, .choice = 2},
    {"model.coordinates", HS_KEY_VALUES, HS_ALWAYS_COMPARED, "q", .choice = 2},
    {"model.momenta", HS_KEY_VALUES, HS_ALWAYS_COMPARED, "p", .choice = 2},
    {"model.parameters", HS_KEY_GROUP, HS_COMPARED_AS_READ, .choice = 2},
    {"model.parameters.*", .type = HS_KEY_VALUES},
    {"model.sizes", HS_KEY_GROUP, .choice = 2},
    {"model.sizes.*", .type = HS_KEY_TEXT},
    {"model.definitions", HS_KEY_GROUP, .choice = 2},
    {"model.definitions.*", .type = HS_KEY_TEXT},
    {"model.invariants", HS_KEY_GROUP, .choice = 2},
    {"model.invariants.*", .type = HS_KEY_TEXT},
    {"model.source", HS_KEY_INPUT, HS_COMPARED_AS_READ, .choice = 3},
    {"model.library", HS_KEY_INPUT, HS_COMPARED_AS_READ, .choice = 4},
    {"model.angles", HS_KEY_VALUES, .effect = HS_NOT_COMPARED},
    {"model.*", HS_KEY_VALUES, .effect = HS_COMPARED_AS_READ},

    {"initial", .type = HS_KEY_GROUP},
    {"initial.q", HS_KEY_VALUES, HS_COMPARED_AS_READ, .choice = 1},
    {"initial.p", HS_KEY_VALUES, HS_COMPARED_AS_READ, .choice = 1},
    {"initial.energy", HS_KEY_TEXT, .effect = HS_COMPARED_AS_READ},
    {"initial.solve", HS_KEY_TEXT, .effect = HS_COMPARED_AS_READ},
    {"initial.v", HS_KEY_VALUES, .effect = HS_COMPARED_AS_READ},
    {"initial.frame", HS_KEY_CHOICE, HS_COMPARED_AS_READ, .words = {"given", "barycentric"}},
    {"initial.bodies", HS_KEY_GROUPS_OR_TEXTS, .effect = HS_COMPARED_AS_READ},
    {"initial.bodies.name", .type = HS_KEY_TEXT},
    {"initial.bodies.mass", .type = HS_KEY_NUMBER},
    {"initial.bodies.primary", .type = HS_KEY_TEXT},
    {"initial.bodies.position", .type = HS_KEY_VALUES},
    {"initial.bodies.velocity", .type = HS_KEY_VALUES},
    {"initial.bodies.horizons", .type = HS_KEY_INPUT},
    {"initial.bodies.a", .type = HS_KEY_NUMBER},
    {"initial.bodies.e", .type = HS_KEY_NUMBER},
    {"initial.bodies.inclination", .type = HS_KEY_NUMBER},
    {"initial.bodies.node", .type = HS_KEY_NUMBER},
    {"initial.bodies.periapsis", .type = HS_KEY_NUMBER},
    {"initial.bodies.mean_anomaly", .type = HS_KEY_NUMBER},
    {"initial.bodies.periapsis_distance", .type = HS_KEY_NUMBER},
    {"initial.bodies.period", .type = HS_KEY_NUMBER},
    {"initial.bodies.periapsis_longitude", .type = HS_KEY_NUMBER},
    {"initial.bodies.true_anomaly", .type = HS_KEY_NUMBER},
    {"initial.bodies.mean_longitude", .type = HS_KEY_NUMBER},
    {"initial.bodies.true_longitude", .type = HS_KEY_NUMBER},
    {"initial.bodies.periapsis_time", .type = HS_KEY_NUMBER},
    {"initial.*", HS_KEY_TEXT, HS_COMPARED_AS_READ, .choice = 2},

    {"methods", .type = HS_KEY_GROUPS},
    {"methods.name", .type = HS_KEY_TEXT},
    {"methods.step", HS_KEY_TEXT, .effect = HS_COMPARED_AS_READ},
    {"methods.tolerance", .type = HS_KEY_NUMBER},
    {"methods.max_step", .type = HS_KEY_NUMBER},
    {"methods.step_scale", HS_KEY_TEXT, .fallback = "1"},
    {"tableaux", HS_KEY_GROUP, .effect = HS_COMPARED_AS_READ},
    {"tableaux.*", .type = HS_KEY_GROUP},
    {"tableaux.*.A", .type = HS_KEY_VALUES},
    {"tableaux.*.b", .type = HS_KEY_VALUES},
    {"tableaux.*.c", .type = HS_KEY_VALUES},

    {"time", .type = HS_KEY_GROUP},
    {"time.start", HS_KEY_NUMBER, HS_ALWAYS_COMPARED, .fallback = "0"},
    {"time.step", HS_KEY_TEXT, HS_COMPARED_AS_READ, .fallback = "auto"},
    {"time.tolerance", .type = HS_KEY_NUMBER},
    {"time.max_step", .type = HS_KEY_NUMBER},
    {"time.step_scale", HS_KEY_TEXT, .fallback = "1"},
    {"time.end", HS_KEY_NUMBER, HS_NOT_COMPARED, .choice = 1},
    {"time.steps", HS_KEY_INTEGER, HS_NOT_COMPARED, .choice = 2, .least = 1, (int64_t)HS_MAX_STEPS},
    {"time.equal_cost", HS_KEY_FLAG, HS_ALWAYS_COMPARED, .fallback = "false"},

    {"output", .type = HS_KEY_GROUP},
    {"output.file", HS_KEY_OUTPUT, .effect = HS_NOT_COMPARED},
    {"output.samples", HS_KEY_INTEGER, HS_NOT_COMPARED, .choice = 1, .least = 1,
     (int64_t)HS_MAX_SAMPLES},
    {"output.interval", HS_KEY_NUMBER, HS_NOT_COMPARED, .choice = 2},
    {"output.times", HS_KEY_VALUES, HS_NOT_COMPARED, .choice = 3},
    {"output.spacing", HS_KEY_CHOICE, HS_NOT_COMPARED, "linear", .words = {"linear", "log"}},
    {"output.states", HS_KEY_FLAG, HS_ALWAYS_COMPARED, .fallback = "true"},
    {"output.elements", HS_KEY_FLAG, .fallback = "false"},
    {"output.compression", HS_KEY_INTEGER, HS_NOT_COMPARED, "0", .least = 0, 9},

    {"ensemble", .type = HS_KEY_GROUP},
    {"ensemble.sweep", .type = HS_KEY_GROUPS},
    {"ensemble.sweep.key", HS_KEY_TEXT, .effect = HS_COMPARED_AS_READ},
    {"ensemble.sweep.from", HS_KEY_NUMBER, .choice = 1},
    {"ensemble.sweep.to", HS_KEY_NUMBER, .choice = 1},
    {"ensemble.sweep.count", HS_KEY_INTEGER, .choice = 1, .least = 1, HS_MAX_MEMBERS},
    {"ensemble.sweep.values", HS_KEY_VALUES, HS_COMPARED_AS_READ, .choice = 2},
    {"ensemble.perturb", .type = HS_KEY_GROUP},
    {"ensemble.perturb.count", HS_KEY_INTEGER, .least = 1, HS_MAX_MEMBERS},
    {"ensemble.perturb.scale", HS_KEY_NUMBER, .choice = 1},
    {"ensemble.perturb.relative", HS_KEY_NUMBER, .choice = 2},
    {"ensemble.perturb.seed", HS_KEY_INTEGER, HS_ALWAYS_COMPARED, "1", .least = INT64_MIN,
     INT64_MAX},
    {"ensemble.file", HS_KEY_INPUT, .effect = HS_COMPARED_AS_READ},

    {"precision", HS_KEY_CHOICE, .fallback = "double", .words = {"double", "double-double"}},
    {"checkpoint", HS_KEY_GROUP, .effect = HS_NOT_COMPARED},
    {"checkpoint.every", HS_KEY_NUMBER, .fallback = "60"},
    {0},
};

void hs_keys_gather(hs_config *config, const hs_key *const *more)
{
    size_t count = 0;
    for (const hs_key *table = keys; table; table = more ? *more++ : NULL)
        for (; table->path && count < HS_MOST_KEYS; table++)
            config->keys[count++] = table;
}

#define EACH_KEY(key, config)                                                                      \
    for (const hs_key *const *at_ = (config)->keys, *key; ((key) = *at_); at_++)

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

const hs_key *hs_key_find(const hs_config *config, const hs_key *group, const char *name)
{
    const hs_key *wild = NULL;
    EACH_KEY (key, config) {
        if (is_within(key, group) && !strcmp(last_name(key), name))
            return key;
        wild = is_wild(key) && is_within(key, group) ? key : wild;
    }
    return wild;
}

const hs_key *hs_key_of(const hs_config *config, const hs_setting *setting)
{
    const hs_key *outer = setting->parent ? hs_key_of(config, setting->parent) : NULL;
    return setting->name ? hs_key_find(config, outer, setting->name) : outer;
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
static const hs_key *find_elsewhere(const hs_config *config, const char *name)
{
    const hs_key *found = NULL;
    EACH_KEY (key, config)
        if (!strcmp(last_name(key), name) && (!found || strlen(key->path) < strlen(found->path)))
            found = key;
    return found;
}

/* Whether the key is worth offering: a built-in model has no use for `coordinates`. */
static bool is_open(const hs_config *config, const hs_key *key, const hs_key *group_key,
                    const hs_setting *group)
{
    for (size_t i = 0; group_key == hs_key_find(config, NULL, "model") && i < group->count; i++) {
        const int choice = hs_key_find(config, group_key, group->items[i]->name)->choice;
        if (choice)
            return !key->choice || choice == key->choice;
    }
    return true;
}

static bool refuse_unknown(const hs_config *config, const hs_setting *setting, const hs_key *group,
                           const char *const *extra, size_t count, hamsim_error *err)
{
    const hs_key_text full = hs_setting_key(setting);
    const char *dot = strchr(setting->name, '.');
    if (dot)
        return hs_refuse_at(setting->location, err,
                            "keys have dots only in --set; here write %.*s = { %s = ...; };",
                            (int)(dot - setting->name), setting->name, dot + 1);
    const hs_key *other = find_elsewhere(config, setting->name);
    if (other && other->path != last_name(other))
        return hs_refuse_at(setting->location, err, "unknown key \"%s\"; did you mean %s?",
                            full.text, other->path);
    if (other)
        return hs_refuse_at(setting->location, err,
                            "unknown key \"%s\"; %s belongs at the top level, outside the braces",
                            full.text, other->path);
    HS_AUTO_FREE const char **names = hs_alloc(count + HS_MOST_KEYS, sizeof *names, err);
    if (!names)
        return false;
    for (size_t i = 0; i < count; i++)
        names[i] = extra[i];
    EACH_KEY (key, config)
        if (is_within(key, group) && !is_wild(key) && is_open(config, key, group, setting->parent))
            names[count++] = last_name(key);
    hs_set_unknown("key", setting->name, names, count, err);
    if (group)
        hs_error_prefix(err, "%s", hs_setting_key(setting->parent).text);
    return hs_blame_location(setting->location, err);
}

bool hs_keys_check_names(const hs_config *config, const hs_setting *group, const char *const *names,
                         size_t count, hamsim_error *err)
{
    const hs_key *group_key = hs_key_find(config, NULL, group->name);
    for (size_t i = 0; i < group->count; i++) {
        bool known = !is_wild(hs_key_find(config, group_key, group->items[i]->name));
        for (size_t j = 0; j < count && !known; j++)
            known = !strcmp(names[j], group->items[i]->name);
        if (!known)
            return refuse_unknown(config, group->items[i], group_key, names, count, err);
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

static bool check_setting(const hs_config *config, hs_setting *setting, const hs_key *key,
                          hamsim_error *err);

static bool check_group(const hs_config *config, hs_setting *group, const hs_key *group_key,
                        hamsim_error *err)
{
    const hs_key *name = hs_key_find(config, group_key, "name");
    if (group->kind == HS_SCALAR && name && !is_wild(name) && !hs_setting_wrap(group, "name", err))
        return false;
    if (group->kind != HS_GROUP)
        return hs_refuse_setting(group, err, "must be a group: { key = value; ... }");
    const hs_setting *chosen = NULL;
    for (size_t i = 0; i < group->count; i++) {
        hs_setting *item = group->items[i];
        const hs_key *key = hs_key_find(config, group_key, item->name);
        if (!key)
            return refuse_unknown(config, item, group_key, NULL, 0, err);
        if (!check_setting(config, item, key, err))
            return false;
        if (!key->choice || is_wild(key)) /* a misspelling is better reported as one, later */
            continue;
        if (chosen && hs_key_find(config, group_key, chosen->name)->choice != key->choice)
            return hs_refuse_at(item->location, err, "give either %s or %s, not both",
                                hs_setting_key(chosen).text, hs_setting_key(item).text);
        chosen = item;
    }
    return true;
}

static bool check_setting(const hs_config *config, hs_setting *setting, const hs_key *key,
                          hamsim_error *err)
{
    switch (key->type) {
    default:
        return check_scalar(setting, err) && check_values(setting, 0, err);
    case HS_KEY_VALUES:
        return check_values(setting, 0, err);
    case HS_KEY_INPUT:
        return check_scalar(setting, err) && hs_setting_make_absolute(setting, err);
    case HS_KEY_OUTPUT:
        return check_scalar(setting, err);
    case HS_KEY_GROUP:
        return check_group(config, setting, key, err);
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
        if ((key->type == HS_KEY_GROUPS || setting->items[i]->kind != HS_SCALAR) &&
            !check_group(config, setting->items[i], key, err))
            return false;
    return true;
}

bool hs_keys_check(const hs_config *config, hamsim_error *err)
{
    hs_setting *root = config->root, *method = hs_setting_find(root, "method");
    if (method && hs_setting_find(root, "methods"))
        return hs_refuse_at(method->location, err, "give either method or methods, not both");
    if (method) {
        hs_setting *methods = hs_setting_add(root, "methods", HS_LIST, NULL, err);
        if (!methods)
            return false;
        hs_setting_swap(method, methods);
        hs_setting_remove(method);
    }
    return check_group(config, root, NULL, err);
}
