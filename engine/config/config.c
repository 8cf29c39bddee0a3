#include "engine/config/config.h"

#include "engine/config/decode.h"
#include "engine/config/keys.h"
#include "engine/config/parse.h"
#include "engine/config/set.h"
#include "support/limits.h"

#include <string.h>

bool hs_config_read(hs_config *config, hs_config_input input, hamsim_error *err)
{
    HS_AUTO_FREE char *text = input.text
                                  ? hs_decode_bytes(input.path, input.text, strlen(input.text), err)
                                  : hs_decode_file(input.path, HS_MAX_CONFIG_BYTES, err);
    const hs_config_source *source =
        text ? hs_config_add_source(config, input.path, true, err) : NULL;
    config->root = source ? hs_config_parse(config, source, text, err) : NULL;
    if (!config->root || !hs_keys_check(config, err))
        return false;
    for (size_t i = 0; i < input.setting_count; i++)
        if (!hs_config_set(config, input.settings[i], err))
            return false;
    return true;
}
