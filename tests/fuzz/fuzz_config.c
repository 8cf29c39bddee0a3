/* Decoding, the pre-pass, the key table and --set. The input is a config, and then any number of
 * --set arguments, each after a "~". */
#include "engine/config/config.h"
#include "engine/config/decode.h"
#include "engine/config/keys.h"
#include "engine/config/parse.h"
#include "engine/config/set.h"
#include "tests/fuzz/fuzz.h"

static bool same_tree(const hs_setting *a, const hs_setting *b)
{
    bool same = a->kind == b->kind && a->count == b->count &&
                (!a->name || !strcmp(a->name, b->name)) && (!a->text || !strcmp(a->text, b->text));
    for (size_t i = 0; same && i < a->count; i++)
        same = same_tree(a->items[i], b->items[i]);
    return same;
}

static void require_round_trip(hs_config *config)
{
    hamsim_error err = {0};
    HS_AUTO_FREE char *text = hs_setting_print(config->root, &err);
    require(text && hs_decode_is_utf8(text), "a config is written as UTF-8");
    hs_setting *again = hs_config_parse(config, config->root->location.source, text, &err);
    require(again && same_tree(config->root, again), "a written config reads back the same");
    hs_setting_remove(again);
}

static bool read_config(hs_config *config, char *text, hamsim_error *err)
{
    const hs_config_source *source = hs_config_add_source(config, "/fuzz.cfg", true, err);
    config->root = hs_config_parse(config, source, strsep(&text, "~"), err);
    hs_keys_gather(config, NULL);
    bool ok = config->root && hs_keys_check(config, err);
    while (ok && text)
        ok = hs_config_set(config, strsep(&text, "~"), err);
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    hamsim_error err = {0};
    HS_AUTO_FREE char *text = hs_decode_bytes("/fuzz.cfg", data, size, &err);
    if (text && strstr(text, "@include")) /* it would open files named at random */
        return 0;
    hs_config config = {0};
    if (text && read_config(&config, text, &err)) {
        require_round_trip(&config);
    } else {
        require_refusal(&err);
        require(hs_decode_is_utf8(err.message), "a message is UTF-8");
        require(!strncmp(err.message, "/fuzz.cfg:", 10) || !strncmp(err.message, "--set ", 6),
                "a refusal names its place");
    }
    hs_config_clear(&config);
    return 0;
}
