#include "engine/config/set.h"

#include "engine/config/decode.h"
#include "engine/config/keys.h"
#include "engine/config/parse.h"
#include "engine/config/value.h"
#include "support/text.h"

#include <ctype.h>
#include <string.h>

/* How far a key such as "ensemble.sweep[0].count" has been followed through the tree. */
typedef struct walk {
    const hs_config *config;
    const char *rest;
    hs_setting *setting;
    const hs_key *key; /* NULL at the top, and after an unknown key, which hs_keys_check reports */
    hs_location location;
} walk;

static void remove_rivals(const walk *w, hs_setting *group, const hs_key *key)
{
    for (size_t i = group->count; key->choice && i-- > 0;) {
        const hs_key *other = hs_key_find(w->config, w->key, group->items[i]->name);
        if (other && other->choice && other->choice != key->choice)
            hs_setting_remove(group->items[i]);
    }
}

static bool enter_member(walk *w, const char *name, hamsim_error *err)
{
    hs_setting *group = w->setting;
    if (group->kind == HS_LIST && group->count == 1) /* the only sweep needs no [0] */
        group = group->items[0];
    if (group->kind != HS_GROUP)
        return hs_refuse_at(w->location, err,
                            group->kind == HS_LIST ? "%s is a list; choose an item, such as [0]"
                                                   : "%s is a value, and has no keys within it",
                            hs_setting_key(group).text);
    const hs_key *key = hs_key_find(w->config, w->key, name);
    if (key && key->choice && (key->type != HS_KEY_GROUP || !*w->rest))
        remove_rivals(w, group, key);
    /* Only a number of samples can be spaced otherwise. */
    if (key && (!strcmp(key->path, "output.interval") || !strcmp(key->path, "output.times")))
        hs_setting_remove(hs_setting_find(group, "spacing"));
    const bool is_new = !hs_setting_find(group, name);
    w->key = key;
    w->setting = hs_setting_default(group, name, NULL, err);
    if (w->setting && is_new)
        w->setting->location = w->location;
    return w->setting != NULL;
}

static bool is_name_byte(unsigned char c)
{
    return c >= 0x80 || isalnum(c) || c == '_' || c == '-';
}

static bool follow_name(walk *w, hamsim_error *err)
{
    size_t length = 0;
    while (is_name_byte(w->rest[length]))
        length++;
    if (!length)
        return hs_refuse_at(w->location, err, "expected a key such as time.step or initial.q[0]");
    HS_AUTO_FREE char *name = hs_format(err, "%.*s", (int)length, w->rest);
    if (!name)
        return false;
    w->rest += length;
    /* model.k is short for model.parameters.k, and model.N for model.sizes.N. */
    static const char *const groups[] = {"parameters", "sizes"};
    for (size_t i = 0; w->key == hs_key_find(w->config, NULL, "model") && i < HS_COUNT(groups); i++)
        if (hs_setting_find(hs_setting_find(w->setting, groups[i]), name) &&
            !enter_member(w, groups[i], err))
            return false;
    return enter_member(w, w->key ? name : hs_key_top_name(name), err);
}

/* One index into nested lists counts all their numbers, as it does in a sweep. */
static bool enter_item(walk *w, size_t index, bool flat, hamsim_error *err)
{
    hs_setting *list = w->setting;
    const bool is_new = list->kind == HS_GROUP && !list->count;
    if (is_new && w->key->type >= HS_KEY_GROUPS)
        list->kind = HS_LIST;
    if (list->kind == HS_GROUP)
        return hs_refuse_at(w->location, err, "the config has no list %s; set the whole of it",
                            hs_setting_key(list).text);
    if (list->kind == HS_SCALAR && !hs_setting_wrap(list, NULL, err))
        return false;
    if (index == list->count && w->key->type >= HS_KEY_GROUPS) {
        list->location = w->location;
        if (!hs_setting_add(list, NULL, HS_GROUP, NULL, err))
            return false;
    }
    const size_t count = flat ? hs_setting_leaf_count(list) : list->count;
    if (index >= count)
        return hs_refuse_at(w->location, err, "%s has %zu item%s, counted from 0",
                            hs_setting_key(list).text, count, count == 1 ? "" : "s");
    HS_AUTO_FREE hs_setting **leaves = flat ? hs_setting_leaves(list, err) : NULL;
    if (flat && !leaves)
        return false;
    w->setting = flat ? leaves[index] : list->items[index];
    return true;
}

static bool follow_index(walk *w, bool scalar_value, hamsim_error *err)
{
    const size_t length = hs_index_length(w->rest);
    if (!length)
        return hs_refuse_at(w->location, err, "expected an index such as [0]");
    if (w->key->type != HS_KEY_VALUES && w->key->type < HS_KEY_GROUPS)
        return hs_refuse_at(w->location, err, "%s is not a list", hs_setting_key(w->setting).text);
    if (w->setting->kind == HS_SCALAR && !w->setting->name)
        return hs_refuse_at(w->location, err, "too many indexes");
    const size_t index = strtoull(w->rest + 1, NULL, 10);
    w->rest += length;
    return enter_item(w, index, scalar_value && !*w->rest && w->key->type == HS_KEY_VALUES, err);
}

static bool follow(walk *w, bool scalar_value, hamsim_error *err)
{
    bool ok = follow_name(w, err);
    while (ok && *w->rest && w->key) {
        if (*w->rest == '[') {
            ok = follow_index(w, scalar_value, err);
        } else {
            w->rest += *w->rest == '.';
            ok = follow_name(w, err);
        }
    }
    return ok;
}

/* A key that takes a list needs no brackets: within ours, `a` and `a, b` both parse. */
static bool assign_parsed(hs_config *config, const walk *w, const char *value, hamsim_error *err)
{
    const bool bracket = w->key->type == HS_KEY_VALUES || w->key->type >= HS_KEY_GROUPS;
    HS_AUTO_FREE char *text = hs_format(err, bracket ? "value = [%s\n]" : "value = %s", value);
    hs_setting *root = text ? hs_config_parse(config, w->location.source, text, err) : NULL;
    if (!root)
        return false;
    hs_setting *parsed = root->items[0];
    const bool ok = root->count == 1 && (!bracket || parsed->count);
    if (ok)
        hs_setting_swap(w->setting, bracket && parsed->count == 1 ? parsed->items[0] : parsed);
    hs_setting_remove(root);
    return ok || hs_refuse_at(w->location, err, "expected one value after =");
}

static bool assign_verbatim(const walk *w, const char *value, hamsim_error *err)
{
    hs_setting *scalar = hs_setting_add(NULL, NULL, HS_SCALAR, value, err);
    if (!scalar)
        return false;
    scalar->location = w->location;
    hs_setting_swap(w->setting, scalar);
    hs_setting_remove(scalar);
    return true;
}

static char *trim(char *text, const char *unwanted)
{
    size_t length = strlen(text);
    while (length && strchr(unwanted, text[length - 1]))
        text[--length] = '\0';
    return text + strspn(text, " \t");
}

bool hs_config_set(hs_config *config, const char *assignment, hamsim_error *err)
{
    walk w = {config, .setting = config->root};
    w.location.source = hs_config_add_source(config, assignment, false, err);
    HS_AUTO_FREE char *key = hs_format(err, "%s", assignment);
    if (!w.location.source || !key)
        return false;
    char *value = strchr(key, '=');
    if (!value)
        return hs_refuse_at(w.location, err, "expected KEY=VALUE, such as time.step=0.01");
    *value = '\0';
    value = trim(value + 1, " \t\r\n;");
    if (!hs_decode_is_utf8(key))
        return hs_refuse_at(w.location, err, "the key is not UTF-8");
    hs_decode_plain(key);
    w.rest = trim(key, " \t");
    if (!follow(&w, *value != '[' && *value != '(', err))
        return false;
    const bool is_path =
        w.key && (w.key->type == HS_KEY_INPUT || w.key->type == HS_KEY_OUTPUT ||
                  (w.key->type == HS_KEY_GROUPS_OR_TEXTS && !strchr("[({", *value)));
    const bool verbatim = !w.key || (is_path && hs_character_at(value).plain != '"');
    return (verbatim ? assign_verbatim(&w, value, err) : assign_parsed(config, &w, value, err)) &&
           hs_keys_check(config, err);
}
