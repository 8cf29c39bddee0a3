/* Writing a config. libconfig's own writer would drop digits. */
#include "engine/config/decode.h"
#include "engine/config/setting.h"
#include "engine/config/value.h"
#include "support/text.h"

#include <string.h>

static void print_scalar(hs_text *out, const char *text)
{
    if (hs_is_decimal(text) || !strcmp(text, "true") || !strcmp(text, "false")) {
        hs_text_add(out, text, strlen(text));
        return;
    }
    hs_text_add(out, "\"", 1);
    while (*text) {
        const hs_character c = hs_character_at(text);
        if (*text == '"' || *text == '\\')
            hs_text_printf(out, "\\%c", *text);
        else if (*text == '\n')
            hs_text_printf(out, "\\n");
        else if (c.valid && c.plain != '"' && (unsigned char)*text >= ' ')
            hs_text_add(out, text, c.length);
        else
            for (int i = 0; i < c.length; i++)
                hs_text_printf(out, "\\x%02X", (unsigned char)text[i]);
        text += c.length;
    }
    hs_text_add(out, "\"", 1);
}

static void print_value(hs_text *out, const hs_setting *setting);

static void print_members(hs_text *out, const hs_setting *group, const char *after)
{
    for (size_t i = 0; i < group->count; i++) {
        hs_text_printf(out, "%s = ", group->items[i]->name);
        print_value(out, group->items[i]);
        hs_text_printf(out, ";%s", after);
    }
}

static void print_list(hs_text *out, const hs_setting *list)
{
    bool flat = true;
    for (size_t i = 0; i < list->count; i++)
        flat = flat && list->items[i]->kind == HS_SCALAR;
    hs_text_add(out, flat ? "[" : "(", 1);
    for (size_t i = 0; i < list->count; i++) {
        hs_text_add(out, ", ", i ? 2 : 0);
        print_value(out, list->items[i]);
    }
    hs_text_add(out, flat ? "]" : ")", 1);
}

static void print_value(hs_text *out, const hs_setting *setting)
{
    if (setting->kind == HS_SCALAR) {
        print_scalar(out, setting->text);
    } else if (setting->kind == HS_LIST) {
        print_list(out, setting);
    } else {
        hs_text_add(out, "{ ", 2);
        print_members(out, setting, " ");
        hs_text_add(out, "}", 1);
    }
}

char *hs_setting_print(const hs_setting *root, hamsim_error *err)
{
    hs_text out = {0};
    print_members(&out, root, "\n");
    return hs_text_finish(&out, err);
}
