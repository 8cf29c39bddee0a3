/* --set KEY=VALUE */
#ifndef HS_ENGINE_CONFIG_SET_H
#define HS_ENGINE_CONFIG_SET_H

#include "engine/config/setting.h"

/* Changes the config's tree, and checks its keys again. */
bool hs_config_set(hs_config *config, const char *assignment, hamsim_error *err);

#endif
