/* What all the readers do: take a key as its row says, and leave notes in the plan. */
#include "engine/plan/observer.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool hs_plan_read_config(const hs_plan_request *request, hs_config *config, hamsim_error *err)
{
    const hs_key *tables[HS_MAX_OBSERVERS + 1] = {0}, **next = tables;
    for (const hs_observer *const *it = request->observers; it && *it; it++)
        if ((*it)->keys)
            *next++ = (*it)->keys;
    hs_keys_gather(config, tables);
    return (config->root = request->settings) || hs_config_read(config, request->config, err);
}

hs_setting *hs_read_section(hs_plan_reader *r, const char *name)
{
    return hs_setting_default(r->root, name, NULL, r->err);
}

hs_setting *hs_read_key(hs_plan_reader *r, hs_setting *group, const char *name)
{
    const hs_key *key = group ? hs_key_find(r->config, hs_key_of(r->config, group), name) : NULL;
    return key ? hs_setting_default(group, name, key->fallback, r->err) : NULL;
}

bool hs_read_integer(hs_plan_reader *r, const hs_setting *setting, int64_t *value)
{
    const hs_key *key = setting ? hs_key_of(r->config, setting) : NULL;
    return key && hs_setting_integer(setting, key->least, key->most, value, r->err);
}

bool hs_read_choice(hs_plan_reader *r, const hs_setting *setting, size_t *choice)
{
    if (!setting)
        return false;
    const hs_key *key = hs_key_of(r->config, setting);
    for (*choice = 0; *choice < HS_COUNT(key->words) && key->words[*choice]; ++*choice)
        if (!strcasecmp(setting->text, key->words[*choice]))
            return true;
    const char *dot = strrchr(key->path, '.');
    hs_set_unknown(key->type == HS_KEY_CHOICE ? dot ? dot + 1 : key->path : "name", setting->text,
                   key->words, *choice, r->err);
    return hs_blame(setting, r->err);
}

bool hs_add_note(hs_plan_reader *r, hs_note_level level, hs_location location, const char *format,
                 ...)
{
    hamsim_error note;
    va_list args;
    va_start(args, format);
    vsnprintf(note.message, sizeof note.message, format, args);
    va_end(args);
    hs_location_prefix(location, &note);
    hs_plan *plan = r->plan;
    hs_plan_note *notes = reallocarray(plan->notes, plan->note_count + 1, sizeof *notes);
    if (!notes)
        return hs_fail(r->err, HAMSIM_ERROR_SYSTEM, "out of memory");
    plan->notes = notes;
    notes[plan->note_count].level = level;
    return (notes[plan->note_count++].text =
                hs_plan_keep(r, hs_format(r->err, "%s", note.message)));
}

void hs_plan_tell(const hs_plan *plan, hs_notes notes)
{
    for (size_t i = 0; i < plan->note_count; i++)
        hs_note(notes, plan->notes[i].level, "%s", plan->notes[i].text);
}
