/* What a plan says about itself: its facts and its warnings. */
#include "engine/plan/reader.h"

#include "support/spelling.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_FACT = 200, MOST_NUMBERS_SHOWN = 6 };

static bool out_of_memory(hs_plan_reader *r)
{
    return hs_fail(r->err, HAMSIM_ERROR_SYSTEM, "out of memory");
}

bool hs_add_fact(hs_plan_reader *r, const char *key, const char *format, ...)
{
    hs_plan *plan = r->plan;
    hs_plan_fact *facts = reallocarray(plan->facts, plan->fact_count + 1, sizeof *facts);
    if (!facts)
        return out_of_memory(r);
    plan->facts = facts;
    hs_plan_fact *fact = &facts[plan->fact_count++];
    *fact = (hs_plan_fact){.key = strdup(key)};
    va_list args;
    va_start(args, format);
    const int length = vasprintf(&fact->value, format, args);
    va_end(args);
    if (length < 0)
        fact->value = NULL;
    if (length > LONGEST_FACT)
        snprintf(fact->value, length, "text with hash %016" PRIx64,
                 hs_hash(HS_HASH_START, fact->value, length));
    return (fact->key && fact->value) || out_of_memory(r);
}

bool hs_add_numbers_fact(hs_plan_reader *r, const char *key, const double *values, size_t count)
{
    if (count > MOST_NUMBERS_SHOWN)
        return hs_add_fact(r, key, "%zu numbers with hash %016" PRIx64, count,
                           hs_hash(HS_HASH_START, values, count * sizeof *values));
    hs_text text = {0};
    for (size_t i = 0; i < count; i++)
        hs_text_printf(&text, "%s%s", i ? ", " : "", hs_number_text(values[i]).text);
    HS_AUTO_FREE char *list = hs_text_finish(&text, r->err);
    return list && hs_add_fact(r, key, count == 1 ? "%s" : "[%s]", list);
}

bool hs_add_text_fact(hs_plan_reader *r, hs_setting *setting)
{
    HS_AUTO_FREE hs_setting **leaves = hs_setting_leaves(setting, r->err);
    if (!leaves)
        return false;
    hs_text text = {0};
    for (size_t i = 0; leaves[i]; i++) {
        hs_text_add(&text, ", ", i ? 2 : 0);
        for (const char *c = leaves[i]->text; *c; c++)
            hs_text_add(&text, c, hs_byte_matters(leaves[i]->text, c));
    }
    HS_AUTO_FREE char *value = hs_text_finish(&text, r->err);
    return value && hs_add_fact(r, hs_setting_key(setting).text, "%s", value);
}

bool hs_read_flag_fact(hs_plan_reader *r, hs_setting *group, const char *name, const char *fallback,
                       bool *value)
{
    const hs_setting *setting = hs_setting_default(group, name, fallback, r->err);
    return hs_setting_flag(setting, value, r->err) &&
           hs_add_fact(r, hs_setting_key(setting).text, *value ? "true" : "false");
}

bool hs_read_integer_fact(hs_plan_reader *r, const hs_setting *setting, int64_t low, int64_t high,
                          int64_t *value)
{
    return hs_setting_integer(setting, low, high, value, r->err) &&
           hs_add_fact(r, hs_setting_key(setting).text, "%" PRId64, *value);
}

bool hs_read_choice(const hs_setting *setting, const char *what, const char *const *words,
                    size_t count, size_t *choice, hamsim_error *err)
{
    if (!setting)
        return false;
    for (*choice = 0; *choice < count; ++*choice)
        if (!strcasecmp(setting->text, words[*choice]))
            return true;
    hs_set_unknown(what, setting->text, words, count, err);
    return hs_blame(setting, err);
}

bool hs_add_warning(hs_plan_reader *r, hs_location location, const char *format, ...)
{
    hamsim_error note;
    va_list args;
    va_start(args, format);
    vsnprintf(note.message, sizeof note.message, format, args);
    va_end(args);
    hs_location_prefix(location, &note);
    hs_plan *plan = r->plan;
    char **warnings = reallocarray(plan->warnings, plan->warning_count + 1, sizeof *warnings);
    if (!warnings)
        return out_of_memory(r);
    plan->warnings = warnings;
    warnings[plan->warning_count] = strdup(note.message);
    return warnings[plan->warning_count++] || out_of_memory(r);
}

bool hs_read_output_flag(hs_plan_reader *r, const char *name, const hs_setting **setting)
{
    bool on = false;
    const hs_setting *given = hs_setting_find(hs_setting_find(r->root, "output"), name);
    const bool ok = !given || hs_setting_flag(given, &on, r->err);
    *setting = on ? given : NULL;
    return ok;
}
