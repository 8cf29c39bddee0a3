#include "engine/config/setting.h"

#include "engine/config/decode.h"
#include "support/text.h"

#include <stdio.h>
#include <string.h>

static void free_setting(hs_setting *setting)
{
    for (size_t i = 0; i < setting->count; i++)
        free_setting(setting->items[i]);
    free(setting->items);
    free(setting->name);
    free(setting->text);
    free(setting);
}

void hs_config_clear(hs_config *config)
{
    hs_setting_remove(config->root);
    config->root = NULL;
    while (config->sources) {
        hs_config_source *source = config->sources;
        config->sources = source->next;
        free(source->name);
        free(source);
    }
}

const hs_config_source *hs_config_add_source(hs_config *config, const char *name, bool is_file,
                                             hamsim_error *err)
{
    hs_config_source *source = hs_alloc(1, sizeof *source, err);
    if (!source)
        return NULL;
    *source = (hs_config_source){hs_format(err, "%s", name), is_file, config->sources};
    config->sources = source;
    return source->name ? source : NULL;
}

char *hs_config_source_path(const hs_config_source *source, const char *path, hamsim_error *err)
{
    const char *slash = source->is_file && path[0] != '/' ? strrchr(source->name, '/') : NULL;
    return hs_format(err, "%.*s%s", slash ? (int)(slash + 1 - source->name) : 0, source->name,
                     path);
}

/* The array doubles whenever its count reaches a power of two. */
static bool append(hs_setting *parent, hs_setting *item)
{
    if (!(parent->count & (parent->count - 1))) {
        hs_setting **items =
            reallocarray(parent->items, 2 * parent->count + 1, sizeof(hs_setting *));
        if (!items)
            return false;
        parent->items = items;
    }
    parent->items[parent->count++] = item;
    item->parent = parent;
    item->location = parent->location;
    return true;
}

hs_setting *hs_setting_add(hs_setting *parent, const char *name, hs_setting_kind kind,
                           const char *text, hamsim_error *err)
{
    hs_setting *setting = hs_alloc(1, sizeof *setting, err);
    if (!setting)
        return NULL;
    setting->kind = kind;
    if ((!name || (setting->name = strdup(name))) && (!text || (setting->text = strdup(text))) &&
        (!parent || append(parent, setting)))
        return setting;
    free_setting(setting);
    hs_error_set(err, HAMSIM_ERROR_SYSTEM, "out of memory");
    return NULL;
}

static size_t index_of(const hs_setting *setting)
{
    size_t i = 0;
    while (setting->parent->items[i] != setting)
        i++;
    return i;
}

void hs_setting_remove(hs_setting *setting)
{
    if (!setting)
        return;
    hs_setting *parent = setting->parent;
    if (parent) {
        const size_t i = index_of(setting);
        parent->count--;
        memmove(parent->items + i, parent->items + i + 1,
                (parent->count - i) * sizeof(hs_setting *));
    }
    free_setting(setting);
}

static void take_value(hs_setting *to, hs_setting from)
{
    from.name = to->name;
    from.parent = to->parent;
    *to = from;
    for (size_t i = 0; i < to->count; i++)
        to->items[i]->parent = to;
}

void hs_setting_swap(hs_setting *a, hs_setting *b)
{
    const hs_setting old_a = *a;
    take_value(a, *b);
    take_value(b, old_a);
}

bool hs_setting_wrap(hs_setting *setting, const char *name, hamsim_error *err)
{
    hs_setting *outer = hs_setting_add(NULL, NULL, name ? HS_GROUP : HS_LIST, NULL, err);
    if (!outer)
        return false;
    outer->location = setting->location;
    hs_setting *inner = hs_setting_add(outer, name, HS_LIST, NULL, err);
    if (inner) {
        hs_setting_swap(inner, setting);
        hs_setting_swap(setting, outer);
    }
    free_setting(outer);
    return inner != NULL;
}

hs_setting *hs_setting_find(const hs_setting *group, const char *name)
{
    for (size_t i = 0; group && group->kind == HS_GROUP && i < group->count; i++)
        if (!strcmp(group->items[i]->name, name))
            return group->items[i];
    return NULL;
}

hs_setting *hs_setting_default(hs_setting *group, const char *name, const char *text,
                               hamsim_error *err)
{
    hs_setting *found = hs_setting_find(group, name);
    return found ? found : hs_setting_add(group, name, text ? HS_SCALAR : HS_GROUP, text, err);
}

hs_setting *hs_setting_require(const hs_setting *group, const char *name, const char *example,
                               hamsim_error *err)
{
    hs_setting *found = hs_setting_find(group, name);
    if (!found)
        (void)hs_refuse_at(group->location, err, "%s%s%s is missing; add, for example, %s = %s;",
                           hs_setting_key(group).text, group->parent ? "." : "", name, name,
                           example);
    return found;
}

hs_key_text hs_setting_key(const hs_setting *setting)
{
    if (!setting->parent)
        return (hs_key_text){""};
    hs_key_text key = hs_setting_key(setting->parent);
    const size_t used = strlen(key.text), room = sizeof key.text - used;
    if (setting->name)
        snprintf(key.text + used, room, "%s%s", used ? "." : "", setting->name);
    else
        snprintf(key.text + used, room, "[%zu]", index_of(setting));
    return key;
}

void hs_location_prefix(hs_location location, hamsim_error *err)
{
    if (!location.source)
        return;
    if (!location.source->is_file)
        hs_error_prefix(err, "--set %.200s", location.source->name);
    else if (location.line)
        hs_error_prefix(err, "%s:%d", location.source->name, location.line);
    else
        hs_error_prefix(err, "%s", location.source->name);
    hs_decode_mend(err->message);
}
