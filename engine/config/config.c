#include "engine/config/config.h"

#include "engine/config/decode.h"
#include "engine/config/keys.h"
#include "engine/config/parse.h"
#include "engine/config/set.h"
#include "support/limits.h"

bool hs_config_read(hs_config *config, const char *path, const char *const *settings,
                    size_t setting_count, hamsim_error *err)
{
    HS_AUTO_FREE char *text = hs_decode_file(path, HS_MAX_CONFIG_BYTES, err);
    const hs_config_source *source = text ? hs_config_add_source(config, path, true, err) : NULL;
    config->root = source ? hs_config_parse(config, source, text, err) : NULL;
    if (!config->root || !hs_keys_check(config->root, err))
        return false;
    for (size_t i = 0; i < setting_count; i++)
        if (!hs_config_set(config, settings[i], err))
            return false;
    return true;
}
