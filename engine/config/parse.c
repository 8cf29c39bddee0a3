#include "engine/config/parse.h"

#include "engine/config/prepass.h"

#include <libconfig.h>
#include <string.h>

static const hs_token *token_on_line(const hs_tokens *tokens, size_t line)
{
    return &tokens->items[line < 1 ? 0 : line > tokens->count ? tokens->count - 1 : line - 1];
}

static const char *text_of(const hs_tokens *tokens, const hs_token *token)
{
    return tokens->texts.data + token->text;
}

/* libconfig says only "syntax error"; the token at fault and the one before it say more. */
static bool explain(const hs_tokens *tokens, size_t line, hamsim_error *err)
{
    const hs_token *token = token_on_line(tokens, line);
    const hs_token *before = line > tokens->count ? token : token_on_line(tokens, line - 1);
    if (line > 1 && before->kind == HS_TOKEN_NAME) {
        const char *name = text_of(tokens, before);
        if (before > tokens->items && before[-1].kind == ',' && *name >= '0' && *name <= '9')
            return hs_refuse_at(before->location, err,
                                "syntax error at \",%.40s\": a number takes a decimal point, and a "
                                "list takes [brackets]",
                                name);
        return hs_refuse_at(before->location, err, "syntax error: expected = after \"%.40s\"",
                            name);
    }
    if (line > 1 && strchr("=:", before->kind))
        return hs_refuse_at(before->location, err, "syntax error: expected a value after %c",
                            before->kind);
    if (line > 1 && token->kind == HS_TOKEN_NAME)
        return hs_refuse_at(
            token->location, err,
            "syntax error: the key \"%.40s\" is in a list; a group takes { braces }",
            text_of(tokens, token));
    if (token->kind != HS_TOKEN_NAME && token->kind != HS_TOKEN_VALUE)
        return hs_refuse_at(token->location, err, "syntax error: unexpected %c%s", token->kind,
                            strchr(";{([", token->kind) ? "; is a comma or a bracket missing?"
                                                        : "");
    return hs_refuse_at(token->location, err, "syntax error at \"%.40s\": %s",
                        text_of(tokens, token),
                        line == 1 || strchr("{;,", before->kind) ? "expected a key, without quotes"
                                                                 : "is a comma missing before it?");
}

static bool copy_items(const hs_tokens *tokens, const config_setting_t *from, hs_setting *to,
                       hamsim_error *err);

static bool copy_item(const hs_tokens *tokens, const config_setting_t *from, hs_setting *parent,
                      hamsim_error *err)
{
    const char *label = config_setting_name(from);
    const hs_token *key = &tokens->items[label ? strtoul(label + 1, NULL, 10) : 0];
    const char *name = label ? text_of(tokens, key) : NULL;
    const hs_setting *twin = label ? hs_setting_find(parent, name) : NULL;
    if (twin)
        return hs_refuse_at(key->location, err, "%s is given twice; the first is at %s:%d",
                            hs_setting_key(twin).text, twin->location.source->name,
                            twin->location.line);
    const hs_setting_kind kind = config_setting_is_group(from)  ? HS_GROUP
                                 : config_setting_is_list(from) ? HS_LIST
                                                                : HS_SCALAR;
    const hs_token *value = kind == HS_SCALAR
                                ? &tokens->items[config_setting_get_int(from)]
                                : token_on_line(tokens, config_setting_source_line(from));
    hs_setting *to =
        hs_setting_add(parent, name, kind, kind == HS_SCALAR ? text_of(tokens, value) : NULL, err);
    if (!to)
        return false;
    to->location = (label ? key : value)->location;
    return copy_items(tokens, from, to, err);
}

static bool copy_items(const hs_tokens *tokens, const config_setting_t *from, hs_setting *to,
                       hamsim_error *err)
{
    for (int i = 0; i < config_setting_length(from); i++)
        if (!copy_item(tokens, config_setting_get_elem(from, i), to, err))
            return false;
    return true;
}

static bool build(const hs_tokens *tokens, hs_setting *root, hamsim_error *err)
{
    HS_AUTO_FREE char *skeleton = hs_tokens_skeleton(tokens, err);
    if (!skeleton)
        return false;
    config_t parsed;
    config_init(&parsed);
    locale_t ours = uselocale((locale_t)0);
    const bool well_formed = config_read_string(&parsed, skeleton);
    uselocale(ours); /* libconfig puts the thread in the global locale */
    const bool ok = well_formed ? copy_items(tokens, config_root_setting(&parsed), root, err)
                                : explain(tokens, config_error_line(&parsed), err);
    config_destroy(&parsed);
    return ok;
}

hs_setting *hs_config_parse(hs_config *config, const hs_config_source *source, const char *text,
                            hamsim_error *err)
{
    hs_setting *root = hs_setting_add(NULL, NULL, HS_GROUP, NULL, err);
    if (!root)
        return NULL;
    root->location.source = source;
    hs_tokens tokens = {0};
    const bool ok = hs_tokens_scan(&tokens, config, source, text, err) &&
                    (!tokens.count || build(&tokens, root, err));
    hs_tokens_clear(&tokens);
    if (ok)
        return root;
    hs_setting_remove(root);
    return NULL;
}
