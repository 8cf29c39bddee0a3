/* A plan's fingerprint, which --resume and merge compare. Results hold it as `physics`. */
#include "engine/plan/reader.h"

#include "support/spelling.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_SHOWN = 200, MOST_NUMBERS_SHOWN = 6 };

bool hs_fingerprint_add(hs_plan_reader *r, const char *key, const char *format, ...)
{
    hs_plan *plan = r->plan;
    char value[LONGEST_SHOWN + 1];
    HS_AUTO_FREE char *whole = NULL;
    va_list args;
    va_start(args, format);
    const int length = vasprintf(&whole, format, args);
    va_end(args);
    whole = length < 0 ? NULL : whole;
    hs_fingerprint_entry *entries =
        whole ? reallocarray(plan->fingerprint, plan->fingerprint_length + 1, sizeof *entries)
              : NULL;
    if (!entries)
        return hs_fail(r->err, HAMSIM_ERROR_SYSTEM, "out of memory");
    snprintf(value, sizeof value, "text with hash %016" PRIx64,
             hs_hash(HS_HASH_START, whole, length));
    hs_fingerprint_entry *it = &(plan->fingerprint = entries)[plan->fingerprint_length++];
    return (it->key = hs_plan_keep(r, hs_format(r->err, "%s", key))) &&
           (it->value =
                hs_plan_keep(r, hs_format(r->err, "%s", length > LONGEST_SHOWN ? value : whole)));
}

bool hs_fingerprint_numbers(hs_plan_reader *r, const char *key, const double *values, size_t count)
{
    if (count > MOST_NUMBERS_SHOWN)
        return hs_fingerprint_add(r, key, "%zu numbers with hash %016" PRIx64, count,
                                  hs_hash(HS_HASH_START, values, count * sizeof *values));
    hs_text text = {0};
    for (size_t i = 0; i < count; i++)
        hs_text_printf(&text, "%s%s", i ? ", " : "", hs_number_text(values[i]).text);
    HS_AUTO_FREE char *list = hs_text_finish(&text, r->err);
    return list && hs_fingerprint_add(r, key, count == 1 ? "%s" : "[%s]", list);
}

bool hs_fingerprint_text(hs_plan_reader *r, hs_setting *setting)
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
    return value && hs_fingerprint_add(r, hs_setting_key(setting).text, "%s", value);
}

/* In the one form that all the ways of writing its value share. */
static bool add_value(hs_plan_reader *r, hs_setting *setting, const hs_key *key)
{
    const hs_key_text name = hs_setting_key(setting);
    bool flag;
    int64_t integer;
    double number;
    size_t choice;
    switch (key->type) {
    case HS_KEY_FLAG:
        return hs_setting_flag(setting, &flag, r->err) &&
               hs_fingerprint_add(r, name.text, flag ? "true" : "false");
    case HS_KEY_INTEGER:
        return hs_read_integer(r, setting, &integer) &&
               hs_fingerprint_add(r, name.text, "%" PRId64, integer);
    case HS_KEY_NUMBER:
        return hs_setting_number(setting, &number, r->err) &&
               hs_fingerprint_numbers(r, name.text, &number, 1);
    case HS_KEY_CHOICE:
        return hs_read_choice(r, setting, &choice) &&
               hs_fingerprint_add(r, name.text, "%s", key->words[choice]);
    default:
        return hs_fingerprint_text(r, setting);
    }
}

static bool add_all(hs_plan_reader *r, hs_setting *setting)
{
    hs_plan *plan = r->plan;
    const hs_key *key = hs_key_of(r->config, setting);
    if (key && key->effect >= HS_COMPARED_AS_READ)
        return true;
    if (!key || key->type >= HS_KEY_GROUP) {
        for (size_t i = 0; i < setting->count; i++)
            if (!add_all(r, setting->items[i]))
                return false;
        return true;
    }
    if (!add_value(r, setting, key))
        return false;
    plan->fingerprint_length -=
        key->effect == HS_COMPARED && key->fallback && plan->fingerprint &&
        !strcmp(plan->fingerprint[plan->fingerprint_length - 1].value, key->fallback);
    return true;
}

/* The keys go before what the readers have recorded, since they say more plainly what has changed.
 */
bool hs_fingerprint_keys(hs_plan_reader *r)
{
    hs_plan *plan = r->plan;
    const size_t count = plan->fingerprint_length;
    HS_AUTO_FREE hs_fingerprint_entry *as_read = plan->fingerprint;
    plan->fingerprint = NULL;
    plan->fingerprint_length = 0;
    bool ok = plan->purpose != HS_FOR_RESULT || add_all(r, r->root);
    for (size_t i = 0; ok && i < count; i++)
        ok = hs_fingerprint_add(r, as_read[i].key, "%s", as_read[i].value);
    return ok;
}
