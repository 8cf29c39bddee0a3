/* From the text of a config to a tree of settings, whatever their keys. */
#ifndef HS_ENGINE_CONFIG_PARSE_H
#define HS_ENGINE_CONFIG_PARSE_H

#include "engine/config/setting.h"

/* Gives a group, for hs_setting_remove. */
hs_setting *hs_config_parse(hs_config *config, const hs_config_source *source, const char *text,
                            hamsim_error *err);

#endif
