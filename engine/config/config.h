/* From a file and --set arguments to a tree of settings whose keys and shapes are known good. */
#ifndef HS_ENGINE_CONFIG_CONFIG_H
#define HS_ENGINE_CONFIG_CONFIG_H

#include "engine/config/setting.h"

/* Start from {0}, and call hs_config_clear afterwards whether or not it succeeds. */
bool hs_config_read(hs_config *config, const char *path, const char *const *settings,
                    size_t setting_count, hamsim_error *err);

#endif
