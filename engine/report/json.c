#include "engine/report/json.h"

#include "engine/config/decode.h"
#include "support/text.h"

#include <math.h>
#include <string.h>

json_t *json_number_or_null(double x)
{
    return isfinite(x) ? json_real(x) : json_null();
}

json_t *json_text(const char *text)
{
    static const char replacement[] = "\xEF\xBF\xBD";
    if (!text)
        return json_null();
    hs_text mended = {0};
    for (hs_character c; *text; text += c.length) {
        c = hs_character_at(text);
        hs_text_add(&mended, c.valid ? text : replacement,
                    c.valid ? (size_t)c.length : strlen(replacement));
    }
    hamsim_error ignored;
    HS_AUTO_FREE char *whole = hs_text_finish(&mended, &ignored);
    return json_string(whole);
}

void json_set_named(json_t *object, const char *name, json_t *value)
{
    json_auto_t *key = json_text(name);
    json_object_set_new(object, json_string_value(key), value);
}
