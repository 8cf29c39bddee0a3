#include "engine/run/fingerprint_json.h"

#include <jansson.h>
#include <string.h>

char *hs_fingerprint_json(const hs_plan *plan, hamsim_error *err)
{
    json_auto_t *fingerprint = json_object();
    int failures = 0;
    for (size_t i = 0; i < plan->fingerprint_length; i++)
        failures |= json_object_set_new(fingerprint, plan->fingerprint[i].key,
                                        json_string(plan->fingerprint[i].value));
    char *text = failures ? NULL : json_dumps(fingerprint, JSON_PRESERVE_ORDER);
    if (!text)
        hs_error_set(err, HAMSIM_ERROR_SYSTEM, "cannot record the config as JSON");
    return text;
}

static const char *value_of(const json_t *fingerprint, const char *key)
{
    const char *value = json_string_value(json_object_get(fingerprint, key));
    return value ? value : "not set";
}

/* A key of `fingerprint` with another value in `other`, or NULL. */
static const char *changed_key(json_t *fingerprint, const json_t *other)
{
    const char *key;
    json_t *value;
    json_object_foreach (fingerprint, key, value)
        if (!json_equal(value, json_object_get(other, key)))
            return key;
    return NULL;
}

bool hs_fingerprint_compare(const char *text, const char *name, const char *other_text,
                            const char *other_name, hamsim_error *err)
{
    if (!strcmp(text, other_text))
        return true;
    json_auto_t *fingerprint = json_loads(text, 0, NULL);
    json_auto_t *other = json_loads(other_text, 0, NULL);
    if (!json_is_object(fingerprint) || !json_is_object(other))
        return hs_refuse(err, "%s is damaged: its record of the physics is not a JSON object",
                         json_is_object(fingerprint) ? other_name : name);
    const char *key = changed_key(fingerprint, other);
    if (!key)
        key = changed_key(other, fingerprint);
    return !key || hs_refuse(err, "%s is %s in %s, but %s in %s", key, value_of(fingerprint, key),
                             name, value_of(other, key), other_name);
}
