/* From a file and --set arguments to a tree of settings whose keys and shapes are known good. */
#ifndef HS_ENGINE_CONFIG_CONFIG_H
#define HS_ENGINE_CONFIG_CONFIG_H

#include "engine/config/setting.h"

typedef struct hs_config_input {
    const char *path;            /* with `text`, only a name for messages */
    const char *text;            /* or NULL */
    const char *const *settings; /* "KEY=VALUE", applied in order */
    size_t setting_count;
} hs_config_input;

/* Reads and checks it. `config` starts with only its keys, and needs hs_config_clear whatever the
 * result. */
bool hs_config_read(hs_config *config, hs_config_input input, hamsim_error *err);

#endif
